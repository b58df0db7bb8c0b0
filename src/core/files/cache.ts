import { statSync } from "node:fs";

function stampOf(path: string): string {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats ? `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}` : "missing";
  } catch {
    return "unreadable";
  }
}

/** What was made from the most recently used files, made again when one changes on disk. */
export class FileCache<T> {
  readonly #entries = new Map<string, { stamp: string; value: T }>();

  constructor(
    private readonly load: (path: string, outdated: T | undefined) => T,
    private readonly capacity = 16,
  ) {}

  /** `distrustStamp` loads even so: two quick writes can share one timestamp. */
  get(path: string, distrustStamp = false): T {
    const stamp = stampOf(path);
    const known = this.#entries.get(path);
    const value = known?.stamp === stamp && !distrustStamp ? known.value : this.load(path, known?.value);
    this.#remember(path, stamp, value);
    return value;
  }

  /** Offers `value` to the next load, after a write of our own. */
  suggest(path: string, value: T): void {
    this.#remember(path, "", value);
  }

  #remember(path: string, stamp: string, value: T): void {
    this.#entries.delete(path);
    this.#entries.set(path, { stamp, value });
    const [oldest] = this.#entries.keys();
    if (this.#entries.size > this.capacity && oldest !== undefined) this.#entries.delete(oldest);
  }
}
