// Perseus's state files and temporary files. Only the user can read them.
import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { join } from "node:path";
import { fileError, systemCode } from "../errors";
import { attemptUntilDone, sleepSync, tryReplaceLocked } from "./lock";
import { makeFoldersFor, Replacement } from "./replacement";

export function readPrivateFile(path: string): Buffer | undefined {
  try {
    // Most state files do not exist, and creating an error is slow.
    return fs.statSync(path, { throwIfNoEntry: false }) && fs.readFileSync(path);
  } catch (error) {
    if (["ENOENT", "ENOTDIR"].includes(systemCode(error))) return undefined;
    throw fileError("read", path, error);
  }
}

/** Writes atomically, and creates the folders. */
export function writePrivately(path: string, content: string | Uint8Array): void {
  let replacement: Replacement | undefined;
  try {
    replacement = new Replacement(path, undefined, true);
    fs.writeFileSync(replacement.fd, content);
    replacement.commit();
  } catch (error) {
    throw fileError("write", path, error);
  } finally {
    replacement?.discard();
  }
}

/** Like `writePrivately`, but under a lock. `produce` may run more than once. */
export function updatePrivately(path: string, produce: () => string): void {
  const fill = (fd: number): boolean => {
    fs.writeFileSync(fd, produce());
    return true;
  };
  try {
    makeFoldersFor(path, 0o700);
    for (const pause of attemptUntilDone(path, () => tryReplaceLocked(path, fill))) sleepSync(pause);
  } catch (error) {
    throw systemCode(error) ? fileError("write", path, error) : error;
  }
}

/** Removes a file or a whole folder, if it is there. */
export function removePrivatePath(path: string): void {
  fs.rmSync(path, { recursive: true, force: true });
}

/** Does not wait, because removing a large file is slow. */
export function removeFileInBackground(path: string): void {
  fs.rm(path, { force: true }, () => {});
}

export function makeTemporaryFolder(parent: string, prefix: string): string {
  try {
    fs.mkdirSync(parent, { recursive: true, mode: 0o700 });
    return fs.mkdtempSync(join(parent, prefix));
  } catch (error) {
    throw fileError("write", parent, error);
  }
}

/** A new file in a temporary folder, for data that is too large to hold in memory. */
export class SpoolFile {
  readonly path: string;
  readonly #fd: number;

  constructor(folder: string) {
    this.path = join(folder, randomUUID());
    this.#fd = fs.openSync(this.path, "wx", 0o600);
  }

  append(bytes: Uint8Array): void {
    fs.writeFileSync(this.#fd, bytes);
  }

  close(): void {
    fs.closeSync(this.#fd);
  }
}
