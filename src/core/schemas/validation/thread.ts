// Runs validations one at a time in a worker, which is the only way to stop a pattern that takes years.

import { Worker } from "node:worker_threads";
import { messageOf } from "../../base/errors";
import { installedPath } from "../../base/install";
import { formatDuration } from "../../base/text";
import type { Findings } from "./explain";

const TIME_LIMIT_MS = 60_000;
/** An unused worker ends, so that a program that uses the library gets its memory back. */
const IDLE_MS = 30_000;
const INTERRUPTED = { unchecked: "The run was stopped." };

export interface Task {
  schemaId: number;
  /** The translated schema, unless this worker already has it. */
  schemaText?: string;
  json: string;
}

export type Verdict = Findings | { isMalformed: true } | { unchecked: string };

interface Running {
  worker: Worker;
  /** The schemas that the worker has compiled. */
  schemaIds: Map<object, number>;
}

export class ValidationThread {
  #running?: Running;
  #queue: Promise<unknown> = Promise.resolve();
  #idleTimer?: NodeJS.Timeout;

  constructor(private readonly timeLimitMs = TIME_LIMIT_MS) {}

  /** Waiting for earlier validations does not count towards the time limit. */
  validate(schema: { text: string }, json: string, signal?: AbortSignal): Promise<Verdict> {
    const verdict = this.#queue.then(() => (signal?.aborted ? INTERRUPTED : this.#run(schema, json, signal)));
    this.#queue = verdict.catch(() => {});
    return verdict;
  }

  #start(): Running {
    const worker = new Worker(installedPath("src", "launch.cjs"), { argv: ["validator"], execArgv: [] });
    // During a validation, the timer keeps the process alive.
    worker.on("error", () => {}).unref();
    return { worker, schemaIds: new Map() };
  }

  #stop(): void {
    void this.#running?.worker.terminate();
    this.#running = undefined;
  }

  #run(schema: { text: string }, json: string, signal?: AbortSignal): Promise<Verdict> {
    clearTimeout(this.#idleTimer);
    this.#running ??= this.#start();
    const { worker, schemaIds } = this.#running;
    const known = schemaIds.get(schema);
    const task: Task = { schemaId: known ?? schemaIds.size, json };
    if (known === undefined) task.schemaText = schema.text;
    schemaIds.set(schema, task.schemaId);

    return new Promise((resolve) => {
      const finish = (verdict: Verdict): void => {
        clearTimeout(timer);
        signal?.removeEventListener("abort", onAbort);
        worker.off("message", finish).off("error", onError).off("exit", onExit);
        this.#idleTimer = setTimeout(() => this.#stop(), IDLE_MS).unref();
        resolve(verdict);
      };
      const giveUp = (unchecked: string): void => {
        this.#stop();
        finish({ unchecked });
      };
      const onAbort = (): void => giveUp(INTERRUPTED.unchecked);
      const onError = (error: unknown): void => giveUp(`The validator failed: ${messageOf(error)}`);
      const onExit = (): void => giveUp("The validator did not start. Build Perseus again.");
      const timer = setTimeout(() => {
        const limit = formatDuration(this.timeLimitMs);
        giveUp(
          `The check took longer than ${limit}. Look for a pattern that backtracks, or ask for less data.`,
        );
      }, this.timeLimitMs);
      signal?.addEventListener("abort", onAbort);
      worker.on("message", finish).on("error", onError).on("exit", onExit).postMessage(task);
    });
  }
}
