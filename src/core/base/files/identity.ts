// One file can be spelled in many ways. Each path gets its identity where it enters Perseus (a parameter from
// the editor, a URI or an argument), so that the rest of the code can compare paths as strings.
import { lstatSync, realpathSync } from "node:fs";
import nativePath, { type PlatformPath } from "node:path";
import { groupBy } from "../lists";
import { memoized } from "../memo";
import { isFolder, readableEntries } from "./inspect";
import { isInside, projectAround } from "./project";
import { canonicalPath } from "./windows-path";

/** What `pathIdentity` asks of a file system. */
export interface Disk {
  path: PlatformPath;
  /** Follows links, and gives each name as it is stored. Returns undefined if there is no such file. */
  realPath(path: string): string | undefined;
  isLink(path: string): boolean;
  isFolder(path: string): boolean;
  namesIn(folder: string): string[];
  projectAround(folder: string, cwd?: string): string | undefined;
}

function attempt<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}

const NATIVE_DISK: Disk = {
  path: nativePath,
  realPath: (path) => attempt(() => realpathSync.native(path)),
  isLink: (path) => attempt(() => lstatSync(path).isSymbolicLink()) ?? false,
  isFolder,
  namesIn: (folder) => readableEntries(folder).map(({ name }) => name),
  projectAround,
};

/** These name a process's open files, such as a shell's `<(command)`, and are recognised by their spelling. */
const DESCRIPTOR = /^\/(dev\/fd|proc\/self)\//;

/** The real path of a link names its target, so the link's own name is looked up in its folder. */
function storedName(folder: string, name: string, disk: Disk): string {
  const folded = (text: string): string => text.normalize().toLowerCase();
  const names = disk.namesIn(folder);
  return names.includes(name) ? name : (names.find((each) => folded(each) === folded(name)) ?? name);
}

function identify(spelled: string, cwd: string | undefined, disk: Disk): string {
  const { basename, dirname, join } = disk.path;
  const real = disk.realPath(spelled);
  if (real === spelled) return real;
  // A mapped drive keeps its letter, since the gate does not follow links on a network path.
  if (dirname(spelled) === spelled) return real && !real.startsWith("\\\\") ? real : spelled;
  const [folder, name] = [identify(dirname(spelled), cwd, disk), basename(spelled)];
  if (!disk.isLink(spelled)) return join(folder, real ? basename(real) : name);
  if (real && disk.isFolder(real)) {
    const project = disk.projectAround(folder, cwd);
    if (project === undefined || isInside(disk.realPath(project) ?? project, real, disk.path)) return real;
  }
  return join(folder, storedName(folder, name, disk));
}

/**
 * The one spelling of a path: absolute, with links to folders resolved, the disk's own case and Unicode form,
 * and the system's slash. The file need not exist.
 *
 * Two kinds of link keep their own name, and the gate decides on their targets: a link to a file, and a link
 * that leads out of its project, whose files still use that project's variables and permissions. `cwd` counts
 * as a project, as it does for `projectRoot`.
 */
export function pathIdentity(given: string, cwd?: string, disk = NATIVE_DISK): string {
  const spelled = canonicalPath(disk.path.resolve(canonicalPath(given, disk.path)), disk.path);
  return DESCRIPTOR.test(spelled) ? spelled : identify(spelled, cwd, disk);
}

/** Like `pathIdentity`, but keeps a trailing slash, which asks for a new folder. */
export function destinationIdentity(given: string, cwd?: string): string {
  const identity = pathIdentity(given, cwd);
  return /[/\\]$/.test(given) ? nativePath.join(identity, nativePath.sep) : identity;
}

/** The identity of a name from a state file, which earlier releases stored as given. It need not be a path. */
export function storedIdentity(name: string): string {
  return nativePath.isAbsolute(name) ? pathIdentity(name) : name;
}

const keysByIdentity = memoized((record: object) => groupBy(Object.keys(record), storedIdentity));

/** The keys of a stored record that stand for the file at `path`. If `path` is itself a key, it comes first. */
export function storedKeysOf(record: object, path: string): string[] {
  const others =
    keysByIdentity(record)
      .get(path)
      ?.filter((key) => key !== path) ?? [];
  return Object.hasOwn(record, path) ? [path, ...others] : others;
}

/** The value that a record holds for a file, under any spelling. */
export function storedValueOf<T>(record: Record<string, T>, path: string): T | undefined {
  const [key = path] = storedKeysOf(record, path);
  return record[key];
}
