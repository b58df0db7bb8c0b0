// Runs git safely in an untrusted repository.
import { execFile, spawnSync } from "node:child_process";
import { delimiter } from "node:path";
import { promisify } from "node:util";
import { findProgram, programFolders } from "./find";

/** A repository's config can name programs to run, and may come in an archive or in a clone's subfolder. */
const SAFE_SETTINGS = [
  // Before git 2.36, `false` would be the name of a program.
  "core.fsmonitor=",
  // Do not treat such a subfolder as a bare repository.
  "safe.bareRepository=explicit",
].flatMap((setting) => ["-c", setting]);

function spawnOptions() {
  const env = {
    ...process.env,
    // `git` may be a script that starts other programs.
    PATH: programFolders().join(delimiter),
    // Even a listing fetches a missing .gitignore of a partial clone, by a command from the config.
    GIT_NO_LAZY_FETCH: "1",
    // The same for a git that is too old to know that variable.
    GIT_ALLOW_PROTOCOL: "",
  };
  return { env, maxBuffer: 2 ** 30, windowsHide: true };
}

export function hasGit(): boolean {
  return findProgram("git") !== undefined;
}

/** Returns git's stdout. Rejects if git fails or is not installed. */
export async function git(cwd: string, ...args: string[]): Promise<string> {
  const program = findProgram("git");
  if (!program) throw new Error("git was not found.");
  const options = { ...spawnOptions(), cwd, maxBuffer: 2 ** 28 };
  return (await promisify(execFile)(program, [...SAFE_SETTINGS, ...args], options)).stdout;
}

/** For binary output. Returns undefined if git is not installed or was killed. */
export function gitBytes(...args: string[]): { status: number; stdout: Buffer } | undefined {
  const program = findProgram("git");
  if (!program) return undefined;
  const { status, stdout } = spawnSync(program, [...SAFE_SETTINGS, ...args], spawnOptions());
  return status === null ? undefined : { status, stdout };
}
