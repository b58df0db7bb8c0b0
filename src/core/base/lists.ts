export function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** Returns the lengths of the common prefix and suffix, which never overlap. */
export function commonEndLengths<T>(a: ArrayLike<T>, b: ArrayLike<T>): { head: number; tail: number } {
  const most = Math.min(a.length, b.length);
  let head = 0;
  while (head < most && a[head] === b[head]) head += 1;
  let tail = 0;
  while (tail < most - head && a[a.length - 1 - tail] === b[b.length - 1 - tail]) tail += 1;
  return { head, tail };
}

/**
 * For each element of `after`, returns the index of the matching element of `before`, if any. Elements are
 * compared by each of `matchKeys` in turn, strictest first. The rest are paired by position.
 */
export function align<T>(
  before: readonly T[],
  after: readonly T[],
  matchKeys: ((item: T) => unknown)[],
): (number | undefined)[] {
  const sources = new Array<number | undefined>(after.length).fill(undefined);
  const free = new Set(before.keys());
  const pair = (to: number, from: number | undefined): void => {
    if (from !== undefined && free.delete(from)) sources[to] = from;
  };

  for (const [round, matchKey] of matchKeys.entries()) {
    const old = before.map(matchKey);
    const now = after.map(matchKey);
    if (round === 0) {
      // Among equal elements, those around the change keep their places.
      const { head, tail } = commonEndLengths(old, now);
      for (let i = 0; i < head; i++) pair(i, i);
      for (let i = 1; i <= tail; i++) pair(after.length - i, before.length - i);
    }
    const waiting = new Map<unknown, number[]>();
    for (const from of [...free].reverse()) {
      if (!waiting.get(old[from])?.push(from)) waiting.set(old[from], [from]);
    }
    for (const [to, key] of now.entries()) if (sources[to] === undefined) pair(to, waiting.get(key)?.pop());
  }

  for (const to of after.keys()) {
    const previous = to === 0 ? -1 : sources[to - 1];
    if (sources[to] === undefined && previous !== undefined) pair(to, previous + 1);
  }
  return sources;
}

/** How many items pass `test`, in a list where all of those come first. Takes logarithmic time. */
export function partitionPoint<T>(items: readonly T[], test: (item: T) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(items[middle] as T)) low = middle + 1;
    else high = middle;
  }
  return low;
}
