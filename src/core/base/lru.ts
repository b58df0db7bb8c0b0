import { LRUCache } from "lru-cache";

/** Keeps the most recently used entries. It uses `maxSize`, since `max` allocates all slots at once. */
export function lruCache<V extends {}>(
  capacity: number,
  options?: LRUCache.OptionsBase<string, V, unknown>,
): LRUCache<string, V> {
  return new LRUCache({ ...options, maxSize: capacity, sizeCalculation: () => 1 });
}

/** Caches the results for the most recently used keys. */
export function memoizedByText<V extends {}>(capacity: number, compute: (key: string) => V) {
  const cache = lruCache<V>(capacity, { memoMethod: (key) => compute(key) });
  return (key: string): V => cache.memo(key);
}
