// The results of captures and asserts, as a request's buffer shows them. A result belongs to the text of its row,
// so it moves with the row, and disappears when the row is edited.

import { oneLine } from "../../base/text";
import type { PositionedBlock } from "../../formats/contract/request-block";
import { checkText, isCheckSection, type PlacedCheck } from "../../request/checks/rows";
import { row } from "../../request/fields/rows";
import type { ParsedText } from "../../request/text/parse";
import type { TreeNode } from "../../request/tree/node";
import type { TestResult } from "../../send/exchange/exchange";
import type { BufferContext } from "../buffer-context";
import { newestCheckResults, requestKeyOf, resultKey } from "../request-source";

interface ResultMark {
  line: number;
  passed: boolean;
  /** Masked, and on one line. */
  text: string;
  /** The row is a folder's or the collection's, and `line` is the request line. */
  isInherited?: boolean;
}

function detailOf({ message, check }: TestResult): string {
  return oneLine(message ?? (check?.section === "captures" ? (check.actual ?? "") : ""));
}

function checkRowsIn({ outline }: ParsedText): PlacedCheck[] {
  return outline.rows.flatMap(({ section, line, name, content, disabled }) =>
    isCheckSection(section) ? { line, section, row: { ...row(name, content), disabled } } : [],
  );
}

/** `block` is given in a file of many requests. */
export function resultMarks(
  buffer: BufferContext,
  node: TreeNode | undefined,
  parsed: ParsedText,
  block?: PositionedBlock,
): ResultMark[] {
  const results = newestCheckResults(requestKeyOf(buffer, node));
  if (!results || buffer.kind !== "request") return [];
  const first = block?.first ?? 0;
  const own = (block?.requestBlock.listChecks() ?? checkRowsIn(parsed)).flatMap((each): ResultMark[] => {
    const test =
      !each.row.disabled && results.own.get(resultKey(each.section, checkText(each.section, each.row)));
    return test ? [{ line: first + each.line, passed: test.outcome === "passed", text: detailOf(test) }] : [];
  });
  const inherited = results.inherited
    .filter(({ outcome }) => outcome === "failed")
    .map((test) => ({
      line: first + (parsed.outline.requestLine ?? 0),
      passed: false,
      text: oneLine(`${test.check?.text}, from ${test.check?.inheritedFrom}: ${detailOf(test)}`),
      isInherited: true,
    }));
  return [...inherited, ...own];
}
