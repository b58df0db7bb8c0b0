import type { Failure } from "../../base/errors";
import { describePayload } from "../../request/bodies/payload";
import { wireHeaders } from "../../wire/http/headers";
import type { Head, Header, Outgoing } from "../../wire/http/message";
import { urlOfTarget } from "../../wire/http/target";
import type { ResponseBody } from "../../wire/response/body";

/** A request as it went out. */
export interface SentRequest {
  method: string;
  url: string;
  headers: Header[];
  body?: string;
}

/** What went out, unmasked. The two differ after a redirect. */
export interface Sent {
  /** The request to the URL that was asked for, with its auth and cookies. */
  asked: Outgoing;
  last: Outgoing;
}

export interface Hop {
  method: string;
  url: string;
  status: number;
  statusText: string;
}

export interface TestResult {
  name: string;
  outcome: "passed" | "failed" | "skipped";
  message?: string;
}

export interface ScriptReport {
  tests: TestResult[];
  logs: { level: string; text: string }[];
  /** Scripts that threw; each message names the script and line. */
  errors: string[];
}

/** Everything that came of one send. With a failure, the response may be missing or partial. */
export interface Exchange {
  name: string;
  /** Milliseconds since 1970. */
  startedAt: number;
  request?: SentRequest;
  /** The responses that led to another request: redirects and auth challenges. */
  hops: Hop[];
  response?: Head & { body: ResponseBody; wireBytes: number };
  /** Milliseconds by phase, in order. */
  phases: [name: string, ms: number][];
  totalMs: number;
  notices: string[];
  failure?: Failure;
  scripts?: ScriptReport;
  /** A script called `pm.execution.skipRequest()`. */
  skipped?: boolean;
  /** Never stored or shown. */
  secrets: string[];
}

export function newExchange(name: string): Exchange {
  return { name, startedAt: Date.now(), hops: [], phases: [], totalMs: 0, notices: [], secrets: [] };
}

export function describeRequest(outgoing: Outgoing): SentRequest {
  const { method, target, payload } = outgoing;
  return {
    method,
    url: urlOfTarget(target),
    headers: wireHeaders(outgoing),
    body: payload && describePayload(payload),
  };
}
