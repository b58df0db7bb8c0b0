// A file's new content is written to a hidden file beside it, which is renamed once it is complete.
import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { systemCode } from "../errors";
import { lstatIfExists, removeIfEmpty } from "./file-tree";
import { foldersUpFrom, isFolder } from "./inspect";
import { renameOver, TEMPORARY_SUFFIX } from "./lock";

let temporaryCount = 0;

/**
 * A free name in the same folder, so that a rename never crosses file systems. The count separates names that
 * are equal once shortened, and the random part separates machines and threads that share a process id.
 */
export function temporaryPathFor(path: string): string {
  const mark = `new-${process.pid}-${temporaryCount++}-${randomBytes(3).toString("hex")}`;
  return join(dirname(path), `.${basename(path).slice(0, 40)}.${mark}${TEMPORARY_SUFFIX}`);
}

/** Gives a temporary file the owner and mode of the file that it replaces, and flushes it. */
export function copyOwnerAndMode(fd: number, old: fs.Stats): void {
  try {
    fs.fchownSync(fd, old.uid, old.gid);
  } catch {
    // Only root may change the owner. Other users become the owner, as with any editor.
  }
  try {
    fs.fchmodSync(fd, old.mode);
  } catch (error) {
    // FAT and some network shares have no modes.
    if (!["EPERM", "ENOTSUP", "ENOSYS"].includes(systemCode(error))) throw error;
  }
  fs.fsyncSync(fd);
}

/** Makes the folders above `path`, and returns the new ones, innermost first. */
export function makeFoldersFor(path: string, mode?: number): string[] {
  const folder = dirname(path);
  if (isFolder(folder)) return [];
  try {
    const missing = foldersUpFrom(folder).filter((each) => !fs.existsSync(each));
    fs.mkdirSync(folder, { recursive: true, mode });
    return missing;
  } catch (error) {
    if (!["EEXIST", "ENOTDIR"].includes(systemCode(error))) throw error;
    // The caller adds the path, as the user wrote it.
    throw Object.assign(new Error("a file is in the place of one of its folders"), { code: "EEXIST" });
  }
}

/** Write to `fd`, then call `commit`. Call `discard` in any case. */
export class Replacement {
  readonly fd: number;
  readonly #path: string;
  readonly #newFolders: string[];
  #isOpen = true;
  #isRenamed = false;

  /**
   * `target` has its symlinks resolved, and `old` describes the file there. Only its owner can read a private
   * file.
   */
  constructor(
    private readonly target: string,
    private readonly old?: fs.Stats,
    isPrivate = false,
  ) {
    this.#path = temporaryPathFor(target);
    this.#newFolders = makeFoldersFor(target, isPrivate ? 0o700 : undefined);
    try {
      this.fd = fs.openSync(this.#path, "wx", isPrivate || old ? 0o600 : 0o666);
    } catch (error) {
      this.#newFolders.forEach(removeIfEmpty);
      throw error;
    }
  }

  #close(): void {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    fs.closeSync(this.fd);
  }

  /** Closes the file. A network file system may report a full disk only now. */
  finish(): void {
    if (this.#isOpen && this.old) copyOwnerAndMode(this.fd, this.old);
    this.#close();
  }

  /** Moves the file to its target. Without `overwrites`, it returns false if the name is taken. */
  commit(overwrites = true): boolean {
    this.finish();
    if (!overwrites) {
      try {
        // Unlike a rename, a hard link cannot replace a file that was just created.
        fs.linkSync(this.#path, this.target);
        return true;
      } catch {
        // Not every file system has hard links.
        if (lstatIfExists(this.target)) return false;
      }
    }
    renameOver(this.#path, this.target);
    this.#isRenamed = true;
    return true;
  }

  /** Removes the temporary file, and any empty folders that were created for it. */
  discard(): void {
    if (this.#isRenamed) return;
    try {
      this.#close();
    } finally {
      fs.rmSync(this.#path, { force: true });
      this.#newFolders.forEach(removeIfEmpty);
    }
  }
}
