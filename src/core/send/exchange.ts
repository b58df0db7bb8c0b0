import { describePayload } from "../bodies/payload";
import type { Failure } from "../common/errors";
import { wireHeaders } from "../http/headers";
import { type Head, type Header, namesCredential, type Outgoing } from "../http/message";
import { urlOfTarget } from "../http/target";
import type { ResponseBody } from "../response/body";
import { MASK, type Masker } from "../variables/mask";

const SHOWN_BODY_LENGTH = 256 * 1024;

/** A request as it went out, with its secrets masked. */
export interface SentRequest {
  method: string;
  url: string;
  headers: Header[];
  body?: string;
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

export function maskHeader(header: Header, mask: Masker): Header {
  const { name, value } = header;
  if (/^(proxy-)?authorization$/i.test(name) && !value.includes("{{")) {
    return { ...header, value: `${/^(Bearer|Basic|Digest|AWS4-\S+) /i.exec(value)?.[0] ?? ""}${MASK}` };
  }
  return {
    ...header,
    value: header.added && namesCredential(name) && !/^cookie$/i.test(name) ? MASK : mask(value),
  };
}

export function describeRequest(outgoing: Outgoing, mask: Masker): SentRequest {
  const body = outgoing.payload && mask(describePayload(outgoing.payload));
  const url = urlOfTarget(outgoing.target);
  const maskedUrl = mask(url);
  // When a secret covers the whole origin, the Host header must not give it away.
  const hidesHost = !maskedUrl.includes(new URL(url).host);
  return {
    method: outgoing.method,
    url: maskedUrl,
    headers: wireHeaders(outgoing).map((header, i) =>
      i === 0 && hidesHost ? { ...header, value: MASK } : maskHeader(header, mask),
    ),
    body:
      body && body.length > SHOWN_BODY_LENGTH
        ? `${body.slice(0, SHOWN_BODY_LENGTH)}\n‹the rest is not shown›`
        : body,
  };
}
