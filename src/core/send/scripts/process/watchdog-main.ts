// The entry point of the watchdog thread. It mostly sleeps while no script runs.

import { workerData } from "node:worker_threads";
import { sleepSync } from "../../../base/files/lock";
import { formatDuration } from "../../../base/text";
import { exitWithReason } from "./pipe";
import { HEARTBEATS, RUNNING, WATCH_MS, type WatchdogData } from "./watchdog";

const BUSY_LIMIT_MS = Number(process.env.BUSY_LIMIT_MS);
const MAX_MEMORY_BYTES = 1024 ** 3;
const MAX_WALL_TO_CPU_RATIO = 6;
const IDLE_WALL_TO_CPU_RATIO = 50;
/** A callback that outlives its script can block the main thread, which then misses the parent's exit. */
const IDLE_WATCH_MS = 0.3 * BUSY_LIMIT_MS;

const { state, parent } = workerData as WatchdogData;

/** Wall-clock time and CPU time, in milliseconds. */
function clocks(): { wall: number; cpu: number } {
  const { user, system } = process.cpuUsage();
  return { wall: process.uptime() * 1000, cpu: (user + system) / 1000 };
}

/**
 * Counts CPU time, to be fair on a busy machine, but at least a share of wall time: a script can also block
 * without using the CPU.
 */
function busySince(start: ReturnType<typeof clocks>): number {
  const now = clocks();
  const waited = now.wall - start.wall;
  return Math.max(Math.min(waited, now.cpu - start.cpu), waited / MAX_WALL_TO_CPU_RATIO);
}

/** While no script runs, CPU use can only come from a callback that a script left behind. */
function wasCpuIdle(start: ReturnType<typeof clocks>): boolean {
  const now = clocks();
  return now.cpu - start.cpu < (now.wall - start.wall) / IDLE_WALL_TO_CPU_RATIO;
}

for (let seen = { heartbeats: -1, at: clocks() }; ; sleepSync(WATCH_MS)) {
  const start = clocks();
  const isIdle = Atomics.wait(state, RUNNING, 0, IDLE_WATCH_MS) === "timed-out";
  const heartbeats = Atomics.load(state, HEARTBEATS);
  if (process.ppid !== parent) exitWithReason("Perseus has exited");
  if (isIdle && wasCpuIdle(start)) {
    seen = { heartbeats, at: clocks() };
    continue;
  }
  const culprit = isIdle ? "an earlier script's callback" : "it";
  if (process.memoryUsage.rss() > MAX_MEMORY_BYTES)
    exitWithReason(`${culprit} used more than 1 GB of memory`);
  if (heartbeats !== seen.heartbeats) seen = { heartbeats, at: clocks() };
  else if (busySince(seen.at) > BUSY_LIMIT_MS)
    exitWithReason(
      `${culprit} kept computing for ${formatDuration(BUSY_LIMIT_MS)}, perhaps in an endless loop`,
    );
}
