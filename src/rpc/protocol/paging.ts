// Sends a long page to Neovim in slices, each small enough to add between two keystrokes.

import { isDeepStrictEqual } from "node:util";
import { partitionPoint } from "../../core/base/lists";
import { lruCache } from "../../core/base/lru";
import type { BodyPage } from "../../core/views/body";
import { type Folds, NO_FOLDS } from "../../core/views/outline/folds";

const FIRST_LINES = 300;
const MORE_LINES = 3000;
const MAX_CHARACTERS = 200_000;

interface Paged {
  token: number;
  page: BodyPage;
  /** Those that Lua does not have yet. */
  folds: Folds;
  complete?: () => Promise<BodyPage>;
}

/** The long pages that Lua is fetching. It may pass over a newer page, and go on with the one before. */
const pending = lruCache<Paged>(3);
let tokens = 0;

interface Slice {
  lines: string[];
  /** The folds that end in these lines. */
  folds?: Folds;
  /** How to ask for the next slice; absent after the last. */
  more?: { token: number; from: number };
}

function slice({ token, page: { lines }, folds }: Paged, from: number, maxLines: number): Slice {
  let end = from;
  for (let length = 0; end < Math.min(lines.length, from + maxLines) && length < MAX_CHARACTERS; end++)
    length += lines[end]?.length ?? 0;
  return {
    lines: lines.slice(from, end),
    folds: {
      ...folds,
      list: folds.list.splice(
        0,
        partitionPoint(folds.list, ([, last]) => last <= end),
      ),
    },
    more: end < lines.length ? { token, from: end } : undefined,
  };
}

function foldsOf({ outline }: BodyPage): Folds {
  return outline?.folds?.() ?? NO_FOLDS;
}

/** With `complete`, `page` is partial, and the full page is rendered only when Lua asks for more. */
export function firstSlice(page: BodyPage, complete?: () => Promise<BodyPage>): BodyPage & Slice {
  const paged = { token: ++tokens, page, folds: foldsOf(page), complete };
  const first = slice(paged, 0, FIRST_LINES);
  if (complete) first.more = { token: tokens, from: first.lines.length };
  if (first.more) pending.set(String(tokens), paged);
  return { ...page, ...first, outline: undefined };
}

/** If the full page starts differently from the partial one, returns a `page` that replaces it. */
export async function nextSlice(token: number, from: number): Promise<Slice | { page: BodyPage & Slice }> {
  const paged = pending.get(String(token));
  if (!paged) return { lines: [] };
  if (paged.complete) {
    const page = await paged.complete();
    const start = ({ lines, filetype, banner }: BodyPage) => [lines.slice(0, from), filetype, banner];
    if (!isDeepStrictEqual(start(paged.page), start(page))) {
      pending.delete(String(token));
      return { page: firstSlice(page) };
    }
    Object.assign(paged, { page, folds: foldsOf(page), complete: undefined });
  }
  const next = slice(paged, from, MORE_LINES);
  if (!next.more) pending.delete(String(token));
  return next;
}
