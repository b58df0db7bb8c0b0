// Removes the prefix from the lines of a selection: an indent, a list marker, quote marks or comment leaders.

import { commonEndLengths } from "../../base/lists";
import { LIST_MARKER } from "./fences";

const LEADER = /^(?:<!--|[\s>#/;*%"'!-])*/;
const FIRST_LIST_MARKER = new RegExp(String.raw`^([\s>]*)(${LIST_MARKER.source})`);
const INLINE_CODE = /`((?:curl|[A-Z]{3,}) [^`]+)`/;

function leaderOf(line: string): string {
  return LEADER.exec(line)?.[0] ?? "";
}

/** Only what all lines share is removed, so that `# @name` and `###` keep their meaning. */
export function withoutLinePrefixes(selected: readonly string[]): string[] {
  const hasText = (line: string): boolean => leaderOf(line) !== line;
  const first = selected.findIndex(hasText);
  const lines = [...selected];
  const start = lines[first];
  if (start === undefined) return lines.map(() => "");
  const others = lines.slice(first + 1).filter(hasText);
  const isCommand = /^(curl|[A-Z]{3,}) /.test(start.slice(leaderOf(start).length));
  const inline = others.length === 0 && !isCommand ? INLINE_CODE.exec(start)?.[1] : undefined;
  // A `*` before every line is a comment's, not a list's.
  const isListItem = !others.some((line) => line.trimStart().startsWith("*"));
  lines[first] =
    inline ??
    (isListItem
      ? start.replace(FIRST_LIST_MARKER, (_all, before, { length }) => before + " ".repeat(length))
      : start);
  const last = lines.findLastIndex(hasText);
  if (/^\s*(\/\*|<!--)/.test(start)) {
    lines[first] = (lines[first] ?? "").replace(/\/\*+|<!--/, ({ length }) => " ".repeat(length));
    lines[last] = (lines[last] ?? "").replace(/\s(\*\/|-->)\s*$/, "");
  }
  const shared = lines
    .filter(hasText)
    .map(leaderOf)
    .reduce((a, b) => a.slice(0, commonEndLengths(a, b).head));
  return lines.map((line) =>
    line.startsWith(shared) && !/^\s*(\*\/|-->|""")\s*$/.test(line) ? line.slice(shared.length) : "",
  );
}
