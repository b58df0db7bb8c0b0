import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileError, PerseusError, systemCode } from "../common/errors";

const DRAFT_SUFFIX = ".perseus-tmp";
const LOCK_WAIT_MS = 10_000;

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === "EPERM";
  }
}

/** Whether a live process has a draft of this file. Drafts of dead ones are removed. */
function hasRival(target: string): boolean {
  const prefix = `.${basename(target)}.`;
  return fs.readdirSync(dirname(target)).some((name) => {
    if (!name.startsWith(prefix) || !name.endsWith(DRAFT_SUFFIX)) return false;
    const pid = Number(name.slice(prefix.length, -DRAFT_SUFFIX.length));
    if (!pid || pid === process.pid) return false;
    if (isRunning(pid)) return true;
    fs.rmSync(join(dirname(target), name), { force: true });
    return false;
  });
}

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

/** One try. The draft doubles as a lock: it is made first, and only then are rivals looked for. */
function tryReplace(target: string, produce: () => Uint8Array | undefined): boolean {
  const before = fs.statSync(target);
  if ((before.mode & 0o222) === 0) {
    throw new PerseusError("file", `Cannot write ${target}: it is read-only. Make it writable first.`);
  }
  fs.accessSync(target, fs.constants.W_OK);
  const draft = join(dirname(target), `.${basename(target)}.${process.pid}${DRAFT_SUFFIX}`);
  fs.rmSync(draft, { force: true });
  const fd = fs.openSync(draft, "wx", 0o600);
  try {
    try {
      if (hasRival(target)) return false;
      const bytes = produce();
      if (!bytes) return true;
      writeDraft(fd, bytes, before);
    } finally {
      fs.closeSync(fd);
    }
    // git and other editors know nothing of the lock.
    const after = fs.statSync(target);
    if (after.ino !== before.ino || after.mtimeMs !== before.mtimeMs) return false;
    fs.renameSync(draft, target);
    return true;
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

/**
 * Replaces a file in one step, following symlinks and keeping its mode. `produce` reads the file
 * and returns its new bytes, or nothing to leave it; it runs again if someone wrote meanwhile.
 */
export async function replaceFile(path: string, produce: () => Uint8Array | undefined): Promise<void> {
  const deadline = Date.now() + LOCK_WAIT_MS;
  try {
    while (!tryReplace(fs.realpathSync(path), produce)) {
      if (Date.now() > deadline) {
        throw new PerseusError("file", `Cannot write ${path}: another program is writing it. Try again.`);
      }
      await sleep(5 + Math.random() * 30);
    }
  } catch (error) {
    throw systemCode(error) ? fileError("write", path, error) : error;
  }
}

/** Writes a file that must not exist yet, making its folders. */
export function createFile(path: string, text: string): void {
  try {
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(path, text, { flag: "wx" });
  } catch (error) {
    if (systemCode(error) === "EEXIST") throw new PerseusError("file", `${path} exists already.`);
    throw fileError("write", path, error);
  }
}
