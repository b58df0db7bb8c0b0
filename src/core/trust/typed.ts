// Decides whether the user typed a path or name, which then needs no prompt. In doubt, the answer is no.

import { dirname } from "node:path";
import type { Access } from "../base/files/gate";
import { realPath } from "../base/files/project";
import { escapeRegExp } from "../base/text";

/** A buffer's text, and the saved text that it was loaded from: as shown, as normalized and as on disk. */
export interface UnsavedEdit {
  text: string;
  saved: string[];
}

/** The part of `path` below the project root, which may itself be reached through a symlink. */
export function pathWithinProject(root: string, path: string): string | undefined {
  for (let folder = dirname(path); dirname(folder) !== folder; folder = dirname(folder))
    if (realPath(folder) === root) return path.slice(folder.length);
  return undefined;
}

/** Whether a symlink in the project redirects the path. The user may not know of that link. */
export function isRedirectedBySymlink(root: string, { unresolvedPath, target }: Access): boolean {
  const route = unresolvedPath === undefined ? undefined : pathWithinProject(root, unresolvedPath);
  return route !== undefined && target !== root + route;
}

/** Whether the whole name is in the buffer, and nowhere in the saved text. */
export function isTyped({ kind, asWritten }: Access, { text, saved }: UnsavedEdit): boolean {
  if (!asWritten) return false;
  const name = escapeRegExp(asWritten);
  if (kind === "process variable") {
    const use = new RegExp(`processEnv\\s+%?${name}\\s*\\}`);
    return use.test(text) && !saved.some((each) => use.test(each));
  }
  const whole = new RegExp(`(?<=^|[\\s@=<>!:"']|unix)${name}(?=["']?(?:\\s*$|[;#:]))`, "m");
  return whole.test(text) && !saved.some((each) => each.includes(asWritten));
}
