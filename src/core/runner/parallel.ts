// Runs several collections, or runs iterations in parallel with `--jobs`. A task is a collection or one
// iteration of it.

import type { StoredJob } from "../request/tree/job";
import type { Exchange } from "../send/exchange/exchange";
import type { Session } from "../send/exchange/session";
import { forkSession } from "../send/parallel/fork";
import { type ParallelTask, runInParallel } from "../send/parallel/in-order";
import { sharedTokens } from "../send/parallel/tokens";
import { type JobOutcome, type RunPlan, runJobs, shouldBail } from "../send/runner";
import { closeSandbox, prestartSandbox } from "../send/scripts/sandbox";
import { discardBody } from "../wire/response/body";

/** The memory limit for results that wait until an earlier task is reported. */
const WAITING_BYTES = 64 * 1024 ** 2;
/** The approximate size of a task's session, or of a result without its bodies and logs. */
const OVERHEAD_BYTES = 16 * 1024;

/** One collection of a run. */
interface ParallelPart {
  plan: RunPlan<StoredJob> & { iterations: number };
  session: Session;
}

interface ParallelRun<P extends ParallelPart> {
  parts: readonly P[];
  /** How many tasks run at once. With 1, a task is a whole collection; with more, it is one iteration. */
  concurrency: number;
  signal: AbortSignal;
  /** Sets up the parts of a task's session that depend on its variables. */
  prepare(part: P, session: Session, signal: AbortSignal): void | Promise<void>;
  /** Called before each outcome is reported, with the session that produced it. */
  onReport(part: P, session: Session): void;
}

function sizeOf({ request, response, scripts }: Exchange): number {
  const logged = scripts?.logs.reduce((sum, { text }) => sum + text.length, 0) ?? 0;
  return OVERHEAD_BYTES + (request?.body?.length ?? 0) + (response?.body.firstBytes.length ?? 0) + logged;
}

/** Among several collections, each is reported as a folder of the run. */
function inFolder(outcome: JobOutcome<StoredJob>): JobOutcome<StoredJob> {
  return { ...outcome, job: { ...outcome.job, trail: ["", ...outcome.job.trail] } };
}

/** The outcomes in the order of collections, iterations and requests. */
export async function* runCollectionsInParallel<P extends ParallelPart>(
  run: ParallelRun<P>,
): AsyncGenerator<JobOutcome<StoredJob>> {
  const { parts } = run;
  const isSplit = run.concurrency > 1;
  const taskCount = ({ plan }: ParallelPart): number => (isSplit ? plan.iterations : 1);
  const concurrency = Math.min(
    run.concurrency,
    parts.reduce((sum, part) => sum + taskCount(part), 0),
  );
  const abandoned = new AbortController();
  // Each worker has its own signal, since Node warns when a signal has many listeners.
  const workers = Array.from({ length: concurrency }, () => ({
    signal: AbortSignal.any([run.signal, abandoned.signal]),
  }));
  const tokens = sharedTokens();
  let hasBailed = false;
  let started = 0;

  type Result = { part: P; session: Session; outcome: JobOutcome<StoredJob> };
  async function* runTask(
    part: P,
    iteration: number,
    worker: (typeof workers)[number],
  ): AsyncGenerator<Result> {
    const session = {
      ...forkSession(part.session),
      tokens,
      scriptSlot: { sandbox: worker, taskId: ++started },
    };
    if (part.plan.jobs.some(({ inheritance }) => inheritance.scripts.length > 0)) prestartSandbox(worker);
    await run.prepare(part, session, worker.signal);
    const plan = {
      ...part.plan,
      onlyIteration: isSplit ? iteration : undefined,
      shouldStop: () => hasBailed,
    };
    for await (const outcome of runJobs(plan, session, worker.signal)) {
      hasBailed ||= shouldBail(outcome.exchange, plan.bail);
      yield { part, session, outcome };
    }
  }

  function* tasks(): Generator<ParallelTask<Result>> {
    for (const part of parts) {
      const count = part.plan.jobs.length > 0 ? taskCount(part) : 0;
      for (let iteration = 0; iteration < count; iteration++) {
        if (hasBailed || run.signal.aborted) return;
        yield (worker) => runTask(part, iteration, workers[worker] as (typeof workers)[number]);
      }
    }
  }

  const results = runInParallel(tasks(), {
    concurrency,
    capacity: WAITING_BYTES,
    taskWeight: OVERHEAD_BYTES,
    weigh: ({ outcome }) => sizeOf(outcome.exchange),
    onAbandoned: () => abandoned.abort(),
    drop: ({ outcome }) => discardBody(outcome.exchange.response?.body),
  });
  try {
    for await (const { part, session, outcome } of results) {
      run.onReport(part, session);
      yield parts.length > 1 ? inFolder(outcome) : outcome;
    }
  } finally {
    workers.forEach(closeSandbox);
  }
}
