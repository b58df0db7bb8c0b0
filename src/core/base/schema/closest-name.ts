// Suggests the name that a mistyped word was meant to be.

const MAX_LENGTH = 64;
/** From this length on, a word may have more typos. */
const LONG_WORD = 6;

function fold(name: string): string {
  return name.toLowerCase().replace(/[_\s-]/g, "");
}

/** Whether two words differ by at most `edits` added, dropped, swapped or replaced letters. */
function isWithin(a: string, b: string, edits: number, allowsReplacing: boolean): boolean {
  if (a === b) return true;
  if (edits === 0 || Math.abs(a.length - b.length) > edits) return false;
  let at = 0;
  while (a[at] === b[at]) at++;
  const rest = (fromA: number, fromB: number): boolean =>
    isWithin(a.slice(at + fromA), b.slice(at + fromB), edits - 1, allowsReplacing);
  const isSwap = a[at] === b[at + 1] && a[at + 1] === b[at];
  return rest(1, 0) || rest(0, 1) || (isSwap && rest(2, 2)) || (allowsReplacing && rest(1, 1));
}

/**
 * A `loose` match is for a word that is known to be wrong. A `strict` one is for a word that may be intended,
 * such as "date" beside "data", or "line2" beside "line1".
 */
export function closestName(
  word: string,
  names: Iterable<string>,
  match: "loose" | "strict",
): string | undefined {
  if (word.length > MAX_LENGTH) return undefined;
  const typed = fold(word);
  const digits = (text: string): string => text.replace(/\D/g, "");
  const maxEdits = typed.length < 3 ? 0 : match === "loose" && typed.length >= LONG_WORD ? 2 : 1;
  const candidates = [...names];
  for (let edits = 0; edits <= maxEdits; edits++) {
    const found = candidates.find(
      (name) =>
        isWithin(typed, fold(name), edits, match === "loose" || typed.length >= LONG_WORD) &&
        (match === "loose" || (digits(name) === digits(word) && (edits === 0 || name.length > 3))),
    );
    if (found !== undefined) return found;
  }
  return undefined;
}

const MAX_SIMILAR = 5;

/** The number of added, dropped, swapped or replaced letters between two words. */
function editDistance(a: string, b: string): number {
  const rows: number[][] = [];
  const at = (i: number, j: number): number => rows[i]?.[j] ?? Infinity;
  for (let i = 0; i <= a.length; i++) {
    const row: number[] = [i];
    rows.push(row);
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? at(i - 2, j - 2) + 1 : Infinity;
      const replaced = at(i - 1, j - 1) + Number(a[i - 1] !== b[j - 1]);
      row.push(Math.min(at(i - 1, j) + 1, at(i, j - 1) + 1, replaced, swapped));
    }
  }
  return at(a.length, b.length);
}

/** Looser than `closestName`, to cover what GraphQL's validation suggests. The closest come first. */
export function similarNames(word: string, names: readonly string[]): string[] {
  if (word.length > MAX_LENGTH) return [];
  const maxEdits = Math.floor(word.length * 0.4) + 1;
  return names
    .map((name) => ({ name, edits: editDistance(word.toLowerCase(), name.toLowerCase()) }))
    .filter(({ edits }) => edits <= maxEdits)
    .sort((a, b) => a.edits - b.edits || a.name.localeCompare(b.name))
    .slice(0, MAX_SIMILAR)
    .map(({ name }) => name);
}
