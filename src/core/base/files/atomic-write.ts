import * as fs from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileError, PerseusError, systemCode } from "../errors";
import { pausesUntil, tryDraft } from "./draft";

function writeDraft(fd: number, bytes: Uint8Array, like: fs.Stats): void {
  fs.writeFileSync(fd, bytes);
  try {
    fs.fchownSync(fd, like.uid, like.gid);
  } catch {
    // Only root may give a file away; anyone else becomes its owner, as with any editor's rename.
  }
  fs.fchmodSync(fd, like.mode);
  fs.fsyncSync(fd);
}

function tryReplace(target: string, produce: () => Uint8Array | undefined): boolean {
  const before = fs.statSync(target);
  if ((before.mode & 0o222) === 0) {
    throw new PerseusError("file", `Cannot write ${target}: it is read-only. Make it writable first.`);
  }
  fs.accessSync(target, fs.constants.W_OK);
  const fill = (fd: number): boolean => {
    const bytes = produce();
    if (bytes) writeDraft(fd, bytes, before);
    return bytes !== undefined;
  };
  // git and other editors know nothing of the lock.
  return tryDraft(target, fill, () => {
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
    for (const pause of pausesUntil(path, () => tryReplace(fs.realpathSync(path), produce)))
      await sleep(pause);
  } catch (error) {
    throw systemCode(error) ? fileError("write", path, error) : error;
  }
}

/** Writes a file that must not exist yet, making its folders. */
export function createFile(path: string, text: string | Uint8Array): void {
  try {
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(path, text, { flag: "wx" });
  } catch (error) {
    if (systemCode(error) === "EEXIST") throw new PerseusError("file", `${path} exists already.`);
    throw fileError("write", path, error);
  }
}
