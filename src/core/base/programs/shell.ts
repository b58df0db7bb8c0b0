// Runs a command line in the user's shell. The caller must have asked the gate.
import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { delimiter, isAbsolute, join } from "node:path";
import type { Readable } from "node:stream";
import { messageOf } from "../errors";
import { formatDuration, formatSize } from "../text";
import { timer } from "../timer";
import { programFolders } from "./find";

const MAX_OUTPUT_BYTES = 1024 ** 2;
/** A daemon that the command started may keep the pipes open forever. */
const DRAIN_MS = 500;
const IS_WINDOWS = process.platform === "win32";

interface ShellOptions {
  cwd: string;
  signal: AbortSignal;
  /** 0 means no limit. */
  timeoutMs: number;
  input?: string | Uint8Array;
}

interface ShellResult {
  stdout: string;
  stderr: string;
  /** Such as "exited with status 1". Absent after a success. */
  problem?: string;
  isTimedOut?: boolean;
}

const running = new Set<ChildProcess>();

function killWithChildren({ pid }: ChildProcess): void {
  if (pid === undefined) return;
  try {
    if (!IS_WINDOWS) return void process.kill(-pid, "SIGKILL");
    const taskkill = join(process.env.SystemRoot ?? "C:\\Windows", "System32", "taskkill.exe");
    spawnSync(taskkill, ["/pid", String(pid), "/t", "/f"], { windowsHide: true });
  } catch {
    // They have all ended already.
  }
}

function killAll(): void {
  running.forEach(killWithChildren);
}

function start(command: string, cwd: string) {
  const { SHELL = "" } = process.env;
  return spawn(command, {
    cwd,
    shell: IS_WINDOWS || !isAbsolute(SHELL) || SHELL,
    // A program is never looked for in the project's folder.
    env: { ...process.env, PATH: programFolders().join(delimiter), NoDefaultCurrentDirectoryInExePath: "1" },
    // In a process group of its own, it can be killed with its children.
    detached: !IS_WINDOWS,
    windowsHide: true,
  });
}

/** Never rejects. After `signal` or a limit, the command is killed with its children. */
export function runInShell(
  command: string,
  { cwd, signal, timeoutMs, input }: ShellOptions,
): Promise<ShellResult> {
  if (signal.aborted) return Promise.resolve({ stdout: "", stderr: "", problem: "was cancelled" });
  return new Promise((resolve) => {
    const child = start(command, cwd);
    if (running.size === 0) process.on("exit", killAll);
    running.add(child);
    const timers: (NodeJS.Timeout | undefined)[] = [];
    const finish = (problem?: string, isTimedOut?: boolean): void => {
      if (!running.delete(child)) return;
      if (running.size === 0) process.off("exit", killAll);
      timers.forEach(clearTimeout);
      signal.removeEventListener("abort", cancel);
      for (const stream of child.stdio) stream?.destroy();
      resolve({ stdout: stdout(), stderr: stderr(), problem, isTimedOut });
    };
    const stop = (problem: string, isTimedOut?: boolean): void => {
      killWithChildren(child);
      finish(problem, isTimedOut);
    };
    const cancel = (): void => stop("was cancelled");
    const collect = (stream: Readable): (() => string) => {
      const chunks: Buffer[] = [];
      let size = 0;
      stream.on("data", (chunk: Buffer) => {
        size += chunk.length;
        if (size > MAX_OUTPUT_BYTES) stop(`printed more than ${formatSize(MAX_OUTPUT_BYTES)}`);
        else chunks.push(chunk);
      });
      return () => Buffer.concat(chunks).toString();
    };
    const [stdout, stderr] = [collect(child.stdout), collect(child.stderr)];
    const onEnd = (): void => {
      const { exitCode, signalCode } = child;
      if (signalCode) finish(`was ended by ${signalCode}`);
      else finish(exitCode === 0 ? undefined : `exited with status ${exitCode}`);
    };

    signal.addEventListener("abort", cancel);
    timers.push(timer(() => stop(`took longer than ${formatDuration(timeoutMs)}`, true), timeoutMs));
    child.on("error", (error) => finish(`could not start (${messageOf(error)})`));
    // `setImmediate` lets what is already in the pipes be read first.
    child.on(
      "exit",
      () => running.has(child) && timers.push(setTimeout(() => setImmediate(onEnd), DRAIN_MS)),
    );
    child.on("close", onEnd);
    // A command need not read its input.
    child.stdin.on("error", () => {}).end(input);
  });
}
