// Finding a project's root folder and listing its files.
import { existsSync, promises, realpathSync } from "node:fs";
import { homedir } from "node:os";
import nativePath, { dirname, join, type PlatformPath, resolve } from "node:path";
import { memoizedByText } from "../lru";
import { git } from "../programs/git";
import { foldersUpFrom } from "./inspect";

const MAX_WALKED_FILES = 50_000;
const SKIPPED_FOLDERS =
  /^(\.(?!(?:perseus|resources)$).*|node_modules|vendor|target|dist|build|venv|__pycache__)$/;

/**
 * Returns the nearest folder, from `start` upwards, that holds `.git` or `.perseus`. Without one, it returns
 * `cwd` if `start` is inside it, and otherwise `start`. The home folder is never taken for a project.
 */
export function projectRoot(start: string, cwd = start): string {
  return projectAround(start, cwd) ?? start;
}

/** Like `projectRoot`, but returns undefined for a folder that is in no project. */
export function projectAround(start: string, cwd?: string): string | undefined {
  const home = realHome();
  const isTooWide = (folder: string): boolean => dirname(folder) === folder || realPath(folder) === home;
  for (let folder = start; !isTooWide(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, ".git")) || existsSync(join(folder, ".perseus"))) return folder;
  }
  return cwd !== undefined && isInside(cwd, start) && !isTooWide(cwd) ? cwd : undefined;
}

export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

/** `$HOME` may be a link, or end in a slash. */
const resolveHome = memoizedByText(1, (home) => realPath(resolve(home)));
const realHome = (): string => resolveHome(homedir());

/**
 * Whether a real path is in the project. A root of `/` holds no files, and one at or above `$HOME` none in `$HOME`.
 */
export function belongsToProject(root: string, path: string): boolean {
  const home = realHome();
  return isInside(root, path) && dirname(root) !== root && !(isInside(root, home) && isInside(home, path));
}

export function isInside(folder: string, path: string, platform: PlatformPath = nativePath): boolean {
  const route = platform.relative(folder, path);
  return route !== ".." && !route.startsWith(`..${platform.sep}`) && !platform.isAbsolute(route);
}

export async function walk(root: string): Promise<string[]> {
  const files: string[] = [];
  const folders = [root];
  for (const folder of folders) {
    for (const entry of await promises.readdir(folder, { withFileTypes: true }).catch(() => [])) {
      if (!entry.isDirectory()) files.push(join(folder, entry.name));
      else if (!SKIPPED_FOLDERS.test(entry.name)) folders.push(join(folder, entry.name));
    }
    if (files.length + folders.length > MAX_WALKED_FILES) break;
  }
  return files;
}

/** Lists the files that git does not ignore. Without git, it skips build and dependency folders. */
export async function projectFiles(root: string): Promise<string[]> {
  const files = await git(root, "ls-files", "-z", "--cached", "--others", "--exclude-standard").then(
    (listing) => listing.split("\0").flatMap((name) => (name ? [join(root, name)] : [])),
    () => walk(root),
  );
  return [...new Set(files)].sort();
}

/** `folder` and those above it, as far as they are in the project. */
export function foldersUpToRoot(folder: string, root: string): string[] {
  return isInside(root, folder) ? foldersUpFrom(folder, root) : [folder];
}
