// Records what each script did, in order, for the reporters that replay a run as newman's events.

import type { Phase } from "../../request/tree/node";
import type { Exchange, Hop, ScriptReport, TestResult } from "./exchange";

export type ScriptEvent = { type: "log" | "request" } | { type: "test"; errorName?: string };

/** One run of one script. */
export interface ScriptTrace {
  phase: Phase;
  /** The requests that it sent. They have bodies only with `keepsScriptResponseBodies`. */
  requests: Exchange[];
  /** The range that it added to each list of the exchange's report. Missing if the script was stopped. */
  ranges?: Record<keyof ScriptReport, [from: number, to: number]>;
  order?: ScriptEvent[];
  /** How many captures and asserts came just before it. newman runs those as the start of the script. */
  leadingTests?: number;
}

export function traceScript(exchange: Exchange, phase: Phase): void {
  exchange.traces ??= [];
  const last = exchange.traces.at(-1);
  if (last?.leadingTests === undefined || last.ranges) exchange.traces.push({ phase, requests: [] });
}

/** Adds the results of one node's captures and asserts. With `hasScript`, its test script runs next. */
export function traceChecks(exchange: Exchange, tests: readonly TestResult[], hasScript: boolean): void {
  exchange.scripts ??= { tests: [], logs: [], errors: [] };
  exchange.traces ??= [];
  exchange.traces.push({ phase: "test", requests: [], leadingTests: tests.length });
  for (const test of tests) exchange.scripts.tests.push(test);
  if (!hasScript) traceResult(exchange, () => {});
}

/** Calls `record`, and attributes what that adds to the report to the latest script. */
export function traceResult({ scripts, traces }: Exchange, record: () => void, order?: ScriptEvent[]): void {
  const trace = traces?.at(-1);
  const sizes = (): number[] =>
    [scripts?.tests, scripts?.logs, scripts?.errors].map((list) => list?.length ?? 0);
  const before = sizes();
  record();
  const after = sizes();
  const span = (i: number): [number, number] => [before[i] ?? 0, after[i] ?? 0];
  if (!trace) return;
  const { leadingTests = 0 } = trace;
  const [from, to] = span(0);
  trace.ranges = { tests: [from - leadingTests, to], logs: span(1), errors: span(2) };
  trace.order = order && [...Array<ScriptEvent>(leadingTests).fill({ type: "test" }), ...order];
}

export function traceRequest({ traces }: Exchange, inner: Exchange, keepsBody = false): void {
  const { response } = inner;
  const firstBytes = keepsBody && response ? response.body.firstBytes : Buffer.alloc(0);
  traces?.at(-1)?.requests.push({
    ...inner,
    response: response && { ...response, body: { firstBytes, size: response.body.size } },
  });
}

/** The hops that are not redirects: Digest or NTLM challenges. newman counts only these as requests. */
export function challengesOf({ hops }: Exchange): Hop[] {
  return hops.filter(({ status }) => status >= 400);
}

/** How many additional requests were sent: auth challenges, and requests from scripts. */
export function extraRequestCount(exchange: Exchange): number {
  const inner = exchange.traces?.flatMap(({ requests }) => requests) ?? [];
  return inner.reduce((sum, each) => sum + 1 + extraRequestCount(each), challengesOf(exchange).length);
}
