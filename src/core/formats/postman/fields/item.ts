// Reads and writes a Postman item. Writing changes only the fields that differ.

import { asObject, asText, isObject, type Json, type JsonObject, withFields } from "../../../base/json/value";
import { headerValue } from "../../../request/fields/rows";
import type { Group, InactiveBodies, Request } from "../../../request/model/request";
import { normalMethod } from "../../../request/text/request-line";
import type { StoredRequest } from "../../../request/tree/node";
import { readAuth, writeAuth } from "./auth";
import { readBody, writeBody } from "./body";
import { OMITTED_HEADERS_KEY, showContentType, storeContentType } from "./content-type";
import { readHeaders, writeHeaders } from "./headers";
import {
  readDescription,
  readVariables,
  variableRowCodec,
  writeDescription,
  writeFlag,
  writeRows,
} from "./rows";
import { readChecks, writeChecks } from "./scripts";
import { readSettings, writeSettings } from "./settings";
import { readUrl, writeUrl } from "./url";

/** Postman sends no body with these methods unless `KEEP_BODY` is set. */
const PRUNED_METHODS = new Set(["GET", "HEAD", "COPY", "PURGE", "UNLOCK"]);
const KEEP_BODY = "disableBodyPruning";

/** What an item inherits from its collection. */
export interface ItemContext {
  inheritsDisableBodyPruning: boolean;
  isVersion20: boolean;
  /** The `disabledSystemHeaders` that it inherits. Absent outside a collection, where headers stay as they are. */
  omittedHeaders?: JsonObject;
}

/** The context of an item that is in no collection. */
export const NO_PARENT_CONTEXT: ItemContext = { inheritsDisableBodyPruning: false, isVersion20: false };

/** Returns "" if the item has no id, as is usual. */
export function idOf(item: Json | undefined): string {
  const { id, _postman_id: postmanId } = asObject(item);
  return asText(id ?? postmanId);
}

/** What the items of a folder or collection inherit. */
export function contextInside(outer: ItemContext, group: JsonObject): ItemContext {
  const behavior = asObject(group.protocolProfileBehavior);
  const {
    [KEEP_BODY]: keepsBody = outer.inheritsDisableBodyPruning,
    [OMITTED_HEADERS_KEY]: omitted = outer.omittedHeaders,
  } = behavior;
  return { ...outer, inheritsDisableBodyPruning: Boolean(keepsBody), omittedHeaders: asObject(omitted) };
}

export function storedRequest(item: JsonObject): JsonObject {
  return typeof item.request === "string" ? { url: item.request } : asObject(item.request);
}

export function isPrunedMethod(method: string): boolean {
  return PRUNED_METHODS.has(method);
}

/** Whether the method alone decides if the stored body is sent. */
export function prunesBody(item: JsonObject, context: ItemContext): boolean {
  return isPruned(item, "GET", context) && !asObject(storedRequest(item).body).disabled;
}

function isPruned(item: JsonObject, method: string, context: ItemContext): boolean {
  const keepsBody = asObject(item.protocolProfileBehavior)[KEEP_BODY] ?? context.inheritsDisableBodyPruning;
  return isPrunedMethod(method) && !keepsBody;
}

export function readItem(item: JsonObject, context: ItemContext): StoredRequest {
  const stored = readFields(item, context);
  if (context.omittedHeaders) stored.request = showContentType(stored.request, context.omittedHeaders);
  return stored;
}

function readFields(item: JsonObject, context: ItemContext): StoredRequest {
  const stored = storedRequest(item);
  const method = normalMethod(asText(stored.method));
  const headers = readHeaders(stored.header);
  const { body, inactiveBodies } = readBody(stored.body, headerValue(headers, "content-type"));
  const { url, query, pathVariables } = readUrl(stored.url);
  const request: Request = {
    description: readDescription(stored.description ?? item.description),
    method,
    url,
    query,
    headers,
    pathVariables,
    auth: readAuth(stored.auth),
    settings: readSettings(item.protocolProfileBehavior).filter(({ key }) => key !== KEEP_BODY),
    ...readChecks(item),
    body: body && { ...body, disabled: body.disabled || isPruned(item, method, context) },
  };
  return { request, inactiveBodies };
}

function writeBehavior(item: JsonObject, request: Request, context: ItemContext): JsonObject {
  const hidden = readSettings(item.protocolProfileBehavior).filter(({ key }) => key === KEEP_BODY);
  const behavior = writeSettings(item.protocolProfileBehavior, [...hidden, ...request.settings]);
  const written = withFields(item, { protocolProfileBehavior: behavior });
  if (!request.body || request.body.disabled || !isPruned(written, request.method, context)) return written;
  return withFields(written, {
    protocolProfileBehavior: withFields(asObject(behavior), { [KEEP_BODY]: true }),
  });
}

export function writeItem(
  original: JsonObject,
  wanted: Request,
  inactiveBodies: InactiveBodies,
  context: ItemContext,
): JsonObject {
  const old = readFields(original, context).request;
  const request = context.omittedHeaders ? storeContentType(wanted, old, context.omittedHeaders) : wanted;
  let item = writeBehavior(writeChecks(original, request), request, context);
  const stored = storedRequest(item);

  let body = writeBody(
    stored.body,
    request.body,
    inactiveBodies,
    headerValue(request.headers, "content-type"),
  );
  if (request.body && (isObject(body) || request.body.disabled)) {
    const entry = isObject(body) ? body : { mode: "raw", raw: body };
    const needsNoFlag =
      old.body?.disabled && request.body.disabled && isPruned(item, request.method, context);
    if (!needsNoFlag)
      body = withFields(entry, { disabled: writeFlag(entry.disabled, request.body.disabled) });
  }

  // The item's description counts only if its request has none.
  let { description } = stored;
  if (description == null && item.description != null) {
    item = withFields(item, { description: writeDescription(item.description, request.description) });
  } else {
    description = writeDescription(description, request.description);
    if (item.description != null) description ??= "";
  }

  const written = withFields(stored, {
    auth: writeAuth(stored.auth, request.auth, context.isVersion20),
    method: old.method === request.method ? stored.method : request.method,
    header: writeHeaders(stored.header, request.headers),
    body,
    url: writeUrl(stored.url, request),
    description,
  });
  if (written === stored) return item;
  const onlyUrl = Object.keys(written).every((key) => key === "url" || written[key] === undefined);
  const staysString = typeof item.request === "string" && onlyUrl && typeof written.url === "string";
  return withFields(item, { request: staysString ? written.url : written });
}

export function newItem(
  name: string,
  request: Request,
  inactiveBodies: InactiveBodies,
  context: ItemContext,
): JsonObject {
  return {
    ...writeItem({ name, request: { method: "GET", header: [] } }, request, inactiveBodies, context),
    response: [],
  };
}

/** A collection keeps its description under `info`, a folder on itself. */
export function readGroup(group: JsonObject): Group {
  return {
    description: readDescription(asObject(group.info).description ?? group.description),
    auth: readAuth(group.auth),
    settings: readSettings(group.protocolProfileBehavior),
    variables: readVariables(group.variable, "collection"),
    ...readChecks(group),
  };
}

export function writeGroup(stored: JsonObject, group: Group, context: ItemContext): JsonObject {
  const describe = (holder: JsonObject): JsonObject =>
    withFields(holder, { description: writeDescription(holder.description, group.description) });
  const { info } = stored;
  const inInfo = isObject(info) && (info.description != null || stored.description == null);
  const described = inInfo ? withFields(stored, { info: describe(info) }) : describe(stored);
  return withFields(writeChecks(described, group), {
    auth: writeAuth(stored.auth, group.auth, context.isVersion20),
    protocolProfileBehavior: writeSettings(stored.protocolProfileBehavior, group.settings),
    variable: writeRows(stored.variable, group.variables, variableRowCodec("collection")),
  });
}
