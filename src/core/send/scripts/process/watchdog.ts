// A script that loops holds the main thread, so another thread watches for that, and for memory.
import { clearInterval, setImmediate, setInterval } from "node:timers";
import { Worker } from "node:worker_threads";
import { installedPath } from "../../../base/install";

export const WATCH_MS = 100;
/** Places in the shared array: how many scripts are running, and a count of the main thread's turns. */
export const RUNNING = 0;
export const TURNS = 1;

export interface Watched {
  state: Int32Array;
  parent: number;
}

const state = new Int32Array(new SharedArrayBuffer(8));

export function startWatchdog(parent: number): void {
  const workerData: Watched = { state, parent };
  // Passing its output on would make this process's pipes non-blocking.
  const options = { argv: ["watchdog"], workerData, stdout: true, stderr: true };
  new Worker(installedPath("src", "launch.cjs"), options).unref();
}

/** Returns what ends the watch, once the thread is free: a script goes on after `skipRequest()` has given its result. */
export function watch(): () => void {
  const turn = (): void => void Atomics.add(state, TURNS, 1);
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
