// An endless loop in a script blocks the main thread, so a second thread watches for loops and memory use.
import { clearInterval, setImmediate, setInterval } from "node:timers";
import { Worker } from "node:worker_threads";
import { installedPath } from "../../../base/install";

export const WATCH_MS = 100;
/** Indexes in the shared array: the number of running scripts, and a counter of event loop turns. */
export const RUNNING = 0;
export const HEARTBEATS = 1;

export interface WatchdogData {
  state: Int32Array;
  parent: number;
}

const state = new Int32Array(new SharedArrayBuffer(8));

export function startWatchdog(parent: number): void {
  const workerData: WatchdogData = { state, parent };
  // Forwarding the worker's output would make this process's pipes non-blocking.
  const options = { argv: ["watchdog"], workerData, stdout: true, stderr: true };
  new Worker(installedPath("src", "launch.cjs"), options).unref();
}

/**
 * Returns a function that stops watching once the event loop is free, because a script keeps running after
 * `skipRequest()` has delivered its result.
 */
export function watch(): () => void {
  const turn = (): void => void Atomics.add(state, HEARTBEATS, 1);
  const timer = setInterval(turn, WATCH_MS / 2);
  turn();
  Atomics.add(state, RUNNING, 1);
  Atomics.notify(state, RUNNING);
  const stop = (): void => {
    clearInterval(timer);
    Atomics.sub(state, RUNNING, 1);
  };
  return () => void setImmediate(stop);
}
