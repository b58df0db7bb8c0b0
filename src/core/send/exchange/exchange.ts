// An exchange is the result of one send: the request, the response, timings, and script results.

import type { Failure } from "../../base/errors";
import { describePayload } from "../../request/bodies/payload";
import type { CheckResult } from "../../request/checks/result";
import { PROTOCOL_METHODS, type Protocol } from "../../request/model/protocol";
import { wireHeaders } from "../../wire/http/headers";
import type { Header, OutgoingRequest, ResponseHead } from "../../wire/http/message";
import { displayUrl } from "../../wire/http/target";
import type { ResponseBody } from "../../wire/response/body";
import type { ScriptTrace } from "./trace";
import type { Transcript } from "./transcript";

/** A request as it went out. */
export interface SentRequest {
  method: string;
  url: string;
  headers: Header[];
  body?: string;
}

/** The requests that were sent, unmasked. The two differ after a redirect. */
export interface SentRequests {
  /** The request to the original URL, with its auth and cookies. */
  first: OutgoingRequest;
  last: OutgoingRequest;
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
  /** Set if the test is a capture or an assert. */
  check?: CheckResult;
}

export interface ScriptReport {
  tests: TestResult[];
  logs: { level: string; text: string }[];
  /** Scripts that threw; each message names the script and line. */
  errors: string[];
}

/** How a response compares with the schema of its request. */
export interface ContractReport {
  /** The schema and its operation; empty if none was found. */
  subject: string;
  mismatches: string[];
  /** Why the response, or a part of it, was not checked. */
  unchecked?: string;
  /** Why the body was left out on purpose. This is not a failure. */
  skipped?: string;
  /** Mismatches are failures, not warnings. */
  isBinding?: boolean;
}

/** If there is a failure, the response may be missing or partial. */
export interface Exchange {
  name: string;
  /** Milliseconds since 1970. */
  startedAt: number;
  request?: SentRequest;
  /** The responses that led to another request: redirects and auth challenges. */
  hops: Hop[];
  response?: ResponseHead & { body: ResponseBody; wireBytes: number };
  /** Only for a WebSocket or a gRPC call. The response's body then holds the replies, as JSON. */
  transcript?: Transcript;
  /** Milliseconds by phase, in order. */
  phases: [name: string, ms: number][];
  totalMs: number;
  notices: string[];
  failure?: Failure;
  scripts?: ScriptReport;
  /** Never stored. */
  traces?: ScriptTrace[];
  contract?: ContractReport;
  /** A script called `pm.execution.skipRequest()`. */
  skipped?: boolean;
  /** Never stored or shown. */
  secrets: string[];
}

export function newExchange(name: string): Exchange {
  return { name, startedAt: Date.now(), hops: [], phases: [], totalMs: 0, notices: [], secrets: [] };
}

/** The scripts' tests, plus the results of a schema check that can fail the request. */
export function testsOf({ scripts, contract }: Exchange): TestResult[] {
  const tests = scripts?.tests ?? [];
  if (!contract?.isBinding) return tests;
  const { subject, mismatches, unchecked, skipped } = contract;
  const name = subject ? `Contract (${subject})` : "Contract";
  const failed = [...mismatches, ...(unchecked ? [unchecked] : [])].map(
    (message): TestResult => ({ name, outcome: "failed", message }),
  );
  const omitted = skipped ? [{ name: `${name}: ${skipped}`, outcome: "skipped" as const }] : [];
  return [...tests, ...(failed.length > 0 ? failed : [{ name, outcome: "passed" as const }]), ...omitted];
}

export function describeRequest(outgoing: OutgoingRequest): SentRequest {
  const { method, target, payload } = outgoing;
  return {
    method,
    url: displayUrl(target),
    headers: wireHeaders(outgoing),
    body: payload && describePayload(payload),
  };
}

/**
 * Shows the HTTP request that opens a WebSocket or a gRPC call with the method and scheme that the user
 * wrote.
 */
export function describeForProtocol(protocol: Protocol, request: SentRequest): SentRequest {
  const url = request.url.replace(/^http/, protocol === "grpc" ? "grpc" : "ws");
  // A gRPC call does not send the Host and Content-Length that HTTP/1 would add.
  const isSent = ({ name, added }: Header): boolean =>
    protocol !== "grpc" || !added || !/^(host|content-length)$/i.test(name);
  return { ...request, method: PROTOCOL_METHODS[protocol], url, headers: request.headers.filter(isSent) };
}
