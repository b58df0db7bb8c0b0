import type { PlatformPath } from "node:path";
import * as nativePath from "node:path";

/** Postman and URLs put a slash before a drive: `/C:/a`. Windows would look for a folder "C:". */
export function withoutSlashBeforeDrive(file: string, path: PlatformPath = nativePath): string {
  return path.sep === "\\" ? file.replace(/^[/\\](?=[A-Za-z]:[/\\])/, "") : file;
}

/** Normalizes a Windows path, since Neovim writes `c:/a` and Node writes `C:\a`. */
export function canonicalPath(file: string, path: PlatformPath = nativePath): string {
  if (path.sep !== "\\") return file;
  return path
    .normalize(withoutSlashBeforeDrive(file, path))
    .replace(/^[a-z]:/, (drive) => drive.toUpperCase());
}

/** Like `relative`, but with `/` on every system, as a file that others read needs it. */
export function relativeWithSlashes(from: string, to: string): string {
  return nativePath.relative(from, to).replaceAll(nativePath.sep, "/");
}
