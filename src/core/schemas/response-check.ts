// The editor's lenient check of a response against the schema of its request.

import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../base/errors";
import { formatSize } from "../base/text";
import type { Request } from "../request/model/request";
import { type ParsedText, parse } from "../request/text/parse";
import { renderRequest } from "../request/text/render";
import type { Job } from "../request/tree/job";
import type { ContractReport, Exchange } from "../send/exchange/exchange";
import type { ResponseCheck } from "../send/exchange/session";
import { contentTypeOf } from "../wire/http/message";
import { isFullyInMemory } from "../wire/response/body";
import { decodeBody, decoderFor } from "../wire/response/text";
import type { SchemaLookupContext } from "./context";
import { isGrpc, lookUpSchema, lookUpSchemaAndWait } from "./lookup";
import type { SchemaLookup } from "./state";

/** A larger body is checked after the response is displayed. */
const MAX_IMMEDIATE_BYTES = 32 * 1024;

export type Response = NonNullable<Exchange["response"]>;

/** Parses the request without its body, which is enough to find its schema and operation. */
export function parseWithoutBody(request: Request): ParsedText {
  return { ...parse(renderRequest({ ...request, body: null })), request };
}

/** The report for a schema that cannot be loaded, or that `@schema` names and the request does not match. */
export function lookupFailureOf({
  assistant,
  matchedOperation,
  failure,
  isExplicit,
}: SchemaLookup): ContractReport | undefined {
  if (failure) return { subject: "", mismatches: [], unchecked: failure.message };
  if (!assistant?.checkResponse || matchedOperation || !isExplicit) return undefined;
  return { subject: "", mismatches: [], unchecked: "The request matches nothing in its schema." };
}

function reportOf(found: SchemaLookup, request: Request, response: Response): ContractReport | undefined {
  const { assistant, matchedOperation, label = "" } = found;
  const failure = lookupFailureOf(found);
  if (failure || !matchedOperation || !assistant?.checkResponse) return failure;
  try {
    const { status, headers, body } = response;
    const decoder = decoderFor(contentTypeOf(headers), body.firstBytes);
    const isTooLarge = decoder && !isFullyInMemory(body);
    const text = decoder && !isTooLarge ? decodeBody(decoder, body.firstBytes, true) : undefined;
    const mismatches = assistant.checkResponse(request, { status, headers, text });
    const unchecked = isTooLarge ? `A body of ${formatSize(body.size)} is too large to check.` : undefined;
    return mismatches && { subject: label, mismatches, unchecked };
  } catch (error) {
    return { subject: label, mismatches: [], unchecked: messageOf(error) };
  }
}

let queue: Promise<unknown> = Promise.resolve();

/** Delayed checks run one at a time, so that typing and sending are handled between them. */
function waitInQueue(): Promise<unknown> {
  queue = queue.then(() => sleep(1));
  return queue;
}

/** For the editor: mismatches are warnings, and a slow check never delays the response. */
export function warningResponseCheck(contextFor: (job: Job) => SchemaLookupContext): ResponseCheck {
  return {
    check(job, request, response) {
      const [context, parsed] = [contextFor(job), parseWithoutBody(request)];
      if (isGrpc(context, request)) return undefined;
      const found = lookUpSchema(context, parsed);
      if (!found.loading && (!found.assistant || response.body.size <= MAX_IMMEDIATE_BYTES))
        return reportOf(found, request, response);
      return Promise.all([sleep(20), found.loading])
        .then(waitInQueue)
        .then(async () => reportOf(await lookUpSchemaAndWait(context, parsed), request, response));
    },
  };
}
