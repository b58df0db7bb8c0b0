// Finding the file that a typed, pasted or stored path refers to.
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import type { PlatformPath } from "node:path";
import * as nativePath from "node:path";
import { fileURLToPath } from "node:url";
import { PerseusError } from "../errors";
import { oneLine } from "../text";
import { withoutSlashBeforeDrive } from "./windows-path";

/** Undoes what file managers and terminals do to a dropped path: quotes, `\ ` and `file://`. */
export function cleanPastedPath(text: string, { sep }: PlatformPath = nativePath): string {
  const quoted = /^(['"])(.+)\1$/s.exec(text);
  const path = quoted?.[2]?.replaceAll("'\\''", "'") ?? text;
  if (path.startsWith("file://")) {
    try {
      return fileURLToPath(path);
    } catch {
      return path;
    }
  }
  // No shell escapes a letter. On Windows, only an escaped space shows that the path came from a Unix shell.
  const isWindowsPath =
    /^[A-Za-z]:\\|^\\\\|\\[\p{L}\p{N}_]/u.test(path) || (sep === "\\" && !path.includes("\\ "));
  return quoted || isWindowsPath ? path : path.replace(/\\(\W)/g, "$1");
}

export function expandHome(path: string): string {
  return /^~([/\\]|$)/.test(path) ? nativePath.join(homedir(), path.slice(1)) : path;
}

/** Lists the absolute paths that `file` may mean, the most likely first. */
export function candidatePaths(
  file: string,
  folders: readonly string[],
  path: PlatformPath = nativePath,
): string[] {
  const expanded = withoutSlashBeforeDrive(expandHome(file), path);
  // A teammate on Windows stores `files\a.png`.
  const variants = new Set([expanded, expanded.replaceAll("\\", path.sep)]);
  return [...variants].flatMap((each) =>
    (folders.length > 0 ? folders : [""]).map((folder) => path.resolve(folder, each)),
  );
}

/** Resolves `path` against the first of `folders` in which it exists, or else against the first folder. */
export function locateFile(path: string, folders: readonly string[]): string {
  const candidates = candidatePaths(path, folders);
  // With only one candidate, do not touch the disk before the gate has allowed it.
  if (new Set(candidates).size === 1) return candidates[0] ?? path;
  return candidates.find((place) => existsSync(place)) ?? candidates[0] ?? path;
}

/** Throws if the user gave a URL for a path, since `http://host/x` would be read as a folder `http:`. */
export function requireLocalPath(path: string): string {
  // A scheme has at least two letters, unlike a Windows drive. The second slash may have been dropped.
  if (!/^[a-z][a-z\d+.-]+:\//i.test(path)) return path;
  throw new PerseusError("usage", `${oneLine(path)} is a URL. Give the path of a file on this machine.`);
}
