// Postman has no captures or asserts, so they are stored as a block of code at the start of the test script.
// Its comments hold the rows. If the code is not exactly what they generate, it is an ordinary script.

import { sameJson } from "../../../base/json/value";
import { memoizedByText } from "../../../base/lru";
import {
  CHECK_SECTIONS,
  type Checks,
  checksIn,
  hasChecks,
  noChecks,
  writeCheckRow,
} from "../../../request/checks/rows";
import { renderRows } from "../../../request/fields/row-text";
import { parse } from "../../../request/text/parse";
import { SECTION_TITLES } from "../../../request/text/sections";
import { literal, testCode, UNPRINTABLE } from "./code";
import { Helpers } from "./helpers";

const START =
  "// Perseus captures and asserts, version 1. If this block is edited here, it becomes an ordinary script.";
const END = "// End of Perseus captures and asserts.";
const MAX_REMEMBERED_BLOCKS = 2000;

interface TestScript {
  checks: Checks;
  /** The user's own code, which follows the block. */
  source: string;
}

/** A line that could end the comment, or that an editor might trim, is written as a JSON string. */
function comment(line: string): string {
  const isPlain = !/[^ -\uffff]|\s$/.test(line) && line.search(UNPRINTABLE) === -1 && line.isWellFormed();
  return isPlain ? `// ${line}` : `//${literal(line)}`;
}

function generate(checks: Checks): string {
  const helpers = new Helpers();
  const tests = CHECK_SECTIONS.filter((section) => checks[section].length > 0).flatMap((section) => [
    "",
    comment(`[${SECTION_TITLES[section]}]`),
    ...checks[section].flatMap((row) => [
      ...renderRows([row], (each) => writeCheckRow(section, each)).map(comment),
      ...(row.disabled ? [] : testCode(section, row, helpers)),
    ]),
  ]);
  const definitions = helpers.definitions();
  // The braces keep the helpers' names away from the user's code.
  return [START, "{", ...definitions, ...tests.slice(definitions.length > 0 ? 0 : 1), "}", END].join("\n");
}

function uncomment(line: string): string {
  try {
    return line[2] === '"' ? JSON.parse(line.slice(2)) : line.slice(3);
  } catch {
    // The block then differs from what its rows generate.
    return "";
  }
}

/** The checks that a block was generated from, or false if it was edited. */
const checksOfBlock = memoizedByText(MAX_REMEMBERED_BLOCKS, (block): Checks | false => {
  const comments = block.match(/^\/\/.*/gm)?.slice(1, -1) ?? [];
  const checks = checksIn(parse(comments.map(uncomment).join("\n"), "group").request);
  return hasChecks(checks) && generate(checks) === block && checks;
});

/** `source` keeps its line ends. */
export function splitTestScript(script: string): TestScript {
  const end = script.startsWith(START) ? script.indexOf(`\n${END}`) : -1;
  const length = end + END.length + 1;
  const lineEnd = end === -1 ? undefined : /^\r?(?:\n|$)/.exec(script.slice(length, length + 2))?.[0];
  const checks = lineEnd !== undefined && checksOfBlock(script.slice(0, length).replaceAll("\r\n", "\n"));
  return checks
    ? { checks, source: script.slice(length + (lineEnd?.length ?? 0)) }
    : { checks: noChecks(), source: script };
}

export function joinTestScript({ checks, source }: TestScript): string {
  return hasChecks(checks) ? generate(checks) + (source && `\n${source}`) : source;
}

/** Returns `script` itself if it already has these rows. */
export function replaceChecks(script: string, wanted: Checks): string {
  const { checks, source } = splitTestScript(script);
  return sameJson(checks, checksIn(wanted)) ? script : joinTestScript({ checks: wanted, source });
}
