// Toggles and adds the rows of a .http block, so that other clients read the result the same way.

import type { CheckSection } from "../../request/checks/rows";
import { enabled, type Row } from "../../request/fields/rows";
import { writeCheckLine } from "./checks";
import { type BlockLayout, blockLayoutOf, LINE_PREFIX } from "./layout";

/** Fixes the `?` and `&` of a query or form: the first enabled line starts it, and the others join with `&`. */
export function withQuerySeparatorsFixed(typed: string[], sections: readonly string[]): string[] {
  const { rows, start = 0 } = blockLayoutOf(typed);
  const lines = [...typed];
  const enabledLines = (name: string): number[] => {
    const found = sections.includes(name) ? enabled(rows).filter(({ section }) => section === name) : [];
    return [...new Set(found.map(({ line }) => line))];
  };
  const startsQuery = rows.some(
    ({ section, line }) => section === "query" && /^[\s#/]*\?/.test(typed[line] ?? ""),
  );
  if (startsQuery && !typed[start]?.includes("?"))
    for (const [nth, line] of enabledLines("query").entries())
      lines[line] = (typed[line] ?? "").replace(/[?&]/, nth === 0 ? "?" : "&");
  let above: string | undefined;
  for (const line of enabledLines("body")) {
    const text = typed[line] ?? "";
    if (above === undefined) lines[line] = text.replace(/^(\s*)&\s*/, "$1");
    else if (!/&\s*$/.test(above)) lines[line] = text.replace(/^(\s*)&?/, "$1&");
    above = text;
  }
  return lines;
}

export function toggleLines({ lines, rows, checks }: BlockLayout, first: number, last: number): string[] {
  const chosen = rows.filter(({ line }) => line >= first && line <= last);
  const numbers = new Set(chosen.map(({ line }) => line));
  const flip = (_margin: string, indent: string, sign?: string): string => (sign ? indent : `${indent}# `);
  const toggled = lines.map((text, line) => (numbers.has(line) ? text.replace(LINE_PREFIX, flip) : text));
  // Captures and asserts are written as comments, so a second # disables them.
  for (const { line, disabled } of checks)
    if (line >= first && line <= last)
      toggled[line] = (lines[line] ?? "").replace(
        disabled ? LINE_PREFIX : /^(\s*)/,
        disabled ? "$1" : "$1# ",
      );
  return withQuerySeparatorsFixed(
    toggled,
    chosen.map(({ section }) => section),
  );
}

/** Adds the line after the last of its kind, or else above the request line, with captures before asserts. */
export function withCheckLine(
  { lines, checks, start = 0 }: BlockLayout,
  section: CheckSection,
  row: Row,
  replaced?: number,
): string[] {
  const text = writeCheckLine(section, row);
  if (replaced !== undefined) return lines.with(replaced, text);
  const last = checks.findLast((each) => each.section === section);
  const next = section === "captures" ? checks[0]?.line : undefined;
  return lines.toSpliced(last ? last.line + 1 : Math.min(next ?? start, start), 0, text);
}
