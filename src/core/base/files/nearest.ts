import { type Dirent, readdirSync, statSync } from "node:fs";
import { dirname } from "node:path";

/** A folder and those above it, as far as `root` if that is among them. */
export function foldersUpFrom(folder: string, root?: string): string[] {
  const isLast = folder === root || folder === dirname(folder);
  return isLast ? [folder] : [folder, ...foldersUpFrom(dirname(folder), root)];
}

export function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    // A part of the path is a file, or is closed to us.
    return false;
  }
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
  } catch {
    return false;
  }
}

/** None for a folder that cannot be read, as while git replaces it. */
export function readableEntries(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
