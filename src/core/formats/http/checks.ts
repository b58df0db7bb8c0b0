// Captures and asserts in a .http file: `# @capture name = subject` and `# @assert …`. They are comments, so
// other clients ignore them. A second comment sign disables one.

import {
  type CheckSection,
  type Checks,
  checkText,
  noChecks,
  orLineError,
  type PlacedCheck,
  readAssertRow,
} from "../../request/checks/rows";
import { LineError, quoteIfNeeded } from "../../request/fields/quoting";
import { type ReadRow, readRow, writePair } from "../../request/fields/row-text";
import { type Row, row } from "../../request/fields/rows";
import type { RowPlace } from "../../request/text/outline";
import { type Block, CHECK_LINE, type Line } from "./blocks";
import { assertFromKulala, captureFromKulala } from "./foreign-checks";
import { normalize } from "./variables/normalize";

/** Returns undefined for any other line. A row that cannot be read has all its text as the key. */
export function checkPlaceOf({ text, number }: Line): RowPlace | undefined {
  const [lead, secondSign, word] = CHECK_LINE.exec(text) ?? [];
  if (!lead) return undefined;
  const section = word === "capture" ? "captures" : "asserts";
  const read = orLineError((): ReadRow | undefined =>
    section === "asserts" ? readAssertRow(text, lead.length) : readRow(text, lead.length, "pair"),
  );
  const place = { line: number, section, disabled: secondSign !== undefined } as const;
  if (read && !(read instanceof LineError))
    return {
      ...place,
      key: read.keyRange,
      value: read.valueRange,
      name: read.key,
      content: read.value ?? "",
    };
  const to = text.trimEnd().length;
  const key = { from: Math.min(lead.length, to), to };
  return { ...place, key, value: { from: to, to }, name: text.slice(key.from, to), content: "" };
}

/** The rows of a block with their lines, in the file's order. `sent` are lines that belong to the body. */
export function checkRowsOf(
  { lines, directives, handlers, firstLine }: Block,
  sent?: ReadonlySet<number>,
): PlacedCheck[] {
  const own = lines.flatMap((line) => {
    const place = sent?.has(line.number) ? undefined : checkPlaceOf(line);
    if (!place) return [];
    const section = place.section as CheckSection;
    const value = section === "asserts" ? normalize(place.content) : place.content;
    return { line: place.line, section, row: { ...row(place.name, value), disabled: place.disabled } };
  });
  const translatedCaptures = directives.flatMap((directive) => {
    const capture = captureFromKulala(directive);
    return capture ? { line: directive.line, section: "captures" as const, row: capture } : [];
  });
  const translatedAsserts = [
    ...handlers.filter(({ kind }) => kind === "assert"),
    ...directives.map((directive) => ({ line: directive.line, source: assertFromKulala(directive) })),
  ].flatMap(({ source, line }) => {
    if (!source) return [];
    const { key, value } = readAssertRow(source, 0);
    return { line, section: "asserts" as const, row: row(key, normalize(value ?? "")) };
  });
  // The rows of the `### Shared` block come last, so that a block's own have the same indexes when it is read alone.
  const isShared = ({ line }: { line: number }): number => Number(line < firstLine);
  return [...own, ...translatedCaptures, ...translatedAsserts].sort(
    (a, b) => isShared(a) - isShared(b) || a.line - b.line,
  );
}

export function checksOf(block: Block, sent?: ReadonlySet<number>): Checks {
  const checks = noChecks();
  for (const { section, row: each } of checkRowsOf(block, sent)) checks[section].push(each);
  return checks;
}

export function writeCheckLine(section: CheckSection, each: Row): string {
  const text =
    section === "asserts"
      ? `@assert ${checkText(section, each)}`
      : `@capture ${writePair({ key: each.key, value: "" }).slice(0, -1)} = ${quoteIfNeeded(each.value)}`;
  return `${each.disabled ? "# " : ""}# ${text}`.trimEnd();
}
