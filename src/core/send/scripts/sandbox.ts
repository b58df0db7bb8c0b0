// Runs scripts one at a time in their process, and replaces a process that had to be stopped.

import { messageOf, PerseusError } from "../../base/errors";
import type { Json } from "../../base/json/value";
import { formatDuration } from "../../base/text";
import { timer } from "../../base/timer";
import { type Script, titleOfScript } from "../../request/tree/inheritance";
import { abortReason } from "../../wire/http/failures";
import type { Session } from "../exchange/session";
import { ScriptProcess } from "./child";
import type { FromSandbox, ScriptCall, ScriptResult, ScriptTask, ScriptVariables } from "./protocol";

const BOOT_LIMIT_MS = 60_000;

interface Sandbox {
  child?: ScriptProcess;
  /** Scripts share a sandbox's globals, so they run one at a time. */
  queue?: Promise<unknown>;
}

const defaultSandbox: Sandbox = {};
const ownedSandboxes = new WeakMap<object, Sandbox>();

/** Each owner, such as a worker of a parallel run, has a process of its own. */
function sandboxOf(owner: object | undefined): Sandbox {
  if (!owner) return defaultSandbox;
  const sandbox = ownedSandboxes.get(owner) ?? {};
  ownedSandboxes.set(owner, sandbox);
  return sandbox;
}

export function closeSandbox(owner: object): void {
  ownedSandboxes.get(owner)?.child?.kill();
  ownedSandboxes.delete(owner);
}

/** Starts the process if it is not running. */
export function prestartSandbox(owner?: object, busyLimitMs?: number): ScriptProcess {
  const sandbox = sandboxOf(owner);
  if (!sandbox.child || sandbox.child.isOver) sandbox.child = new ScriptProcess(busyLimitMs);
  return sandbox.child;
}

/** Ends the default process, for a program that keeps running but no longer needs it. */
export function stopDefaultSandbox(): void {
  defaultSandbox.child?.kill();
}

interface Run {
  task: ScriptTask;
  variables?: ScriptVariables;
  signal: AbortSignal;
  /** Answers the script's requests and cookie calls. */
  serve(call: ScriptCall): Promise<Json[]>;
}

function runNow(script: Script, { options, scriptSlot }: Session, run: Run): Promise<ScriptResult> {
  const { task, variables, signal, serve } = run;
  const timeout = options.script_timeout;
  if (signal.aborted) throw abortReason(signal);
  const child = prestartSandbox(scriptSlot?.sandbox);
  return new Promise((resolve, reject) => {
    let clock: NodeJS.Timeout | undefined;
    const cleanUp = (): void => {
      clearTimeout(clock);
      signal.removeEventListener("abort", onAbort);
      child.off("message", onMessage).off("end", stopBecause).keepAlive(false);
    };
    const stop = (error: PerseusError): void => {
      cleanUp();
      child.kill();
      reject(error);
    };
    const stopBecause = (reason: string): void =>
      stop(new PerseusError("script", `${titleOfScript(script)} was stopped: ${reason}.`));
    const onAbort = (): void => stop(abortReason(signal));
    const onTimeout = (): void =>
      stopBecause(`it took longer than script_timeout (${formatDuration(timeout)})`);
    const startClock = (): void => {
      clearTimeout(clock);
      // The second timer lets a result be read first, if it arrived while this process was busy.
      clock = timer(() => (clock = setTimeout(onTimeout)), timeout);
    };
    const onMessage = (message: FromSandbox): void => {
      if (message.type === "ready") startClock();
      else if (message.type === "result") {
        cleanUp();
        resolve(message.result);
      } else {
        const { id } = message;
        serve(message.call).then(
          (values) => child.answer({ id, values }),
          (error) => child.answer({ id, error: messageOf(error), code: error?.code, values: [] }),
        );
      }
    };
    child.run({ ...task, parallelTaskId: scriptSlot?.taskId }, variables);
    if (child.isReady) startClock();
    else clock = setTimeout(stopBecause, BOOT_LIMIT_MS, "the sandbox did not start");
    signal.addEventListener("abort", onAbort);
    child.on("message", onMessage).on("end", stopBecause).keepAlive(true);
  });
}

/** Rejects if the script had to be stopped; an error that it throws is in the result. */
export function runScript(script: Script, session: Session, run: Run): Promise<ScriptResult> {
  const sandbox = sandboxOf(session.scriptSlot?.sandbox);
  const result = Promise.resolve(sandbox.queue).then(() => runNow(script, session, run));
  sandbox.queue = result.catch(() => {});
  return result;
}
