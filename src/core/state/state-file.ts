import type * as z from "zod/mini";
import { fileError, PerseusError, systemCode } from "../base/errors";
import { FileCache } from "../base/files/cache";
import { renameOver } from "../base/files/lock";
import { readPrivateFile, updatePrivately } from "../base/files/private-files";

export const STATE_VERSION = 1;

/**
 * A JSON state file, reloaded when another Neovim changes it. A file from a newer Perseus is refused, so that
 * it is never overwritten.
 */
export class StateFile<T extends object> {
  readonly #cache = new FileCache((): T => this.#load(), 1);

  constructor(
    private readonly path: string,
    private readonly schema: z.ZodMiniType<T>,
    private readonly empty: T,
  ) {}

  #load(): T {
    const text = readPrivateFile(this.path)?.toString();
    if (text === undefined) return this.empty;
    try {
      const stored = JSON.parse(text);
      if (stored.version > STATE_VERSION) {
        throw new PerseusError(
          "format",
          `${this.path} was written by a newer Perseus. Update the plugin, or delete that file.`,
        );
      }
      return this.schema.parse(stored);
    } catch (error) {
      if (error instanceof PerseusError) throw error;
      // Keep the damaged file, in case the user wants to recover something from it.
      try {
        renameOver(this.path, `${this.path}.damaged`);
      } catch (failure) {
        // Another Neovim may have renamed it first.
        if (systemCode(failure) !== "ENOENT") throw fileError("write", this.path, failure);
      }
      return this.empty;
    }
  }

  read(): T {
    return this.#cache.get(this.path, true);
  }

  /** Applies `change` to the current content under a lock. `change` may run more than once. */
  update(change: (current: T) => Partial<T>): void {
    updatePrivately(this.path, () => {
      const current = this.#load();
      return JSON.stringify({ version: STATE_VERSION, ...current, ...change(current) });
    });
  }

  reset(): void {
    this.update(() => this.empty);
  }
}
