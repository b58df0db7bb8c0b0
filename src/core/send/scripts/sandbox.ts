// The script process, as Perseus sees it. A process of its own can be killed whatever a script does.

import { type ChildProcess, fork } from "node:child_process";
import { messageOf, PerseusError } from "../../base/errors";
import { installedPath } from "../../base/install";
import type { Json } from "../../base/json/value";
import { type Script, titleOfScript } from "../../request/tree/inheritance";
import { abortReason } from "../../wire/http/failures";
import type { Seat, Session } from "../exchange/session";
import {
  BOOT_LIMIT_MS,
  type FromSandbox,
  type ScriptCall,
  type ScriptResult,
  type ScriptTask,
  type ToSandbox,
} from "./protocol";

const BUSY_LIMIT_MS = 10_000;
/** A longer timer would fire at once. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1 - BOOT_LIMIT_MS;

interface Sandbox {
  child?: ChildProcess;
  /** Scripts share a sandbox's globals, so they run one at a time. */
  queue?: Promise<unknown>;
}

const usual: Sandbox = {};
const others = new WeakMap<object, Sandbox>();

/** Each owner has a process of its own. */
function sandboxOf(owner: object | undefined): Sandbox {
  if (!owner) return usual;
  const sandbox = others.get(owner) ?? {};
  others.set(owner, sandbox);
  return sandbox;
}

export function closeSandbox(owner: object): void {
  others.get(owner)?.child?.kill("SIGKILL");
  others.delete(owner);
}

/** Starts the process if it is not running. It boots in the background. */
export function warmUp(owner?: object): ChildProcess {
  const sandbox = sandboxOf(owner);
  if (sandbox.child) return sandbox.child;
  // No environment: a script that escapes the sandbox should find no secrets there.
  const env = { TZ: process.env.TZ, SystemRoot: process.env.SystemRoot };
  const started = fork(installedPath("src", "launch.cjs"), ["sandbox"], {
    env,
    execArgv: ["--max-old-space-size=512"],
    stdio: ["ignore", "ignore", "ignore", "ipc"],
  });
  const forget = (): void => {
    if (sandbox.child === started) sandbox.child = undefined;
  };
  started.on("error", forget).on("exit", forget).unref();
  started.channel?.unref();
  sandbox.child = started;
  return started;
}

interface Run {
  task: ScriptTask;
  timeout: number;
  signal: AbortSignal;
  seat?: Seat;
  serve(call: ScriptCall): Promise<Json[]>;
}

function runNow({ task, seat, signal, serve, ...limits }: Run): Promise<ScriptResult> {
  const timeout = Math.min(limits.timeout, MAX_TIMEOUT_MS);
  if (signal.aborted) throw abortReason(signal);
  const process = warmUp(seat?.sandbox);
  const post = (message: ToSandbox): void => void process.send(message, () => {});
  return new Promise((resolve, reject) => {
    const cleanUp = (): void => {
      clearTimeout(timer);
      signal.removeEventListener("abort", onAbort);
      process.off("message", onMessage).off("exit", onExit).off("error", onExit).unref();
    };
    const stop = (error: PerseusError): void => {
      cleanUp();
      sandboxOf(seat?.sandbox).child = undefined;
      process.kill("SIGKILL");
      reject(error);
    };
    const stopBecause = (reason: string): void => stop(new PerseusError("script", reason));
    const onAbort = (): void => stop(abortReason(signal));
    const onExit = (): void => stopBecause("it ran out of memory or crashed");
    const onMessage = (message: FromSandbox): void => {
      if (message.type === "stuck") stopBecause(message.reason);
      else if (message.type === "result") {
        cleanUp();
        resolve(message.result);
      } else {
        serve(message.call).then(
          (values) => post({ type: "answer", id: message.id, values }),
          (error) =>
            post({ type: "answer", id: message.id, error: messageOf(error), code: error?.code, values: [] }),
        );
      }
    };
    // The process keeps the script's time, since only it knows when the script starts.
    const timer =
      timeout > 0
        ? setTimeout(stopBecause, timeout + BOOT_LIMIT_MS, "the sandbox did not answer")
        : undefined;
    signal.addEventListener("abort", onAbort);
    process.on("message", onMessage).on("exit", onExit).on("error", onExit).ref();
    post({ type: "run", task: { ...task, job: seat?.job }, timeout });
  });
}

/** Runs one script. Rejects if it had to be stopped; an error that it throws is in the result. */
export function runInSandbox(run: Run): Promise<ScriptResult> {
  const sandbox = sandboxOf(run.seat?.sandbox);
  const result = Promise.resolve(sandbox.queue).then(() => runNow(run));
  sandbox.queue = result.catch(() => {});
  return result;
}

/** As `runInSandbox`, under the session's limits, and with the script's name in the reason for a stop. */
export function runScript(
  script: Script,
  { options, seat }: Session,
  run: Pick<Run, "signal" | "serve"> & { task: Omit<ScriptTask, "busyLimit"> },
): Promise<ScriptResult> {
  const task = { ...run.task, busyLimit: BUSY_LIMIT_MS };
  return runInSandbox({ ...run, task, timeout: options.script_timeout, seat }).catch((error) => {
    if (!(error instanceof PerseusError) || error.code !== "script") throw error;
    throw new PerseusError("script", `${titleOfScript(script)} was stopped: ${error.message}.`);
  });
}

/** Ends the process that `warmUp()` started, for a host that lives on without it. */
export function coolDown(): void {
  usual.child?.kill("SIGKILL");
}
