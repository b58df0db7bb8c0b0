// Runs a filter in a thread that can be stopped.

import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { messageOf, PerseusError, systemCode } from "../../base/errors";
import { installedPath } from "../../base/install";
import type { FilterInput } from "./evaluate";
import type { FilterTasks } from "./worker-main";

const TIME_LIMIT_MS = 20_000;
/** A thread waits this long for the next filter, and then ends to free its memory. */
const IDLE_MS = 15_000;

let idle: { worker: Worker; timer: NodeJS.Timeout } | undefined;

function takeIdle(): Worker | undefined {
  const taken = idle;
  idle = undefined;
  clearTimeout(taken?.timer);
  return taken?.worker;
}

function keepIdle(worker: Worker): void {
  const endIdle = (): void => void takeIdle()?.terminate();
  endIdle();
  worker.unref();
  idle = { worker, timer: setTimeout(endIdle, IDLE_MS).unref() };
}

function startWorker(): Worker {
  // Its output must not reach the host's, which carries the protocol.
  const options = { argv: ["filter"], execArgv: [], env: {}, stdout: true, stderr: true };
  return new Worker(installedPath("src", "launch.cjs"), options).on("error", () => {});
}

export async function inFilterWorker<Task extends keyof FilterTasks>(
  task: Task,
  input: FilterInput,
  signal?: AbortSignal,
  timeLimitMs = TIME_LIMIT_MS,
): Promise<Awaited<ReturnType<FilterTasks[Task]>>> {
  const worker = takeIdle() ?? startWorker();
  const timeout = AbortSignal.timeout(timeLimitMs);
  worker.ref();
  worker.postMessage({ task, input });
  const [{ result, failure }] = await once(worker, "message", {
    signal: AbortSignal.any(signal ? [signal, timeout] : [timeout]),
  }).catch((error) => {
    void worker.terminate();
    if (signal?.aborted) throw new PerseusError("cancelled", "The filter was stopped.");
    if (!timeout.aborted && systemCode(error) !== "ERR_WORKER_OUT_OF_MEMORY")
      throw new PerseusError(
        "usage",
        `The filter could not run (${messageOf(error)}). Run :checkhealth perseus.`,
      );
    const cause = timeout.aborted ? `did not end within ${timeLimitMs / 1000} s` : "ran out of memory";
    throw new PerseusError("usage", `The filter ${cause}. Write a simpler one.`);
  });
  keepIdle(worker);
  if (failure) throw new PerseusError(failure.code, failure.message, failure.line);
  return result;
}
