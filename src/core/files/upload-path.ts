import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

/** Undoes what file managers and terminals do to a dropped path: quotes, `\ ` and `file://`. */
export function cleanPastedPath(text: string): string {
  const quoted = /^(['"])(.+)\1$/s.exec(text);
  const path = quoted?.[2]?.replaceAll("'\\''", "'") ?? text;
  if (path.startsWith("file://")) {
    try {
      return fileURLToPath(path);
    } catch {
      return path;
    }
  }
  const isWindowsPath = /^[A-Za-z]:\\|^\\\\|\\\w/.test(path);
  return quoted || isWindowsPath ? path : path.replace(/\\(\W)/g, "$1");
}

export function expandHome(path: string): string {
  return /^~([/\\]|$)/.test(path) ? join(homedir(), path.slice(1)) : path;
}

/** The path in the first of `folders` that has it, else where the first would have it. */
export function locateFile(path: string, folders: readonly string[]): string {
  const expanded = expandHome(path);
  const candidates = folders.map((folder) => resolve(folder, expanded));
  return candidates.find((candidate) => existsSync(candidate)) ?? candidates[0] ?? resolve(expanded);
}
