import { setImmediate as nextTurn } from "node:timers/promises";

const SLICE_MS = 5;

/** Like `filter`, but yields to the event loop every few milliseconds. */
export async function filterYielding<T>(items: readonly T[], test: (item: T) => boolean): Promise<T[]> {
  const kept: T[] = [];
  let started = performance.now();
  for (const item of items) {
    if (test(item)) kept.push(item);
    if (performance.now() - started < SLICE_MS) continue;
    await nextTurn();
    started = performance.now();
  }
  return kept;
}
