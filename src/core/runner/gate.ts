import { resolve } from "node:path";
import { type Access, describeAccess, Gate, needsPermission, type Policy } from "../base/files/gate";
import { isInside, realPath } from "../base/files/project";
import { isSocketFile } from "../wire/http/unix-socket";
import type { OptionsWithFiles } from "./options";

/**
 * The command line trusts the file that it runs. `--no-insecure-file-read` limits access to the working
 * directory, after resolving symlinks. The project's environments and files named in options stay allowed.
 */
function filePolicy(options: OptionsWithFiles, root: string): Policy {
  if (options.insecureFileRead !== false) return { allows: () => true };
  const real = (path: string): string => realPath(resolve(path));
  const folder = real(options.workingDir || ".");
  const { collection, environment, globals, envFile, privateEnvFile } = options;
  const named = [
    collection,
    environment?.replace(/#[^#]*$/, ""),
    environment,
    globals,
    envFile,
    privateEnvFile,
  ].flatMap((path) => (path ? real(path) : []));
  const allows = ({ kind, target }: Access): boolean => {
    if (kind === "process variable") return true;
    if (kind === "socket" && !isSocketFile(target)) return false;
    if (kind === "environment" && (named.includes(target) || isInside(real(root), target))) return true;
    return isInside(folder, target) || (kind !== "write" && kind !== "overwrite" && named.includes(target));
  };
  const explain = ({ target }: Access): string =>
    `Not sent: ${target} is outside the working directory ${folder}. Move it there, or leave out --no-insecure-file-read.`;
  return { allows, explain };
}

/** A server's text never becomes a command, and never decides which of the user's commands runs. */
function commandPolicy({ allowExec, collectionOrigin, hasDownloadedVariables }: OptionsWithFiles): Policy {
  const isDownloaded = collectionOrigin === "network" || hasDownloadedVariables;
  return {
    allows: () => allowExec === true && !isDownloaded,
    explain: (access) =>
      isDownloaded
        ? `Not sent: a run with a downloaded collection or environment cannot start ${describeAccess(access)}, even with --allow-exec. Save the download as a file, or give the value with --env-var.`
        : `Not sent: it needs ${describeAccess(access)}. Allow commands with --allow-exec (in the library, allowExec: true).`,
  };
}

export function runGate(options: OptionsWithFiles, root: string): Gate {
  const [files, commands] = [filePolicy(options, root), commandPolicy(options)];
  const policyFor = ({ kind }: Access): Policy => (kind === "command" ? commands : files);
  return new Gate({
    allows: (access) => policyFor(access).allows(access),
    explain: (access) => policyFor(access).explain?.(access) ?? needsPermission(access),
    warn: options.warn,
    ...options.serverDescription?.servers.policy(),
  });
}
