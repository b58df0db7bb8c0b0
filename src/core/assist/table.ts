// Finds the columns at which the values of a section's rows can be aligned.

import type { ParsedText } from "../request/text/parse";

/** Keys that are this much wider than all the others are ignored for alignment. */
const OUTLIER_CELLS = 16;
const WIDE = /[\p{sc=Han}\p{sc=Hangul}\p{Emoji_Presentation}\u3000-\u30ff\uff01-\uff60]/u;

function displayWidth(text: string): number {
  if (Buffer.byteLength(text) === text.length) return text.length;
  return [...text.replace(/\p{Mn}/gu, "")].reduce((cells, each) => cells + (WIDE.test(each) ? 2 : 1), 0);
}

/** Values can be aligned at `column` if the window has at least `room` cells for the keys. */
interface TabStop {
  column: number;
  room: number;
}

export interface RowTable {
  /** The line of the first row. */
  line: number;
  stops: TabStop[];
}

function stopsOf(keys: TabStop[]): TabStop[] {
  keys.sort((a, b) => a.room - b.room || a.column - b.column);
  const outlier = keys.findIndex(
    ({ room }, index) => index >= keys.length / 2 && room - (keys[index - 1]?.room ?? room) > OUTLIER_CELLS,
  );
  return keys.filter(
    ({ room }, index) => (outlier === -1 || index < outlier) && room !== keys[index + 1]?.room,
  );
}

export function tablesOf({ outline, lines }: ParsedText): RowTable[] {
  const tables = new Map<string, RowTable>();
  for (const { section, line, disabled, key, value } of outline.rows) {
    const table = tables.get(section) ?? { line, stops: [] };
    tables.set(section, table);
    const column = displayWidth(lines[line]?.slice(0, value.from) ?? "");
    // Space for a "# " is always reserved, so that toggling a row does not change the alignment.
    if (value.from > key.to) table.stops.push({ column, room: column + (disabled ? 0 : 2) });
  }
  return [...tables.values()].map(({ line, stops }) => ({ line, stops: stopsOf(stops) }));
}
