// Runs a list of requests in order, with iterations, data files, `setNextRequest` and bailing.
import { randomUUID } from "node:crypto";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { PerseusError } from "../base/errors";
import type { JsonObject } from "../base/json/value";
import { maskerFor } from "../base/mask";
import { formatDuration } from "../base/text";
import { loadInheritedVariables } from "../request/tree/inheritance";
import type { Job, StoredJob } from "../request/tree/job";
import { pathFromRoot, requestsUnder } from "../request/tree/node";
import { secretsIn } from "../request/variables/secrets";
import { type Exchange, testsOf } from "./exchange/exchange";
import type { Session } from "./exchange/session";
import type { ExecutionResult } from "./execute";
import type { ApprovePrerequisite } from "./execute-chain";

export interface RunPlan<J extends Job> {
  jobs: readonly J[];
  iterations?: number;
  /** One record for each iteration. The last record is reused for any further iterations. */
  data?: readonly JsonObject[];
  /** Run only the iteration with this index. */
  onlyIteration?: number;
  /** Asked before each request. */
  shouldStop?(): boolean;
  /** With "errors", only a failed request or a script error ends the run, and a failed test does not. */
  bail?: boolean | "errors";
  delayMs?: number;
  /** The most that one request may take, from start to end. */
  deadlineMs?: number;
  /** The jobs are only a selection, so a prerequisite is sent first wherever it is in the file. */
  isPartial?: boolean;
  /** Asked before a prerequisite is sent out of order. */
  approve?: ApprovePrerequisite;
}

export interface JobOutcome<J extends Job = Job> {
  job: J;
  iteration: number;
  exchange: Exchange;
  checked?: ExecutionResult["checked"];
}

/** As in newman, these fail a run even if the script handles them, but do not make it bail. */
function scriptRequestErrors({ traces = [] }: Exchange): string[] {
  return traces
    .flatMap(({ requests }) => requests)
    .flatMap(({ name, failure }) =>
      failure && failure.code !== "cancelled" ? `${name}: ${failure.message}` : [],
    );
}

/** The errors of the request, its scripts and their requests. Failed tests are not included. */
export function errorsOf(exchange: Exchange): string[] {
  const { failure, scripts } = exchange;
  return [
    ...(failure ? [failure.message] : []),
    ...scriptRequestErrors(exchange),
    ...(scripts?.errors ?? []),
  ];
}

/** The errors and the failed tests, one line each. An HTTP error status alone is not a failure. */
export function failuresOf(exchange: Exchange): string[] {
  const failed = testsOf(exchange).filter(({ outcome }) => outcome === "failed");
  return [
    ...errorsOf(exchange),
    ...failed.map(({ name, message }) => (message ? `${name}: ${message}` : name)),
  ];
}

export function shouldBail(exchange: Exchange, bail: RunPlan<Job>["bail"]): boolean {
  if (!bail) return false;
  const faults = bail === "errors" ? errorsOf(exchange) : failuresOf(exchange);
  return faults.length > scriptRequestErrors(exchange).length;
}

export class RunTotals {
  requests = 0;
  failedRequests = 0;
  readonly tests = { passed: 0, failed: 0, skipped: 0 };
  scriptErrors = 0;
  /** Failures of the run as a whole, which belong to no request. */
  readonly runErrors: string[] = [];

  add(exchange: Exchange): void {
    const { skipped, failure, scripts } = exchange;
    if (!skipped) this.requests += 1;
    if (failure) this.failedRequests += 1;
    for (const { outcome } of testsOf(exchange)) this.tests[outcome] += 1;
    this.scriptErrors += (scripts?.errors.length ?? 0) + scriptRequestErrors(exchange).length;
  }

  get failures(): number {
    return this.failedRequests + this.tests.failed + this.scriptErrors + this.runErrors.length;
  }
}

/** Values that scripts pass to `setNextRequest` instead of null, as the sandbox turns them into strings. */
const STOP_WORDS = ["", "null", "undefined", "false", "0"];

function isInCollection({ node }: Partial<StoredJob>, name: string): boolean {
  const [root] = node ? pathFromRoot(node) : [];
  return root !== undefined && requestsUnder(root).some((each) => each.name === name || each.id() === name);
}

/**
 * As in Postman: by id, else the last request of that name. An unknown name ends the iteration with an error.
 */
function nextIndex(
  jobs: readonly Job[],
  index: number,
  { nextRequest, exchange }: ExecutionResult,
  { scopes }: Session,
): number {
  if (nextRequest === undefined) return index + 1;
  if (nextRequest === null) return jobs.length;
  // Copied requests may share an id.
  if (jobs[index]?.id === nextRequest) return index;
  const byId = jobs.findLastIndex(({ id }) => id === nextRequest);
  const found = byId === -1 ? jobs.findLastIndex(({ name }) => name === nextRequest) : byId;
  if (found !== -1) return found;
  if (STOP_WORDS.includes(nextRequest)) return jobs.length;
  const mask = maskerFor([...exchange.secrets, ...secretsIn(scopes).filter((each) => each === nextRequest)]);
  if (isInCollection(jobs[index] ?? {}, nextRequest))
    exchange.notices.push(
      `setNextRequest: "${mask(nextRequest)}" is not part of this run, so the iteration ends.`,
    );
  else
    exchange.scripts?.errors.push(
      `setNextRequest: no request in this run is named "${mask(nextRequest)}", so the iteration ends. Correct the name, or pass null to stop.`,
    );
  return jobs.length;
}

/** A request fails if a part of it, such as an unsupported script, could not be run. */
function failForNotRun({ notRun = [] }: Job, exchange: Exchange): void {
  if (notRun.length === 0 || exchange.skipped) return;
  exchange.notices = exchange.notices.filter((notice) => !notRun.includes(notice));
  exchange.scripts ??= { tests: [], logs: [], errors: [] };
  exchange.scripts.errors.push(...notRun.map(maskerFor(exchange.secrets)));
}

/** A run keeps the file's order. It sends a prerequisite early only if it would otherwise never be sent. */
function approverFor(plan: RunPlan<Job & Partial<StoredJob>>, tried: ReadonlySet<Job>): ApprovePrerequisite {
  return async (needed, dependent) => {
    if (dependent.links?.shared?.nodes.includes(needed.node))
      return plan.approve?.(needed, dependent) ?? needed;
    const isNeeded = ({ links }: Job): boolean =>
      links?.file === needed.links?.file && links?.name === needed.links?.name;
    const refuse = (cause: string): never => {
      throw new PerseusError("variable", `Not sent: this needs a value from "${needed.name}", ${cause}`);
    };
    const declared = dependent.links?.prerequisites.find(({ name }) => name === needed.links?.name);
    if (!declared?.isForced && [...tried].some(isNeeded))
      refuse("which gave no response. Fix that request first.");
    if (!declared && !plan.isPartial && plan.jobs.some(isNeeded))
      refuse(`which has not been sent yet. Move that request above "${dependent.name}".`);
    return plan.approve?.(needed, dependent) ?? needed;
  };
}

export function deadlineOf(ms: number | undefined): { ms: number; error: PerseusError } | undefined {
  return ms
    ? {
        ms,
        error: new PerseusError("timeout", `Timed out after ${formatDuration(ms)}. Raise --timeout-request.`),
      }
    : undefined;
}

/** Sends the jobs one after another, going on after a failure unless told to bail. */
export async function* runJobs<J extends Job>(
  plan: RunPlan<J>,
  session: Session,
  signal: AbortSignal,
): AsyncGenerator<JobOutcome<J | StoredJob>> {
  // Imported late, so that a script process can start while the HTTP code loads.
  const { executeChain } = await import("./execute-chain");
  const { data = [] } = plan;
  const jobs = plan.jobs.map((job) => (job.id ? job : { ...job, id: randomUUID() }));
  const count = plan.iterations ?? Math.max(data.length, 1);
  const deadline = deadlineOf(plan.deadlineMs);
  const tried = new Set<Job>();
  const approve = approverFor(plan, tried);
  const end = plan.onlyIteration === undefined ? count : plan.onlyIteration + 1;
  for (let iteration = plan.onlyIteration ?? 0; iteration < end; iteration++) {
    const record = Object.entries(data[iteration] ?? data.at(-1) ?? {});
    session.scopes.data = new Map(
      record.map(([key, value]) => [key, { value: value ?? null, origin: "the data file" }]),
    );
    // Each iteration sends its prerequisites again, since its data may differ.
    for (const { links } of tried)
      if (links?.name) session.scopes.recordings.delete?.(links.file, links.name);
    tried.clear();
    session.scopes.doneInRun = new Set();
    for (let index = 0; index < jobs.length; ) {
      const job = jobs[index] as J;
      if (plan.delayMs) await sleep(plan.delayMs, undefined, { signal }).catch(() => {});
      if (signal.aborted || plan.shouldStop?.()) return;
      loadInheritedVariables(session.scopes, job.inheritance);
      const earlier: JobOutcome<StoredJob>[] = [];
      const onSentFirst = (first: StoredJob, { exchange, checked }: ExecutionResult): void => {
        failForNotRun(first, exchange);
        tried.add(first);
        earlier.push({ job: first, iteration, exchange, checked });
      };
      const options = {
        signal,
        deadline,
        bail: Boolean(plan.bail),
        iteration: { index: iteration, count },
      };
      const execution = await executeChain(job, session, options, { approve, onSentFirst });
      tried.add(job);
      yield* earlier;
      failForNotRun(job, execution.exchange);
      index = nextIndex(jobs, index, execution, session);
      yield { job, iteration, exchange: execution.exchange, checked: execution.checked };
      if ([...earlier, execution].some(({ exchange }) => shouldBail(exchange, plan.bail))) return;
      // A request that fails before any I/O never yields to the event loop, so a cancel would go unnoticed.
      if (!execution.exchange.response) await nextTurn();
    }
  }
}
