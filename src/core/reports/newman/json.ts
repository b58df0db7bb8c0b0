// The JSON report, which is newman's summary. A few fields keep the form that Perseus has always
// written, unless `--reporter-json-newman` selects newman's.

import { randomUUID } from "node:crypto";
import type { Masker } from "../../base/mask";
import type { RunTotals } from "../../send/runner";
import type { NewmanOutcome } from "./event-replayer";
import type { NewmanError, NewmanExecution, NewmanSummary } from "./summary";

/** Keeps the body as a Buffer, since postman-collection's `toJSON` slowly converts it to an array. */
function executionJson(execution: NewmanExecution) {
  const { request, response } = execution;
  const { id, status, code, headers, stream, responseTime, responseSize } = response ?? {};
  return {
    ...execution,
    request: request?.toJSON(),
    response: response && {
      id,
      status,
      code,
      header: headers,
      stream,
      cookie: [],
      responseTime,
      responseSize,
    },
  };
}

const asAssertionError = (error: NewmanError): NewmanError => ({ ...error, name: "AssertionError" });

function perseusExecution({ outcome: { exchange }, execution }: NewmanOutcome, mask: Masker): object {
  const { request, response, failure, skipped, scripts, contract } = exchange;
  const base = executionJson(execution);
  return {
    ...base,
    skipped,
    request: request && { ...base.request, url: mask(request.url) },
    response: response && { ...base.response, status: response.statusText },
    requestError: base.requestError ?? (failure && { code: failure.code, message: mask(failure.message) }),
    assertions:
      (scripts || contract) &&
      (base.assertions ?? []).map((each) => ({ ...each, error: each.error && asAssertionError(each.error) })),
  };
}

function perseusFailures({ outcome: { job }, failures }: NewmanOutcome, mask: Masker): object[] {
  return failures.map(({ failure, text }) => ({
    ...failure,
    error:
      failure.error.test === undefined
        ? { ...failure.error, name: "Error", message: mask(text) }
        : asAssertionError(failure.error),
    parent: { id: failure.parent?.id, name: job.trail.at(-1) },
  }));
}

export function perseusReport(
  summary: NewmanSummary,
  outcomes: readonly NewmanOutcome[],
  totals: RunTotals,
  mask: Masker,
): object {
  const { stats } = summary.run;
  // A request whose script was stopped has failed too.
  const unsent = outcomes.filter(
    ({ outcome, execution }) => outcome.exchange.failure && !execution.requestError,
  );
  return reportWith(summary, {
    stats: {
      ...stats,
      requests: { ...stats.requests, failed: stats.requests.failed + unsent.length },
      assertions: { ...stats.assertions, pending: totals.tests.skipped },
    },
    executions: outcomes.map((each) => perseusExecution(each, mask)),
    failures: [
      ...outcomes.flatMap((each) => perseusFailures(each, mask)),
      ...summary.run.failures.filter(({ at }) => at === "run"),
    ],
  });
}

export function newmanReport(summary: NewmanSummary): object {
  return reportWith(summary, { executions: summary.run.executions.map(executionJson) });
}

/** Other reporters add fields of their own to the summary. */
function reportWith({ collection, environment, globals, run }: NewmanSummary, changes: object): object {
  return { collection, environment, globals, run: { ...run, ...changes } };
}

const BYTES_AT_ONCE = 1 << 20;

function* printBody(bytes: Buffer): Generator<string> {
  yield '{"type": "Buffer", "data": [';
  for (let at = 0; at < bytes.length; at += BYTES_AT_ONCE)
    yield (at > 0 ? "," : "") + bytes.subarray(at, at + BYTES_AT_ONCE).join();
  yield "]}";
}

/** Prints each body on one line. Returns a Buffer, since the bodies can exceed the maximum string length. */
export function printReport(report: object): Buffer {
  const placeholder = randomUUID();
  const bodies: Buffer[] = [];
  const replaceBody = (holder: unknown): unknown => {
    const { stream } = (holder ?? {}) as { stream?: unknown };
    if (!Buffer.isBuffer(stream)) return holder;
    bodies.push(stream);
    return { ...(holder as object), stream: placeholder };
  };
  const text = JSON.stringify(report, (key, value) => (key === "response" ? replaceBody(value) : value), 2);
  const pieces = `${text}\n`.split(`"${placeholder}"`).flatMap((piece, i) => {
    const body = bodies[i];
    return [piece, ...(body ? printBody(body) : [])].map((each) => Buffer.from(each));
  });
  return Buffer.concat(pieces);
}
