// Filters and merges the completion lists of several sources.

import type { CompletionItem, CompletionList } from "./contract/assistant";

const MAX_ITEMS = 500;

/** An item replaces the typed prefix and `charsAfterCursor` more characters. */
export type MergedCompletion = CompletionItem & { label: string; charsAfterCursor: number };

function normalized(text: string): string {
  return text.replace(/^["']/, "").toLowerCase();
}

function hasInOrder(text: string, letters: string): boolean {
  let at = 0;
  for (const letter of letters) {
    at = text.indexOf(letter, at) + 1;
    if (at === 0) return false;
  }
  return true;
}

/** Prefix matches come first, then fuzzy matches. */
function matchingItems({ typed, items }: CompletionList): CompletionItem[] {
  const wanted = normalized(typed);
  const isPrefixMatch = ({ word, label = word }: CompletionItem): boolean =>
    normalized(word).startsWith(wanted) || normalized(label).startsWith(wanted);
  const isFuzzyMatch = (item: CompletionItem): boolean =>
    wanted.length > 1 && !isPrefixMatch(item) && hasInOrder(normalized(item.label ?? item.word), wanted);
  return [...items.filter(isPrefixMatch), ...items.filter(isFuzzyMatch)];
}

/** Items of earlier lists come first, and hide their duplicates in later lists. */
export function mergeCompletions(lists: readonly CompletionList[]): {
  typed: string;
  items: MergedCompletion[];
} {
  const useful = lists
    .map((list) => ({ ...list, items: matchingItems(list) }))
    .filter(({ items }) => items.length > 0);
  const typed = useful.reduce((most, each) => (each.typed.length > most.length ? each.typed : most), "");
  const duplicateKey = ({ word }: CompletionItem): string =>
    word.replace(/(?<![\s:=])[\s:=]+$/, "").toLowerCase();
  const items: MergedCompletion[] = [];
  for (const list of useful) {
    const taken = new Set(items.map(duplicateKey));
    const prefix = typed.slice(0, typed.length - list.typed.length);
    const choices = list.items.slice(0, MAX_ITEMS).map((item) => ({
      ...item,
      word: prefix + item.word,
      label: item.label ?? item.word,
      charsAfterCursor: list.charsAfterCursor ?? 0,
    }));
    items.push(...choices.filter((choice) => !taken.has(duplicateKey(choice))));
  }
  return { typed, items };
}
