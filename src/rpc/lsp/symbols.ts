import { sectionSymbolsOf } from "../../core/assist/symbols";
import { oneLine } from "../../core/base/text";
import type { BlockWithNodes } from "../../core/project/request-blocks";
import type { ParsedText } from "../../core/request/text/parse";
import { titleOf } from "../../core/request/tree/inheritance";
import { rangeOf } from "./positions";

const KINDS = { section: 3, request: 6, row: 8 };

/** The requests of a file that holds many. */
export function requestSymbols(requestBlocks: readonly BlockWithNodes[]) {
  return requestBlocks.flatMap(({ first, requestBlock: { lines }, nodes }) =>
    nodes.flatMap((node) => {
      if (!node.lines) return [];
      const last = lines.findLastIndex((line) => line.trim() !== "");
      const { start } = node.lines;
      return {
        name: titleOf(node),
        detail: node.methodAndUrl().method,
        kind: KINDS.request,
        range: rangeOf(first, 0, Buffer.byteLength(lines[last] ?? ""), first + last),
        selectionRange: rangeOf(start, 0, Buffer.byteLength(lines[start - first] ?? "")),
      };
    }),
  );
}

export function documentSymbols(parsed: ParsedText) {
  const linesRange = (first: number, last: number) =>
    rangeOf(first, 0, Buffer.byteLength(parsed.lines[last] ?? ""), last);
  const symbol = (name: string, kind: number, first: number, last = first) => ({
    name: oneLine(name),
    kind,
    range: linesRange(first, last),
    selectionRange: linesRange(first, first),
  });
  return sectionSymbolsOf(parsed).map(({ name, first, last, rows }) => ({
    ...symbol(name, KINDS.section, first, last),
    children: rows.map((row) => symbol(row.name, KINDS.row, row.line)),
  }));
}
