import * as fs from "node:fs";
import { dirname } from "node:path";
import type * as z from "zod/mini";
import { fileError, PerseusError, systemCode } from "../common/errors";
import { FileCache } from "../files/cache";

export const STATE_VERSION = 1;

/** Writes in one step, readable by the user alone. */
export function writePrivately(path: string, content: string | Uint8Array): void {
  const draft = `${path}.${process.pid}.tmp`;
  try {
    fs.mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    fs.writeFileSync(draft, content, { mode: 0o600 });
    fs.renameSync(draft, path);
  } catch (error) {
    if (fs.existsSync(draft)) fs.rmSync(draft);
    throw fileError("write", path, error);
  }
}

/** One of Perseus's own JSON files. It follows changes that another Neovim makes. */
export class StateFile<T extends object> {
  readonly #cache = new FileCache((_path, _known: T | undefined): T => this.#load(), 1);

  constructor(
    private readonly path: string,
    private readonly schema: z.ZodMiniType<T>,
    private readonly empty: T,
  ) {}

  #load(): T {
    let text: string;
    try {
      text = fs.readFileSync(this.path, "utf8");
    } catch (error) {
      if (["ENOENT", "ENOTDIR"].includes(systemCode(error))) return this.empty;
      throw fileError("read", this.path, error);
    }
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
      // Kept beside the new file, in case it holds something worth rescuing.
      fs.renameSync(this.path, `${this.path}.damaged`);
      return this.empty;
    }
  }

  read(): T {
    return this.#cache.get(this.path);
  }

  update(change: (current: T) => Partial<T>): void {
    const current = this.read();
    writePrivately(this.path, JSON.stringify({ version: STATE_VERSION, ...current, ...change(current) }));
  }
}
