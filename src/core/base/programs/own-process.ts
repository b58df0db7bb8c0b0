// Starting another of Perseus's programs, with the Node that runs this one.
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { installedPath } from "../install";

export type BundledProcess = ChildProcessWithoutNullStreams;

/** `name` is a program in dist/. It gets no environment but `env`. */
export function startBundledProgram(name: string, env: NodeJS.ProcessEnv): BundledProcess {
  return spawn(process.execPath, [installedPath("src", "launch.cjs"), name], { env, windowsHide: true });
}
