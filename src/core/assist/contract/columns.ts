// Converts between offsets, positions and columns. The parser counts UTF-16 units; editors count bytes.

import { type Position, positionAt } from "../../base/text";

export function byteColumn(line: string, column: number): number {
  return Buffer.byteLength(line.slice(0, column));
}

export function charColumn(line: string, bytes: number): number {
  return Buffer.from(line).toString("utf8", 0, bytes).length;
}

/** The offset of a position in the text that starts at `firstLine`. */
export function offsetFrom(lines: readonly string[], firstLine: number, { line, column }: Position): number {
  const inLine = Math.min(column, lines[line]?.length ?? 0);
  return lines.slice(firstLine, line).reduce((sum, { length }) => sum + length + 1, inLine);
}

/** Where a text ends if it starts at `start`. */
export function positionAfter(start: Position, text: string): Position {
  const { line, column } = positionAt(text, text.length);
  return { line: start.line + line, column: line === 0 ? start.column + column : column };
}
