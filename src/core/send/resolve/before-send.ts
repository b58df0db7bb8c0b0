// Shows a resolved request to the user's `before_send`, and takes its changes back.

import { isUtf8 } from "node:buffer";
import { PerseusError } from "../../base/errors";
import { rawBody } from "../../request/bodies/text";
import { row } from "../../request/fields/rows";
import { buildHeaders, checkHeaders, TOKEN } from "../../wire/http/headers";
import type { Header } from "../../wire/http/message";
import { buildTarget, urlWithIpv6Zone } from "../../wire/http/target";
import { describeForProtocol, type SentRequest } from "../exchange/exchange";
import type { ResolvedRequest } from "./resolve";

/** `before_send` has seen these defaults, so one that it removed is not added again. */
const DEFAULT_HEADERS = new Set(["content-type", "user-agent", "accept", "accept-encoding"]);

function refuse(message: string): never {
  throw new PerseusError("request", `before_send ${message}`);
}

function hasTextBody({ request: { body }, outgoing: { payload = [] }, protocol }: ResolvedRequest): boolean {
  const isFiles = body?.kind === "multipart" || body?.kind === "binary";
  return !protocol && !isFiles && payload.every((each) => Buffer.isBuffer(each) && isUtf8(each));
}

export function editableOf(resolved: ResolvedRequest): SentRequest {
  const { protocol, outgoing } = resolved;
  const { method, target, headers, payload } = outgoing;
  const request = {
    method,
    url: urlWithIpv6Zone(target),
    headers: headers.map(({ name, value }) => ({ name, value })),
    body: hasTextBody(resolved) ? payload?.join("") : undefined,
  };
  return protocol ? describeForProtocol(protocol, request) : request;
}

function withUrl(resolved: ResolvedRequest, url: string): ResolvedRequest {
  const { request, outgoing } = resolved;
  const address = { url, query: [], pathVariables: [] };
  const { userInfo, ...target } = buildTarget(address, false);
  const isSameOrigin = target.origin === outgoing.target.origin;
  // `before_send` does not see the socket or the `user:password@`. They are kept unless it changed the origin.
  const hidden = isSameOrigin && !userInfo ? buildTarget(request).userInfo : undefined;
  if (hidden) address.url = url.replace("://", () => `://${hidden.map(encodeURIComponent).join(":")}@`);
  const socket = isSameOrigin ? outgoing.target.socket : undefined;
  return {
    ...resolved,
    request: { ...request, ...address },
    outgoing: { ...outgoing, target: socket ? { ...target, socket } : target },
  };
}

function withBody(resolved: ResolvedRequest, text: string | undefined): ResolvedRequest {
  if (!hasTextBody(resolved))
    refuse("can change only an HTTP request's text body. Leave request.body as it is.");
  return {
    ...resolved,
    request: {
      ...resolved.request,
      body: text === undefined ? null : rawBody(text),
    },
    outgoing: { ...resolved.outgoing, payload: text === undefined ? undefined : [Buffer.from(text)] },
  };
}

/** The parts that `before_send` did not change are sent exactly as they would have been. */
export function withEdits(
  original: ResolvedRequest,
  edited: SentRequest,
  notices: string[],
): ResolvedRequest {
  const shown = editableOf(original);
  if (JSON.stringify(shown) === JSON.stringify(edited)) return original;
  let resolved = edited.url === shown.url ? original : withUrl(original, edited.url);
  if (edited.body !== shown.body) resolved = withBody(resolved, edited.body);
  const { request, outgoing, settings, protocol } = resolved;
  const method = edited.method.toUpperCase();
  if (!TOKEN.test(method) || method === "CONNECT" || (protocol && method !== shown.method))
    refuse(`set the method ${JSON.stringify(method)}, which this request cannot be sent with.`);
  const rows = edited.headers.map(({ name, value }) => row(name, value));
  const asBefore = (header: Header): Header =>
    outgoing.headers.find(({ name, value }) => name === header.name && value === header.value) ?? header;
  const headers = buildHeaders(rows, outgoing, { ...settings, omittedHeaders: DEFAULT_HEADERS }, notices);
  checkHeaders(headers);
  return {
    ...resolved,
    request: { ...request, method, headers: rows },
    outgoing: { ...outgoing, method: protocol ? outgoing.method : method, headers: headers.map(asBefore) },
  };
}
