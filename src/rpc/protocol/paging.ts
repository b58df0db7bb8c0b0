import type { Page } from "../../core/workspace/views/page";

const FIRST_LINES = 300;
const MORE_LINES = 4000;
const MAX_CHARACTERS = 200_000;

/** The lines of the last long page, while Lua fetches them. */
let pending: { token: number; lines: string[] } | undefined;
let tokens = 0;

export interface Slice {
  lines: string[];
  /** How to ask for the next slice; absent after the last. */
  more?: { token: number; from: number };
}

function slice(lines: readonly string[], token: number, from: number, most: number): Slice {
  let end = from;
  for (let length = 0; end < Math.min(lines.length, from + most) && length < MAX_CHARACTERS; end++)
    length += lines[end]?.length ?? 0;
  return { lines: lines.slice(from, end), more: end < lines.length ? { token, from: end } : undefined };
}

/** A long page goes to Neovim in slices, each small enough to add between two keystrokes. */
export function firstSlice<P extends Page>(page: P): P & Slice {
  const first = slice(page.lines, ++tokens, 0, FIRST_LINES);
  if (first.more) pending = { token: tokens, lines: page.lines };
  return { ...page, ...first };
}

export function nextSlice(token: number, from: number): Slice {
  if (pending?.token !== token) return { lines: [] };
  const next = slice(pending.lines, token, from, MORE_LINES);
  if (!next.more) pending = undefined;
  return next;
}
