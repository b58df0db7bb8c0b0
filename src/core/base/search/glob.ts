// Lists the files that a folder or a glob stands for, and notices when that list changes.

import type { Dirent } from "node:fs";
import { join, sep } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { PerseusError } from "../errors";
import { stampOf } from "../files/cache";
import { exists, readableEntries } from "../files/inspect";
import { isInside } from "../files/project";
import { candidatePaths, locateFile } from "../files/upload-path";
import { relativeWithSlashes } from "../files/windows-path";
import { lazy } from "../lazy";
import { testWithin } from "../schema/patterns";

const picomatch = lazy<typeof import("picomatch")>(() => require("picomatch"));

const GLOB_SYNTAX = /[*?[{]|[!@+]\(/;
const SKIPPED_FOLDER = /^(?:\..*|node_modules)$/;
const MAX_FOLDERS = 5000;
const MAX_FILES = 2000;
const FOLDERS_AT_A_TIME = 50;
const MATCH_TIMEOUT_MS = 1000;

/**
 * Splits an absolute path into a folder and the glob below it, which is "" for a plain path. A name that
 * exists, such as `[id]`, is never a glob.
 */
export function splitGlob(path: string): { base: string; glob: string } {
  const names = path.split(sep);
  // On Windows, merely looking at a network path connects to another machine.
  const isLiteral = (i: number): boolean =>
    !path.startsWith("\\\\") && exists(names.slice(0, i + 1).join(sep));
  const at = names.findIndex((name, i) => i > 0 && GLOB_SYNTAX.test(name) && !isLiteral(i));
  if (at === -1) return { base: path, glob: "" };
  return { base: names.slice(0, at).join(sep) + (at === 1 ? sep : ""), glob: names.slice(at).join("/") };
}

/** Like `locateFile`, but a glob starts in the first of `folders` that has its leading folder. */
export function locateFileOrGlob(path: string, folders: readonly string[]): string {
  const file = locateFile(path, folders);
  if (!splitGlob(file).glob || file.startsWith("\\\\")) return file;
  return candidatePaths(path, folders).find((each) => exists(splitGlob(each).base)) ?? file;
}

/** Tests absolute paths. A plain path matches itself and all that is below it. */
export function pathMatcher(pattern: string): (path: string) => boolean {
  const { base, glob } = splitGlob(pattern);
  if (!glob) return (path) => isInside(base, path);
  const regex = picomatch().makeRe(glob, { dot: true, windows: false });
  return (path) => {
    // The glob may come from someone else's file.
    const matches =
      isInside(base, path) && testWithin(MATCH_TIMEOUT_MS, regex, relativeWithSlashes(base, path));
    if (matches === undefined)
      throw new PerseusError("usage", `${pattern} takes too long to match. Write a simpler glob.`);
    return matches;
  };
}

/** Hidden folders, `node_modules` and links to folders are not entered. */
export class FileSearch {
  /** The folders that were listed. `stamp` is absent if the folder had only just changed. */
  readonly #folders = new Map<string, { stamp?: string; names: string }>();

  /** Only files whose names match `wanted` count. */
  constructor(private readonly wanted: RegExp) {}

  #list(folder: string): Dirent[] {
    const { stamp, isSettled } = stampOf(folder);
    const entries = readableEntries(folder).filter((entry) =>
      entry.isDirectory() ? !SKIPPED_FOLDER.test(entry.name) : this.wanted.test(entry.name),
    );
    const names = entries.map(({ name }) => name).join("/");
    this.#folders.set(folder, { stamp: isSettled ? stamp : undefined, names });
    return entries;
  }

  /** The sorted files of a folder or glob. The caller must have checked that its base may be listed. */
  async find(pattern: string): Promise<string[]> {
    const { base, glob } = splitGlob(pattern);
    const matches = pathMatcher(pattern);
    const maxDepth = !glob || glob.includes("**") ? Infinity : glob.split("/").length;
    const tooWide = (what: string): PerseusError =>
      new PerseusError("usage", `${pattern} covers over ${what}. Name a narrower folder or glob.`);
    const files: string[] = [];
    const folders = [{ folder: base, depth: 1 }];
    for (const [i, { folder, depth }] of folders.entries()) {
      for (const entry of this.#list(folder)) {
        const path = join(folder, entry.name);
        if (entry.isDirectory() && depth < maxDepth) folders.push({ folder: path, depth: depth + 1 });
        else if (!entry.isDirectory() && matches(path)) files.push(path);
        if (files.length > MAX_FILES) throw tooWide(`${MAX_FILES} files`);
      }
      if (folders.length > MAX_FOLDERS) throw tooWide(`${MAX_FOLDERS} folders`);
      if (i % FOLDERS_AT_A_TIME === 0) await nextTurn();
    }
    return files.sort();
  }

  /** Whether a wanted file or a folder was added or removed, in the first `limit` folders. */
  hasChanged(limit: number): boolean {
    let count = 0;
    for (const [folder, old] of this.#folders) {
      if (count++ >= limit) break;
      if (old.stamp === stampOf(folder).stamp) continue;
      this.#list(folder);
      if (this.#folders.get(folder)?.names === old.names) continue;
      // The answer must stay the same for the next caller.
      this.#folders.set(folder, old);
      return true;
    }
    return false;
  }
}
