// All access to the files, sockets, process variables and commands that a request names goes through a gate. It
// resolves symlinks, asks its policy (from the editor or the command line), and only then allows the access.

import { basename, dirname, join } from "node:path";
import { PerseusError } from "../errors";
import { oneLine } from "../text";
import type { Warn } from "../warn";
import { statsOf } from "./inspect";
import { belongsToProject, realPath } from "./project";
import { encodingWarningOf, readAsBufferText } from "./text-file";
import { resolveWriteTarget } from "./write-target";

export type ReadKind = "file" | "environment" | "schema" | "script";

/** An access to this machine that may need permission. */
export interface Access {
  kind: ReadKind | "socket" | "process variable" | "command" | "write" | "overwrite";
  /** A path with symlinks resolved, a name, or the text of a command. */
  target: string;
  /** The absolute path before links were followed. */
  unresolvedPath?: string;
  /** The target as the request writes it. Without this, it cannot count as typed by the user. */
  asWritten?: string;
  /** For a write: `target`, with `*` for the parts that change on each send. */
  pattern?: string;
}

export interface Policy {
  allows(access: Access): boolean;
  /** Resolves if the user allows these, and throws if not. Absent if there is no user to ask. */
  ask?(accesses: readonly Access[]): Promise<void>;
  /** Why an access is refused, and how to allow it. */
  explain?(access: Access): string;
  /** The result is only displayed, so a placeholder may replace a refused value. */
  isForDisplay?: boolean;
  warn?: Warn;
  /** Returns the local copy of a URL that the user has fetched. The gate never uses the network. */
  fetchedCopy?(url: string): string | undefined;
  /** Returns the URL of the description of a known server, such as `localhost:8000`. */
  descriptionUrlOf?(server: string): string | undefined;
}

export const NEEDS_PERMISSION = "needs permission";

export class PermissionError extends PerseusError {
  constructor(
    readonly access: Access,
    message: string,
    line?: number,
  ) {
    super("file", message, line);
  }
}

/** Such as "the file /etc/hosts". */
export function describeAccess({ kind, target }: Access): string {
  // The arguments may be secret, as all of a `.env` is. Only the permission prompt shows them.
  if (kind === "command") return `the command "${oneLine(target.replace(/[\s=].*/s, " …"))}"`;
  const noun =
    kind === "process variable"
      ? "environment variable"
      : kind === "socket" || kind === "schema"
        ? kind
        : "file";
  return `the ${noun} ${oneLine(target)}`;
}

export function needsPermission(access: Access): string {
  return `Using ${describeAccess(access)} ${NEEDS_PERMISSION}.`;
}

/** On Windows, merely looking at such a path connects to another machine. */
const NETWORK_PATH = /^\\\\(?![.?]\\(?!UNC\\))/i;

export function readAccess(kind: ReadKind, path: string, asWritten?: string): Access {
  return { kind, target: NETWORK_PATH.test(path) ? path : realPath(path), unresolvedPath: path, asWritten };
}

export class Gate {
  /** What the user has allowed through this gate, whether or not the policy remembers it. */
  readonly #answered = new Set<string>();

  constructor(readonly policy: Policy) {}

  allows(access: Access): boolean {
    return this.#answered.has(`${access.kind} ${access.target}`) || this.policy.allows(access);
  }

  require(access: Access): void {
    if (this.allows(access)) return;
    throw new PermissionError(access, this.policy.explain?.(access) ?? needsPermission(access));
  }

  /** Checks that a file may be read, and returns its real path. The caller reports a missing file. */
  checkRead(kind: ReadKind, path: string, asWritten?: string): string {
    const access = readAccess(kind, path, asWritten);
    if (NETWORK_PATH.test(path)) this.require(access);
    const stats = statsOf(access.target);
    // A pipe or a device may never end.
    if (stats && !stats.isFile())
      throw new PerseusError("file", `Cannot read ${path}: it is not a regular file.`);
    if (stats) this.require(access);
    // The other kinds are always text.
    if (stats && kind !== "file") this.warnOfGuessedEncoding(access.target);
    return access.target;
  }

  /** The text with LF line ends, as a buffer would hold it. */
  readText(kind: ReadKind, path: string, asWritten?: string): string {
    const target = this.checkRead(kind, path, asWritten);
    this.warnOfGuessedEncoding(target);
    return readAsBufferText(target);
  }

  warnOfGuessedEncoding(path: string): void {
    this.warn(this.policy.warn && encodingWarningOf(path));
  }

  warn(message: string | undefined): void {
    if (message) this.policy.warn?.(message);
  }

  /** Checks that `path` may be written, and returns its real path. See `Access` for `pattern`. */
  checkWrite(path: string, overwrites: boolean, pattern = path, asWritten?: string): string {
    const access = writeAccess(path, overwrites, pattern, asWritten);
    if (NETWORK_PATH.test(path)) this.require(access);
    const stats = statsOf(access.target);
    if (stats?.isDirectory())
      throw new PerseusError("file", `Cannot write ${path}: this is a folder. Name a file.`);
    if (stats && !stats.isFile() && !path.startsWith("/dev/"))
      throw new PerseusError("file", `Cannot write ${path}: it is not a regular file. Name a file.`);
    this.require(access);
    return access.target;
  }

  processVariable(name: string): string | undefined {
    if (process.env[name] !== undefined)
      this.require({ kind: "process variable", target: name, asWritten: name });
    return process.env[name];
  }

  /** Throws unless the user allows all of these. */
  async ask(accesses: readonly Access[]): Promise<void> {
    const open = accesses.filter((access) => !this.allows(access));
    if (open.length === 0) return;
    if (!this.policy.ask) return open.forEach((access) => void this.require(access));
    await this.policy.ask(open);
    for (const { kind, target } of open) this.#answered.add(`${kind} ${target}`);
  }

  /**
   * Runs `work`, and retries after the user allows an access that stopped it. `work` must have no side
   * effects.
   */
  async retryWithPermission<T>(work: () => T | Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await work();
      } catch (error) {
        if (!(error instanceof PermissionError && this.policy.ask) || this.allows(error.access)) throw error;
        await this.ask([error.access]);
      }
    }
  }
}

export function writeAccess(path: string, overwrites: boolean, pattern = path, asWritten?: string): Access {
  const kind = overwrites ? "overwrite" : "write";
  if (NETWORK_PATH.test(path)) return { kind, target: path, unresolvedPath: path, asWritten, pattern: path };
  // Creating a file never replaces a symlink, so only its folder is resolved.
  const resolveTarget = (each: string): string =>
    overwrites ? resolveWriteTarget(each) : join(resolveWriteTarget(dirname(each)), basename(each));
  const [target, targetPattern] = [resolveTarget(path), resolveTarget(pattern)];
  const patternApplies = dirname(targetPattern) === dirname(target) && !(overwrites && statsOf(target));
  return { kind, target, unresolvedPath: path, asWritten, pattern: patternApplies ? targetPattern : target };
}

/** Reading a file of the project needs no permission. `root` is a real path. */
export function readsProjectFile(root: string, { kind, target }: Access): boolean {
  return ["file", "environment", "schema", "script"].includes(kind) && belongsToProject(root, target);
}

/** Allows everything. It is for a file that the user asked to run. */
export const OPEN_GATE = new Gate({ allows: () => true });

export const CLOSED_GATE = new Gate({ allows: () => false });
