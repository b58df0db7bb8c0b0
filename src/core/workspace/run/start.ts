// One run, for the command line and the library alike.

import { PerseusError } from "../../base/errors";
import { titleOf } from "../../request/tree/inheritance";
import type { StoredJob } from "../../request/tree/job";
import { concealForKeeping } from "../../send/exchange/conceal";
import { type Outcome, runJobs, Tally } from "../../send/runner";
import { discardBody } from "../../wire/response/body";
import { warmUpSandbox } from "../warm-up";
import { writeExports } from "./exports";
import type { RunOptions } from "./options";
import { openSession } from "./session";
import { jobsOf, openSource, type Source } from "./source";

export interface RunStart {
  title: string;
  source: Source;
  jobs: readonly StoredJob[];
  iterations: number;
}

export interface RunEnd {
  tally: Tally;
  /** Milliseconds since 1970. */
  startedAt: number;
  ms: number;
  /** The signal or the time limit ended the run. */
  isInterrupted: boolean;
}

export interface RunListener {
  /** Everything is loaded, and nothing is sent yet. */
  start?(run: RunStart): void | Promise<void>;
  /** The exchange is concealed. Its body is discarded afterwards. */
  add(outcome: Outcome): void | Promise<void>;
  finish(end: RunEnd): void | Promise<void>;
  warn?(message: string): void;
}

function limited(signal: AbortSignal, ms: number | undefined): { signal: AbortSignal; release(): void } {
  if (!ms) return { signal, release() {} };
  const limit = new AbortController();
  const error = new PerseusError("timeout", `The run took longer than --timeout (${ms} ms).`);
  const timer = setTimeout(() => limit.abort(error), ms);
  return { signal: AbortSignal.any([signal, limit.signal]), release: () => clearTimeout(timer) };
}

/** Rejects if the run cannot start or an export cannot be written. An interrupted run still finishes. */
export async function startRun(
  options: RunOptions,
  listener: RunListener,
  interrupt: AbortSignal,
): Promise<RunEnd> {
  const source = openSource(options);
  const { collection, root, tops } = source;
  const jobs = jobsOf(source, options);
  if (jobs.some(({ inheritance }) => inheritance.scripts.length > 0)) await warmUpSandbox();
  const data = options.iterationData
    ? (await import("../../formats/data/records")).readDataFile(options.iterationData)
    : undefined;
  const plan = {
    jobs,
    data,
    iterations: options.iterationCount ?? Math.max(data?.length ?? 1, 1),
    bail: options.bail,
    isPartial: tops[0] !== collection.root,
    delayMs: options.delayRequest,
    deadlineMs: options.timeoutRequest,
  };
  const session = await openSession(options, source);
  await listener.start?.({ title: titleOf(collection.root), source, jobs, iterations: plan.iterations });

  const { signal, release } = limited(interrupt, options.timeout);
  let hasContract = false;
  const tally = new Tally();
  if (options.contract) {
    const { contractCheck } = await import("./contract");
    session.checkResponse = contractCheck(session, root, signal, plan.deadlineMs);
  }
  const startedAt = Date.now();
  try {
    for await (const outcome of runJobs(plan, session, signal)) {
      tally.add(outcome.exchange);
      hasContract ||= outcome.exchange.contract !== undefined;
      await listener.add({ ...outcome, exchange: concealForKeeping(outcome.exchange) });
      discardBody(outcome.exchange.response?.body);
    }
  } finally {
    release();
  }
  const end = { tally, startedAt, ms: Date.now() - startedAt, isInterrupted: signal.aborted };
  await listener.finish(end);
  if (options.contract && !hasContract)
    listener.warn?.("--contract checked no response. Name an OpenAPI description with an @schema note.");
  writeExports(options, source, session);
  return end;
}
