import { commonEndLengths } from "../../base/lists";
import type { Outline, SectionName } from "../../request/text/outline";

/** Replaces the lines from `start` up to `end`. */
export interface LineEdit {
  start: number;
  end: number;
  lines: string[];
}

export interface BufferEdits {
  /** In order of line, not overlapping. */
  edits: LineEdit[];
  /** A zero-based line and a byte column. */
  cursor?: [number, number];
}

export function replaceLine(line: number, text: string): LineEdit {
  return { start: line, end: line + 1, lines: [text] };
}

export function applyEdits(lines: string[], edits: readonly LineEdit[]): string[] {
  return edits.reduceRight(
    (all, edit) => all.slice(0, edit.start).concat(edit.lines, all.slice(edit.end)),
    lines,
  );
}

/** The line of a section's last row, or else of its header. */
export function lastLineOf({ rows, sections }: Outline, name: SectionName): number | undefined {
  return (rows.findLast(({ section }) => section === name) ?? sections.find((each) => each.name === name))
    ?.line;
}

/** The line after the last non-blank line between `start` and `end`. */
export function endOfText(lines: readonly string[], start = 0, end = lines.length): number {
  return start + lines.slice(start, end).findLastIndex((line) => line.trim() !== "") + 1;
}

/** One edit from the first line that differs to the last, with the cursor on the first new one. */
export function diffLines(old: readonly string[], lines: string[]): BufferEdits {
  const { head, tail } = commonEndLengths(old, lines);
  if (head === old.length && head === lines.length) return { edits: [] };
  const changed = lines.slice(head, lines.length - tail);
  // A line that only gained a comma is not new.
  const onlyGotComma = changed.length > 1 && changed[0]?.length === (old[head]?.length ?? 0) + 1;
  const line = head + Number(onlyGotComma);
  return {
    edits: [{ start: head, end: old.length - tail, lines: changed }],
    cursor: [line, Math.max(0, lines[line]?.search(/[^ \t]/) ?? 0)],
  };
}
