// Writing one file, so that a failure leaves its old content, or no file.
import * as fs from "node:fs";
import { dirname, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { fileError, PerseusError, readOnlyError, systemCode } from "../errors";
import { chunksOf, overwriteInPlace } from "./in-place";
import { exists, isFile, isFolder } from "./inspect";
import { attemptUntilDone, tryReplaceLocked } from "./lock";
import { copyOwnerAndMode, Replacement } from "./replacement";
import { notRegularFileError } from "./streams";
import { resolveWriteTarget } from "./write-target";

/** Errors from a read-only folder, or from a file that is a mount point, as in a container. */
const CANNOT_RENAME = ["EACCES", "EPERM", "EROFS", "EBUSY", "EXDEV"];

function tryReplace(target: string, produce: () => Uint8Array | undefined): boolean {
  const before = fs.statSync(target);
  if (!before.isFile()) throw notRegularFileError("write", target, before);
  if ((before.mode & 0o222) === 0) throw readOnlyError(target);
  fs.accessSync(target, fs.constants.W_OK);
  const fill = (fd: number): boolean => {
    const bytes = produce();
    if (!bytes) return false;
    fs.writeFileSync(fd, bytes);
    copyOwnerAndMode(fd, before);
    return true;
  };
  // git and other editors ignore the lock, so check that the file is unchanged.
  return tryReplaceLocked(target, fill, () => {
    const after = fs.statSync(target);
    return after.ino === before.ino && after.mtimeMs === before.mtimeMs;
  });
}

/**
 * Replaces a file in one step, following symlinks and keeping its mode. `produce` reads the file
 * and returns its new bytes, or nothing to leave it; it runs again if someone wrote meanwhile.
 */
export async function replaceFile(path: string, produce: () => Uint8Array | undefined): Promise<void> {
  try {
    for (const pause of attemptUntilDone(path, () => tryReplace(fs.realpathSync(path), produce)))
      await sleep(pause);
  } catch (error) {
    throw systemCode(error) ? fileError("write", path, error) : error;
  }
}

/**
 * The file that a write to `path` would replace. A rename would ignore its permissions, so they are checked
 * here.
 */
function statWritableFile(path: string): fs.Stats | undefined {
  const old = isFolder(dirname(path)) ? fs.statSync(path, { throwIfNoEntry: false }) : undefined;
  if (old && !old.isFile()) throw notRegularFileError("write", path, old);
  if (old) fs.closeSync(fs.openSync(path, fs.constants.O_WRONLY));
  return old;
}

/** Overwrites the file in place if `error` says that a rename is impossible. Otherwise it throws. */
function fallBackToInPlace(path: string, error: unknown, content: Uint8Array | { file: string }): true {
  try {
    if (!CANNOT_RENAME.includes(systemCode(error)) || !isFile(path)) throw error;
    overwriteInPlace(path, content);
    return true;
  } catch (failure) {
    throw fileError("write", path, failure);
  }
}

function replacementFor(given: string, overwrites: boolean): Replacement {
  const path = resolve(given);
  return overwrites
    ? new Replacement(resolveWriteTarget(path), statWritableFile(given))
    : new Replacement(path);
}

/**
 * Writes a file atomically and creates its folders. Overwriting follows symlinks and keeps the mode. Without
 * `overwrites`, it returns false if the file exists.
 */
export function writeFile(path: string, content: string | Uint8Array, overwrites = true): boolean {
  if (!overwrites && exists(path)) return false;
  let replacement: Replacement | undefined;
  try {
    replacement = replacementFor(path, overwrites);
    fs.writeFileSync(replacement.fd, content);
    return replacement.commit(overwrites);
  } catch (error) {
    if (!overwrites) throw fileError("write", path, error);
    return fallBackToInPlace(path, error, Buffer.from(content));
  } finally {
    replacement?.discard();
  }
}

/** Like `writeFile`, but copies a file of any size without blocking the event loop. */
export async function writeCopy(path: string, source: string, overwrites = true): Promise<boolean> {
  if (!overwrites && exists(path)) return false;
  let replacement: Replacement | undefined;
  try {
    replacement = replacementFor(path, overwrites);
    for (const chunk of chunksOf(source)) await promisify(fs.writeFile)(replacement.fd, chunk);
    // Flush here, because `commit` would block while it flushes.
    await promisify(fs.fsync)(replacement.fd);
    return replacement.commit(overwrites);
  } catch (error) {
    if (!overwrites) throw fileError("write", path, error);
    return fallBackToInPlace(path, error, { file: source });
  } finally {
    replacement?.discard();
  }
}

export function createFile(path: string, content: string | Uint8Array): void {
  if (!writeFile(path, content, false)) throw new PerseusError("file", `${path} exists already.`);
}
