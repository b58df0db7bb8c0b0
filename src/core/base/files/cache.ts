import { statSync } from "node:fs";
import { lruCache } from "../lru";

/**
 * A stamp changes when the file does. Two quick writes can share a timestamp, so the stamp is reliable
 * (`isSettled`) only once the file system's clock has ticked.
 */
export function stampOf(path: string): { stamp: string; isSettled: boolean } {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) return { stamp: "missing", isSettled: false };
    const tickMs = stats.ctimeMs % 1000 === 0 ? 2000 : 20;
    return {
      stamp: `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}`,
      isSettled: Date.now() - stats.ctimeMs > tickMs,
    };
  } catch {
    return { stamp: "unreadable", isSettled: false };
  }
}

interface Entry<T> {
  stamp: string;
  isSettled: boolean;
  value: T;
}

/** Caches a value for each recently used file, and reloads it when the file changes. */
export class FileCache<T> {
  readonly #entries;
  readonly #preloads = new Map<string, { stamp: string; value: Promise<T> }>();

  constructor(
    private readonly load: (path: string, outdated: T | undefined) => T,
    capacity = 16,
  ) {
    this.#entries = lruCache<Entry<T>>(capacity);
  }

  /** With `mustBeSure`, a value whose stamp was not settled is loaded again. */
  get(path: string, mustBeSure = false): T {
    const now = stampOf(path);
    const known = this.#entries.get(path);
    const isCurrent = known?.stamp === now.stamp && (known.isSettled || !mustBeSure);
    const entry = isCurrent ? known : { ...now, value: this.load(path, known?.value) };
    this.#entries.set(path, entry);
    return entry.value;
  }

  /** Like `get`, but reloads once when the stamp has settled, so that a later save does not have to. */
  getAndRevalidate(path: string): T {
    return this.get(path, this.#entries.get(path)?.isSettled === false && stampOf(path).isSettled);
  }

  /** Like `get`, with an asynchronous loader. Concurrent callers share one load. */
  async preload(path: string, load: () => Promise<T>): Promise<T> {
    const now = stampOf(path);
    if (this.#entries.get(path)?.stamp === now.stamp) return this.get(path);
    const running = this.#preloads.get(path);
    if (running?.stamp === now.stamp) return running.value;
    const mine = { stamp: now.stamp, value: load() };
    this.#preloads.set(path, mine);
    try {
      const value = await mine.value;
      if (this.#preloads.get(path) === mine) this.#entries.set(path, { ...now, value });
      return value;
    } finally {
      if (this.#preloads.get(path) === mine) this.#preloads.delete(path);
    }
  }

  /** After Perseus writes a file, this passes `value` to the next load, which may reuse it. */
  seedNextLoad(path: string, value: T): void {
    this.#entries.set(path, { stamp: "", isSettled: false, value });
  }
}
