// Performs a run, for both the command line and the library.

import { PerseusError } from "../base/errors";
import { plural } from "../base/text";
import { titleOf } from "../request/tree/inheritance";
import type { StoredJob } from "../request/tree/job";
import { maskForReport } from "../send/exchange/mask";
import type { Session } from "../send/exchange/session";
import { type JobOutcome, type RunPlan, RunTotals, runJobs } from "../send/runner";
import { discardBody } from "../wire/response/body";
import { writeExports } from "./exports";
import { type Inputs, withInputs } from "./inputs";
import { concurrencyOf, isParallelRun, type OptionsWithFiles, type RunnerOptions } from "./options";
import { ReportMasker } from "./report-masker";
import { openSession } from "./session";
import { jobsOf, openSource, type RunSource } from "./source";

export interface RunStart {
  title: string;
  source: RunSource;
  /** All collections of the run. If there are several, each appears as a folder in a job's `trail`. */
  sources: readonly RunSource[];
  jobs: readonly StoredJob[];
  iterations: number;
  environmentName?: string;
  masker: ReportMasker;
}

export interface RunEnd {
  totals: RunTotals;
  /** Milliseconds since 1970. */
  startedAt: number;
  ms: number;
  /** The signal or the time limit ended the run. */
  isInterrupted: boolean;
}

export interface RunListener {
  /** Whether the listener needs response bodies, which are masked. */
  wantsBodies?: boolean;
  /** Called after everything is loaded, before the first request. */
  start?(run: RunStart): void | Promise<void>;
  /** The exchange is masked. Its body is discarded after the call. */
  add(outcome: JobOutcome): void | Promise<void>;
  finish(end: RunEnd): void | Promise<void>;
  /** Called after the exports are written. */
  done?(): void | Promise<void>;
  warn?(message: string): void;
}

function withTimeout(signal: AbortSignal, ms: number | undefined): { signal: AbortSignal; release(): void } {
  if (!ms) return { signal, release() {} };
  const limit = new AbortController();
  const error = new PerseusError("timeout", `The run took longer than --timeout (${ms} ms).`);
  const timer = setTimeout(() => limit.abort(error), ms);
  return { signal: AbortSignal.any([signal, limit.signal]), release: () => clearTimeout(timer) };
}

function bailOf({ bail = false }: RunnerOptions): RunPlan<StoredJob>["bail"] {
  if (typeof bail !== "object" || bail === null) return Boolean(bail);
  const has = (name: "failure" | "folder"): boolean =>
    "includes" in bail ? bail.includes(name) : Boolean(bail[name]);
  return has("failure") || (has("folder") && "errors");
}

async function openCollection(options: OptionsWithFiles) {
  const source = openSource(options);
  const { collection, selected } = source;
  const jobs = jobsOf(source);
  if (!isParallelRun(options) && jobs.some(({ inheritance }) => inheritance.scripts.length > 0))
    (await import("../send/scripts/sandbox")).prestartSandbox();
  const data = options.iterationData
    ? (await import("../formats/data/records")).readDataFile(options.iterationData, options.warn)
    : undefined;
  const plan = {
    jobs,
    data,
    iterations: options.iterationCount ?? Math.max(data?.length ?? 1, 1),
    bail: bailOf(options),
    isPartial: selected[0] !== collection.root,
    delayMs: options.delayRequest,
    deadlineMs: options.timeoutRequest,
  };
  const schemaUrls = new Map<string, string | undefined>(
    options.serverDescription?.urls.map((url) => [url, undefined]),
  );
  return { source, plan, schemaUrls, session: await openSession(options, source) };
}

type OpenCollection = Awaited<ReturnType<typeof openCollection>>;

async function runFiles(
  [options, ...others]: Inputs,
  listener: RunListener,
  interrupt: AbortSignal,
): Promise<RunEnd> {
  const concurrency = concurrencyOf(options);
  const first = await openCollection(options);
  const parts = [first];
  for (const other of others) parts.push(await openCollection(other));
  for (const { session } of parts) session.scopes.commandOutputs = first.session.scopes.commandOutputs;
  const sources = parts.map(({ source }) => source);
  const { wantsBodies = false } = listener;
  for (const { session } of parts) session.keepsScriptResponseBodies = wantsBodies;
  const masker = new ReportMasker(first.session.scopes, first.plan.data);
  await listener.start?.({
    title: sources.map(({ collection }) => titleOf(collection.root)).join(", "),
    source: first.source,
    sources,
    jobs: parts.flatMap(({ plan }) => plan.jobs),
    iterations: first.plan.iterations,
    environmentName: first.session.environmentName,
    masker,
  });

  const { signal, release } = withTimeout(interrupt, options.timeout);
  const responses = { checked: 0, unchecked: 0 };
  const totals = new RunTotals();
  const prepare = async (
    { source, plan, schemaUrls }: OpenCollection,
    session: Session,
    signal: AbortSignal,
  ): Promise<void> => {
    if (!options.contract) return;
    const { contractCheck } = await import("./contract");
    session.checkResponse = contractCheck(session, source, signal, schemaUrls, plan.deadlineMs);
  };
  // Exports use the session of the last job that was reported.
  let { source, session } = first;
  const onReport = (part: OpenCollection, own: Session): void => {
    source = part.source;
    session = own;
    masker.useScopes(own.scopes);
  };
  if (!isParallelRun(options)) await prepare(first, session, signal);
  const outcomes = isParallelRun(options)
    ? (await import("./parallel")).runCollectionsInParallel({ parts, concurrency, signal, prepare, onReport })
    : runJobs(first.plan, session, signal);
  const startedAt = Date.now();
  try {
    for await (const outcome of outcomes) {
      totals.add(outcome.exchange);
      const { contract, response, failure } = outcome.exchange;
      if (response && !failure) responses[contract ? "checked" : "unchecked"] += 1;
      if (wantsBodies) masker.addSecrets(outcome.exchange.secrets);
      await listener.add({ ...outcome, exchange: maskForReport(outcome.exchange, wantsBodies) });
      discardBody(outcome.exchange.response?.body);
    }
  } finally {
    release();
  }
  const end = { totals, startedAt, ms: Date.now() - startedAt, isInterrupted: signal.aborted };
  if (options.contract && responses.checked === 0 && !end.isInterrupted)
    totals.runErrors.push(
      "--contract checked no response. Name an OpenAPI description with an @schema note.",
    );
  await listener.finish(end);
  if (options.contract && responses.checked > 0 && responses.unchecked > 0)
    listener.warn?.(
      `--contract did not check ${plural(responses.unchecked, "response")} that no OpenAPI operation describes.`,
    );
  await writeExports(options, source, session, (message) => listener.warn?.(message));
  await listener.done?.();
  return end;
}

/** Rejects if the run cannot start or an export cannot be written. An interrupted run still finishes. */
export function startRun(
  options: RunnerOptions,
  listener: RunListener,
  interrupt: AbortSignal,
): Promise<RunEnd> {
  return withInputs(options, interrupt, (inputs) => runFiles(inputs, listener, interrupt));
}
