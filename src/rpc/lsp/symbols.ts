import { partsOf } from "../../core/assist/symbols";
import { oneLine } from "../../core/base/text";
import type { Parsed } from "../../core/request/text/parse";
import { rangeOf } from "./positions";

const KINDS = { section: 3, row: 8 };

export function documentSymbols(parsed: Parsed) {
  const over = (first: number, last: number) =>
    rangeOf(first, 0, Buffer.byteLength(parsed.lines[last] ?? ""), last);
  const symbol = (name: string, kind: number, first: number, last = first) => ({
    name: oneLine(name),
    kind,
    range: over(first, last),
    selectionRange: over(first, first),
  });
  return partsOf(parsed).map(({ name, first, last, rows }) => ({
    ...symbol(name, KINDS.section, first, last),
    children: rows.map((row) => symbol(row.name, KINDS.row, row.line)),
  }));
}
