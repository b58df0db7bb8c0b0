// Changes several files below one folder, in atomic steps. All new content is written to a staging folder
// before the first step, so a full disk or a missing permission changes nothing.
import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileError, PerseusError, readOnlyError, systemCode } from "../errors";
import { fingerprint } from "../text";
import { type FileTree, lstatIfExists, removeIfEmpty, writeTree } from "./file-tree";
import { attemptUntilDone, renameOver, tryReplaceLocked } from "./lock";
import { isInside, realPath } from "./project";
import { readBytes } from "./text-file";
import { resolveWriteTarget } from "./write-target";

/** A file as it was when the steps were planned. */
interface FileRevision {
  path: string;
  revision: string;
}

export type FileStep = { path: string } & (
  | { type: "create"; entry: FileTree }
  /** `path` differs from the origin's if an earlier step moves the file. */
  | { type: "replace"; bytes: Uint8Array; origin: FileRevision }
  | { type: "move"; from: string }
  | { type: "remove" }
  /** Removes a folder if nothing is left in it. */
  | { type: "prune" }
);

/** Applies the steps. If it returns false, nothing has changed and they must be planned again. */
export type ApplySteps = (steps: readonly FileStep[]) => boolean;

const STAGE = /^\.stage-[\da-f]{8}\.perseus-tmp$/;

/** Throws if a write to `path` would land outside `root`. */
export function checkInside(root: string, path: string): void {
  if (isInside(resolveWriteTarget(root), resolveWriteTarget(path))) return;
  throw new PerseusError(
    "file",
    `Cannot write ${path}: a link or path leads out of ${root}. Put a copy inside, and use that.`,
  );
}

function checkWritable(path: string): void {
  if ((fs.statSync(path).mode & 0o222) === 0) throw readOnlyError(path);
  fs.accessSync(path, fs.constants.W_OK);
}

function nearestExisting(path: string): string {
  return fs.existsSync(path) ? path : nearestExisting(dirname(path));
}

function withWriteErrors<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw systemCode(error) ? fileError("write", path, error) : error;
  }
}

/** Throws if any step would write outside `root`, or lacks permission. */
export function checkSteps(root: string, steps: readonly FileStep[]): void {
  for (const step of steps) {
    const path = step.type === "replace" ? step.origin.path : step.path;
    withWriteErrors(path, () => {
      if (step.type === "replace") {
        checkInside(root, path);
        checkWritable(path);
      }
      for (const each of step.type === "move" ? [step.from, path] : [path]) {
        checkInside(root, dirname(each));
        if (step.type !== "prune") checkWritable(nearestExisting(dirname(each)));
      }
    });
  }
}

const isCurrent = ({ path, revision }: FileRevision): boolean =>
  fs.existsSync(path) && fingerprint(readBytes(path)) === revision;

function stageContent(step: FileStep, path: string): void {
  if (step.type === "create") writeTree(path, step.entry);
  if (step.type !== "replace") return;
  const { mode, uid, gid } = fs.statSync(step.origin.path);
  writeTree(path, { content: step.bytes, mode });
  try {
    fs.chownSync(path, uid, gid);
  } catch {
    // Only root may change the owner.
  }
}

/** On a case-insensitive file system, a file whose name changes only in case does not block itself. */
function isInTheWay(path: string, from: string): boolean {
  const [there, own] = [lstatIfExists(path), fs.lstatSync(from)];
  return there !== undefined && (there.ino !== own.ino || path.toLowerCase() !== from.toLowerCase());
}

/** `staged` holds the step's new content, or receives what the step removes. */
function perform(step: FileStep, staged: string): void {
  const { path } = step;
  if (step.type === "prune") removeIfEmpty(path);
  else if (step.type === "remove") renameOver(path, staged);
  else if (step.type === "replace") renameOver(staged, fs.realpathSync(path));
  else {
    const from = step.type === "move" ? step.from : staged;
    if (isInTheWay(path, from))
      throw new PerseusError("conflict", `Another program has just made ${path}. Try again.`);
    fs.mkdirSync(dirname(path), { recursive: true });
    renameOver(from, path);
  }
}

function discard(path: string): void {
  try {
    fs.rmSync(path, { recursive: true, force: true });
  } catch {
    // The staging folder is hidden, and the next change removes it.
  }
}

function applySteps(root: string, steps: readonly FileStep[], holdsLock: () => boolean): boolean {
  const origins = steps.flatMap((step) => (step.type === "replace" ? [step.origin] : []));
  if (!origins.every(isCurrent)) return false;
  checkSteps(root, steps);
  const stage = join(root, `.stage-${randomBytes(4).toString("hex")}.perseus-tmp`);
  const staged = (i: number): string => join(stage, String(i));
  fs.mkdirSync(stage);
  try {
    for (const [i, step] of steps.entries()) {
      if (!holdsLock()) return false;
      withWriteErrors(step.path, () => stageContent(step, staged(i)));
    }
    // git and other editors ignore the lock, so check that the files are unchanged.
    if (!holdsLock() || !origins.every(isCurrent)) return false;
    for (const [i, step] of steps.entries()) {
      if (!holdsLock())
        throw new PerseusError("conflict", `Another program took over ${root} during the change. Try again.`);
      withWriteErrors(step.path, () => perform(step, staged(i)));
    }
    return true;
  } finally {
    discard(stage);
  }
}

/**
 * Runs `work` with the folder locked against other Perseus processes, and repeats it until it returns true.
 */
export async function changeFolder(folder: string, work: (apply: ApplySteps) => boolean): Promise<void> {
  const root = realPath(folder);
  const attempt = (): boolean => {
    let isDone = false;
    // The temporary file stays empty, and serves only as a lock.
    tryReplaceLocked(join(root, "folder"), (lock) => {
      const renew = (): boolean => {
        fs.futimesSync(lock, new Date(), new Date());
        return fs.fstatSync(lock).nlink > 0;
      };
      for (const name of fs.readdirSync(root)) if (STAGE.test(name)) discard(join(root, name));
      isDone = work((steps) => steps.length === 0 || applySteps(folder, steps, renew));
      return false;
    });
    return isDone;
  };
  for (const pause of attemptUntilDone(folder, () => withWriteErrors(folder, attempt))) await sleep(pause);
}
