// Reads and writes a request's file. Writing changes only the fields that differ. Unlike in version 2, Postman
// sends a body with any method, and a form under any Content-Type.

import { PerseusError } from "../../../base/errors";
import { asText, type JsonObject, sameJson } from "../../../base/json/value";
import { headerValue, type Row } from "../../../request/fields/rows";
import { joinQuery } from "../../../request/fields/url";
import { protocolOf } from "../../../request/model/protocol";
import type { Request } from "../../../request/model/request";
import { normalMethod } from "../../../request/text/request-line";
import type { StoredRequest } from "../../../request/tree/node";
import { readGraphql, writeGraphql } from "../../postman/fields/body";
import { plainRows, readDescription, writeDescription } from "../../postman/fields/rows";
import { authNotices, readAuth, writeAuth } from "./auth";
import { readBody, type StoredBody, writeBody } from "./body";
import { changeKind } from "./change-kind";
import { NO_CONTEXT, type RequestFileContext } from "./context";
import { withFileFields } from "./field-order";
import {
  descriptionFields,
  messageFields,
  readGrpcDescription,
  readMessage,
  readTarget,
  schemaNotices,
  TLS_SETTING,
  targetFields,
} from "./grpc";
import { isOverHttp, isSendable, protocolIn, unsendableMessage } from "./kind";
import { rejectUnsupported, toSupportedRequest } from "./limits";
import { messageNotices, readMessages } from "./messages";
import { readPairs, writePairs } from "./rows";
import { readChecks, scriptNotices, writeChecks } from "./scripts";
import { omitsContentType, readSettings, writeSettings } from "./settings";
import { queryNotices, readAddress, writeAddress } from "./url";

const isRaw = ({ body }: Pick<Request, "body">): boolean => body?.kind === "text" && body.language === "none";

function readMethod(file: JsonObject): string {
  const protocol = protocolIn(file);
  if (protocol === "http") return normalMethod(asText(file.method));
  return protocol === "graphql" ? "POST" : protocol.toUpperCase();
}

function addressOf(file: JsonObject): Pick<Request, "url" | "query"> {
  return protocolIn(file) === "grpc" ? { url: readTarget(file), query: [] } : readAddress(file);
}

/** The method and URL to show in lists, for a request of any kind. */
export function readHeading(file: JsonObject): { method: string; url: string } {
  if (!isSendable(file))
    return { method: readMethod(file), url: [file.url ?? file.command].flat().map(asText).join(", ") };
  const { url, query } = addressOf(file);
  return { method: readMethod(file), url: joinQuery(url, query) };
}

function readBodyOfKind(
  file: JsonObject,
  headers: readonly Row[],
  { messages }: RequestFileContext,
): StoredBody {
  if (protocolIn(file) === "websocket") return { body: readMessages(messages) };
  if (protocolIn(file) === "grpc") return { body: readMessage(file) };
  if (protocolIn(file) === "graphql") return { body: readGraphql(file) };
  const stored = readBody(file.body, headerValue(headers, "content-type"));
  const { body } = stored;
  const hasNoType = body?.kind === "text" && body.language === "text" && omitsContentType(file.settings);
  return hasNoType ? { ...stored, body: { ...body, language: "none" } } : stored;
}

/** Throws for a kind that cannot be sent. */
export function readRequest(file: JsonObject, context = NO_CONTEXT): StoredRequest {
  if (!isSendable(file)) throw new PerseusError("format", unsendableMessage(file));
  const isGrpc = protocolIn(file) === "grpc";
  const headers = readPairs(isGrpc ? file.metadata : (file.headers ?? file.header), plainRows);
  const { body, inactiveBodies = [], invalidReason } = readBodyOfKind(file, headers, context);
  const request: Request = {
    description: isGrpc ? readGrpcDescription(file, context) : readDescription(file.description),
    method: readMethod(file),
    ...addressOf(file),
    headers,
    pathVariables: readPairs(file.pathVariables, plainRows),
    auth: readAuth(file.auth),
    settings: readSettings(file.settings, isOverHttp(file) && isRaw({ body })).filter(
      ({ key }) => !isGrpc || key !== TLS_SETTING,
    ),
    ...readChecks(file),
    body,
  };
  const notRun = [...scriptNotices(file), ...messageNotices(context.messages)];
  const notices = [
    ...(invalidReason ? [`${invalidReason}. Postman rejects that; editing the body fixes it.`] : []),
    ...(isGrpc ? schemaNotices(file) : queryNotices(file)),
    ...authNotices(file.auth),
    ...notRun,
  ];
  return {
    request,
    inactiveBodies,
    ...(notices.length > 0 && { notices }),
    ...(notRun.length > 0 && { notRun }),
  };
}

/** Parts that `wanted` leaves unchanged are kept, even if they could not be written as new. */
function toSupportedChanges(old: Request, wanted: Request, protocol: string): Request {
  const isSameAuth = sameJson(old.auth, wanted.auth);
  const { request, unsupported } = toSupportedRequest(
    { ...wanted, auth: isSameAuth ? null : wanted.auth },
    protocol,
  );
  if (!sameJson(old, wanted)) rejectUnsupported(unsupported);
  const kept = old.settings.filter((each) => wanted.settings.some((other) => sameJson(each, other)));
  return {
    ...request,
    auth: isSameAuth ? old.auth : request.auth,
    settings: [...kept, ...request.settings],
    body: sameJson(old.body, wanted.body) ? old.body : request.body,
  };
}

/** The fields to change in a grpc-request or websocket-request. The latter's messages have files of their own. */
function messagingFields(
  file: JsonObject,
  old: Request,
  request: Request,
  context: RequestFileContext,
): JsonObject {
  const shared = {
    auth: writeAuth(file.auth, request.auth, "request"),
    settings: writeSettings(file.settings, old.settings, request.settings, { isRaw: false, wasRaw: false }),
  };
  if (protocolIn(file) === "websocket")
    return {
      description: writeDescription(file.description, request.description),
      ...writeAddress(file, request, true),
      headers: writePairs(file.headers, request.headers, plainRows),
      ...shared,
    };
  return {
    ...shared,
    ...descriptionFields(file, request.description, context),
    ...targetFields({ ...file, ...shared }, request.url),
    ...messageFields(file, request.body),
    metadata: writePairs(file.metadata, request.headers, plainRows),
  };
}

/** Leaves out the parts that the editor keeps in its state, and throws for anything else that the file cannot hold. */
export function writeRequest(file: JsonObject, wanted: Request, context = NO_CONTEXT): JsonObject {
  const old = readRequest(file, context).request;
  if (protocolOf(old) === protocolOf(wanted)) return writeAsItsKind(file, old, wanted, context);
  const other = changeKind(file, protocolOf(wanted) ?? "http");
  return writeAsItsKind(other, readRequest(other).request, wanted, context);
}

function writeAsItsKind(
  original: JsonObject,
  old: Request,
  wanted: Request,
  context: RequestFileContext,
): JsonObject {
  const protocol = protocolIn(original);
  const request = toSupportedChanges(old, wanted, protocol);
  const file = sameJson(old, wanted) ? original : writeChecks(original, request, "request");
  if (!isOverHttp(file)) return withFileFields(file, messagingFields(file, old, request, context));
  const { body } = request;
  const content =
    protocol === "graphql" && body?.kind === "graphql"
      ? writeGraphql(file, body)
      : { body: writeBody(file.body, old.body, body) };
  const headers = sameJson(old.headers, request.headers)
    ? {}
    : { headers: writePairs(file.headers, request.headers, plainRows), header: undefined };
  // A version 2 body needs no setting to omit its Content-Type, so one is added only when the body changes.
  const isBodyKept = sameJson(old.body, body);
  return withFileFields(file, {
    description: writeDescription(file.description, request.description),
    ...writeAddress(file, request, protocol === "http"),
    method: old.method === request.method ? file.method : request.method,
    ...headers,
    pathVariables: writePairs(file.pathVariables, request.pathVariables, plainRows),
    ...content,
    auth: writeAuth(file.auth, request.auth, "request"),
    settings: writeSettings(file.settings, old.settings, request.settings, {
      isRaw: isRaw(request) && (!isBodyKept || omitsContentType(file.settings)),
      wasRaw: isRaw(old) && omitsContentType(file.settings),
    }),
  });
}

/** A new file's value, without its name and order. */
export function newRequestFile(request: Request, context = NO_CONTEXT): JsonObject {
  return writeRequest({ $kind: "http-request", url: "", method: "GET" }, request, context);
}
