// Writing several files so that a failure leaves none of them.
import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileError, PerseusError } from "../errors";
import { renameOver } from "./draft";
import { realPath } from "./project";

/** Writes all of `files`, or nothing. `obsolete` files go in the same step. */
export function writeTogether(
  files: ReadonlyMap<string, string | Uint8Array>,
  obsolete: string[] = [],
): void {
  const mark = randomBytes(4).toString("hex");
  const beside = (path: string, role: string): string =>
    join(dirname(path), `.${basename(path).slice(0, 40)}.${mark}-${role}.perseus-tmp`);
  const undo: (() => void)[] = [];
  const setAside: string[] = [];
  const move = (from: string, to: string): void => {
    renameOver(from, to);
    undo.push(() => renameOver(to, from));
  };
  const remove = (path: string): void => {
    const aside = beside(path, `old${setAside.length}`);
    move(path, aside);
    setAside.push(aside);
  };
  let current = "";
  try {
    const drafts = [...files].map(([given, content], i) => {
      current = given;
      const path = realPath(given);
      const old = fs.statSync(path, { throwIfNoEntry: false });
      if (old && !old.isFile()) throw new PerseusError("file", `Cannot write ${given}: it is no file.`);
      if (old && (old.mode & 0o222) === 0)
        throw new PerseusError("file", `Cannot write ${given}: it is read-only. Make it writable first.`);
      const made = fs.mkdirSync(dirname(path), { recursive: true });
      const draft = beside(path, `new${i}`);
      undo.push(() => fs.rmSync(made ?? draft, { recursive: true, force: true }));
      fs.writeFileSync(draft, content, { flag: "wx", mode: old?.mode });
      return { draft, path };
    });
    for (current of obsolete) remove(current);
    for (const { draft, path } of drafts) {
      current = path;
      // A single file is replaced in one step.
      if (drafts.length > 1 && fs.existsSync(path)) remove(path);
      move(draft, path);
    }
  } catch (error) {
    for (const step of undo.reverse()) step();
    throw fileError("write", current, error);
  }
  for (const path of setAside) fs.rmSync(path, { force: true });
}
