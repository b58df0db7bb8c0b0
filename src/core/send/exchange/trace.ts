// What each script did, in order, for reports that tell a run as newman does.

import type { Phase } from "../../request/tree/node";
import type { Exchange, Hop, ScriptReport } from "./exchange";

export type ScriptEvent = { type: "log" | "request" } | { type: "test"; errorName?: string };

/** One run of one script. */
export interface ScriptTrace {
  phase: Phase;
  /** What it sent. Bodies are there only if the session keeps them. */
  requests: Exchange[];
  /** Its share of each list in the exchange's report. Missing if it was stopped. */
  share?: Record<keyof ScriptReport, [from: number, to: number]>;
  order?: ScriptEvent[];
}

export function traceScript(exchange: Exchange, phase: Phase): ScriptTrace {
  const trace = { phase, requests: [] };
  exchange.traces ??= [];
  exchange.traces.push(trace);
  return trace;
}

/** Credits the latest script with what `record` adds to the report. */
export function traceResult({ scripts, traces }: Exchange, record: () => void, order?: ScriptEvent[]): void {
  const trace = traces?.at(-1);
  const sizes = (): number[] =>
    [scripts?.tests, scripts?.logs, scripts?.errors].map((list) => list?.length ?? 0);
  const before = sizes();
  record();
  const after = sizes();
  const span = (i: number): [number, number] => [before[i] ?? 0, after[i] ?? 0];
  if (trace) Object.assign(trace, { share: { tests: span(0), logs: span(1), errors: span(2) }, order });
}

export function traceRequest({ traces }: Exchange, inner: Exchange, keepsBody = false): void {
  const { response } = inner;
  const start = keepsBody && response ? response.body.start : Buffer.alloc(0);
  traces?.at(-1)?.requests.push({
    ...inner,
    response: response && { ...response, body: { start, size: response.body.size } },
  });
}

/** The rounds of Digest or NTLM, each of which newman counts as a request. It does not count redirects. */
export function challengesOf({ hops }: Exchange): Hop[] {
  return hops.filter(({ status }) => status >= 400);
}

/** How many requests went out beside the exchange's own. */
export function sideRequestCount(exchange: Exchange): number {
  const inner = exchange.traces?.flatMap(({ requests }) => requests) ?? [];
  return inner.reduce((sum, each) => sum + 1 + sideRequestCount(each), challengesOf(exchange).length);
}
