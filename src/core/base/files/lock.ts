// A file is replaced by renaming a temporary file over it. The temporary file is also the lock between
// processes: a writer creates its own, and then looks for those of others. Removing one is always safe,
// because its writer then fails to rename it, and starts again.
import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { PerseusError, systemCode } from "../errors";

export const TEMPORARY_SUFFIX = ".perseus-tmp";
/** A pid may be reused, or belong to another machine, so a lock expires after this time. */
const LEASE_MS = 4000;
const LOCK_WAIT_MS = 10_000;
const RENAME_PAUSES_MS = [5, 10, 20, 50, 100, 200, 400, 800];

export function isProcessRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === "EPERM";
  }
}

export function sleepSync(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

/** Windows refuses to replace a file while a virus scanner, an indexer or a reader has it open. */
export function renameOver(
  from: string,
  to: string,
  platform = process.platform,
  rename = fs.renameSync,
): void {
  for (const pause of platform === "win32" ? RENAME_PAUSES_MS : []) {
    try {
      rename(from, to);
      return;
    } catch (error) {
      if (!["EPERM", "EACCES", "EBUSY"].includes(systemCode(error))) throw error;
      sleepSync(pause);
    }
  }
  rename(from, to);
}

/** Whether another process is writing this file. Expired locks are removed. */
function isLockedByOther(target: string, own: string): boolean {
  const prefix = `.${basename(target)}.`;
  return fs.readdirSync(dirname(target)).some((name) => {
    if (name === basename(own) || !name.startsWith(prefix) || !name.endsWith(TEMPORARY_SUFFIX)) return false;
    const pid = Number(/^(\d+)(-\w+)?$/.exec(name.slice(prefix.length, -TEMPORARY_SUFFIX.length))?.[1]);
    if (!pid) return false;
    const path = join(dirname(target), name);
    const stats = fs.lstatSync(path, { throwIfNoEntry: false });
    if (!stats) return false;
    if (pid !== process.pid && isProcessRunning(pid) && Math.abs(Date.now() - stats.mtimeMs) < LEASE_MS)
      return true;
    try {
      fs.rmSync(path, { force: true });
    } catch {
      // It belongs to another user, but has still expired.
    }
    return false;
  });
}

/**
 * Tries once to replace `target`, and returns false if the caller must retry. `fill` runs under the lock, and
 * returns whether it wrote anything. `isCurrent` is checked just before the rename.
 */
export function tryReplaceLocked(
  target: string,
  fill: (fd: number) => boolean,
  isCurrent = () => true,
): boolean {
  const owner = `${process.pid}-${randomBytes(4).toString("hex")}`;
  const temporary = join(dirname(target), `.${basename(target)}.${owner}${TEMPORARY_SUFFIX}`);
  const fd = fs.openSync(temporary, "wx", 0o600);
  try {
    try {
      if (isLockedByOther(target, temporary)) return false;
      if (!fill(fd)) return true;
    } finally {
      fs.closeSync(fd);
    }
    if (!isCurrent()) return false;
    try {
      renameOver(temporary, target);
    } catch (error) {
      if (systemCode(error) === "ENOENT") return false;
      throw error;
    }
    return true;
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}

/** Repeats `attempt` until it succeeds, yielding the milliseconds to wait in between. */
export function* attemptUntilDone(path: string, attempt: () => boolean): Generator<number> {
  const deadline = performance.now() + LOCK_WAIT_MS;
  for (let longest = 2; !attempt(); longest = Math.min(longest * 2, 32)) {
    if (performance.now() > deadline)
      throw new PerseusError("file", `Cannot write ${path}: another program is writing it. Try again.`);
    yield 1 + Math.random() * longest;
  }
}
