// A note is the `//` comment above a row, which holds its description. For a collection's request, the editor
// keeps notes out of the buffer. This module finds them, and puts them back before the text is stored.

import { readAssertRow } from "../checks/rows";
import { LineError } from "../fields/quoting";
import { readRow, renderNotes } from "../fields/row-text";
import type { RowPlace } from "./outline";
import { bodyLayoutOf, type ParsedText } from "./parse";

interface RowNote {
  /** The line of its row. */
  line: number;
  section: string;
  text: string;
}

/** The note of a row that was deleted from the buffer, and may come back through undo or paste. */
interface LostNote extends Omit<RowNote, "line"> {
  /** The row's last text. */
  row: string;
  /** When the row was deleted, on the same clock as `HiddenNotes.added`. */
  time: number;
}

export interface HiddenNotes {
  placed: RowNote[];
  /** The most recent first. */
  lost: LostNote[];
  /** The lines that the user added, each with its time. Only those can take a lost note. */
  added: [line: number, time: number][];
}

/** Whether a row can have a note. Notes above other rows join the request's description. */
function takesNote(parsed: ParsedText, { section, line }: RowPlace): boolean {
  const { body } = parsed.outline;
  if (section !== "body") return section !== "settings";
  return (
    bodyLayoutOf(parsed)?.type !== "path" && (body?.headerLine !== undefined || line !== body?.firstLine)
  );
}

/** The line on which each row's note starts, by the row's line; and the note lines that describe no row. */
export function locateNotes(parsed: ParsedText): { starts: Map<number, number>; loose: Set<number> } {
  const loose = new Set(parsed.outline.notes);
  const starts = new Map<number, number>();
  for (const row of parsed.outline.rows) {
    if (!takesNote(parsed, row)) continue;
    // A line that cannot be read ends the search, so that it is never hidden with a note.
    for (let line = row.line - 1; line >= 0; line--) {
      if (loose.delete(line)) starts.set(row.line, line);
      else if (parsed.lines[line]?.trim()) break;
    }
  }
  return { starts, loose };
}

/** The notes that are visible in a text. Each runs from line `first` to its row. */
export function writtenNotes(parsed: ParsedText): (RowNote & { first: number })[] {
  const { starts } = locateNotes(parsed);
  return parsed.outline.rows.flatMap(({ line, section, note = "" }) => {
    const first = starts.get(line);
    return first === undefined ? [] : { first, line, section, text: note };
  });
}

/** The two keys for matching a row, enabled or not: its name with its value, and its name alone. */
function identitiesOf(section: string, text: string): string[] {
  try {
    const line = text.replace(/^\s*#?\s*/, "");
    const row =
      section === "asserts"
        ? readAssertRow(line, 0)
        : readRow(line, 0, section === "headers" ? "header" : "query");
    if (!row) return [];
    const key = section === "headers" ? row.key.toLowerCase() : row.key;
    return [JSON.stringify([section, key, row.value]), JSON.stringify([section, key])];
  } catch (error) {
    if (error instanceof LineError) return [];
    throw error;
  }
}

/** Maps the line of each added row to the index of its lost note, matched by key and value, else by key. */
export function matchLostNotes(
  { outline, lines }: ParsedText,
  { lost, added }: Omit<HiddenNotes, "placed">,
): Map<number, number> {
  const addedAt = new Map(added);
  const rowsByIdentity = new Map<string, number[]>();
  for (const { section, line } of outline.rows) {
    for (const identity of addedAt.has(line) ? identitiesOf(section, lines[line] ?? "") : []) {
      if (!rowsByIdentity.get(identity)?.push(line)) rowsByIdentity.set(identity, [line]);
    }
  }
  const matches = new Map<number, number>();
  const waiting = new Map(lost.entries());
  for (const precision of [0, 1]) {
    for (const [index, { section, row, time }] of waiting) {
      const line = rowsByIdentity
        .get(identitiesOf(section, row)[precision] ?? "")
        // A filter such as `:!sort` adds its output one step before it deletes its input.
        ?.find((each) => !matches.has(each) && (addedAt.get(each) ?? 0) >= time - 1);
      if (line === undefined) continue;
      matches.set(line, index);
      waiting.delete(index);
    }
  }
  return matches;
}

/** Inserts each hidden note above its row. A visible note replaces the hidden one. */
export function withHiddenNotes(parsed: ParsedText, hidden: HiddenNotes): string {
  const notes = new Map(hidden.placed.map(({ line, text }) => [line, text]));
  for (const [line, index] of matchLostNotes(parsed, hidden)) notes.set(line, hidden.lost[index]?.text ?? "");
  const { starts } = locateNotes(parsed);
  const lines = parsed.lines.map((line) => [line]);
  const description: string[][] = [];
  for (const row of parsed.outline.rows) {
    const note = starts.has(row.line) ? [] : renderNotes(notes.get(row.line) ?? "");
    if (takesNote(parsed, row)) lines[row.line] = [...note, parsed.lines[row.line] ?? ""];
    else description.push(note);
  }
  return lines
    .toSpliced(parsed.outline.requestLine ?? 0, 0, description.flat())
    .flat()
    .join("\n");
}
