// Converts requests, responses, cookies and variables to and from the formats of Postman's sandbox.

import { randomUUID } from "node:crypto";
import type { Cookie } from "tough-cookie";
import { asObject, asText, isObject, type Json, type JsonObject } from "../../base/json/value";
import { readItem, storedRequest, writeItem } from "../../formats/postman/fields/item";
import { noChecks } from "../../request/checks/rows";
import type { Request } from "../../request/model/request";
import type { Variable } from "../../request/variables/scopes";
import type { CookieStore } from "../../wire/cookies/jar";
import type { Header } from "../../wire/http/message";
import { readForScript } from "../../wire/response/body";
import type { Exchange } from "../exchange/exchange";
import type { Session } from "../exchange/session";
import type { ScriptVariables } from "./protocol";

/** The conversion always keeps the body, because the caller has already decided whether it is sent. */
const KEEP_BODY = { inheritsDisableBodyPruning: true, isVersion20: false };

export function toSandboxRequest(request: Request): JsonObject {
  return storedRequest(
    writeItem({ request: { method: "GET" } }, { ...request, ...noChecks() }, [], KEEP_BODY),
  );
}

/** As in Postman, a header or form row whose value is a list goes out once for each item. */
function spreadLists(rows: Json | undefined): Json | undefined {
  if (!Array.isArray(rows)) return rows;
  return rows.flatMap((entry) =>
    isObject(entry) && Array.isArray(entry.value)
      ? entry.value.map((value) => ({ ...entry, value }))
      : [entry],
  );
}

export function fromSandboxRequest(given: JsonObject): Request {
  const { header, body } = given;
  const request = {
    ...given,
    header: spreadLists(header),
    body: isObject(body) ? { ...body, urlencoded: spreadLists(body.urlencoded) } : body,
  };
  return readItem({ request }, KEEP_BODY).request;
}

export function toSandboxHeaders(headers: readonly Header[]): Json[] {
  return headers.map(({ name, value }) => ({ key: name, value }));
}

export function toSandboxResponse({ response, totalMs }: Exchange): JsonObject | undefined {
  if (!response) return undefined;
  const bytes = readForScript(response.body);
  return {
    id: randomUUID(),
    code: response.status,
    status: response.statusText,
    header: toSandboxHeaders(response.headers),
    stream: { type: "Base64", data: bytes.toString("base64") },
    responseTime: Math.max(1, Math.round(totalMs)),
    downloadedBytes: response.wireBytes,
  };
}

export function toSandboxCookies(cookies: readonly Cookie[]): Json[] {
  return cookies.map(({ key, value, domain, path, secure, httpOnly, hostOnly, expires }) => ({
    name: key,
    value,
    domain,
    path,
    secure,
    httpOnly,
    hostOnly,
    expires: expires instanceof Date ? expires.toISOString() : undefined,
  }));
}

function valuesOf(...scopes: Map<string, Variable>[]): Map<string, Json> {
  const values = new Map<string, Json>();
  for (const scope of scopes) for (const [key, { value }] of scope) values.set(key, value);
  return values;
}

export function toSandboxVariables({ scopes }: Session): ScriptVariables {
  return {
    globals: valuesOf(scopes.globals),
    collection: valuesOf(scopes.collection, scopes.folder),
    environment: valuesOf(scopes.environment),
    local: valuesOf(scopes.local),
  };
}

export function toSandboxData({ scopes }: Session): JsonObject {
  return Object.fromEntries(valuesOf(scopes.data));
}

/** Implements `pm.cookies.jar()`, which calls the methods of tough-cookie's store interface. */
export async function callCookieStore(cookies: CookieStore, method: string, args: Json[]): Promise<Json> {
  const { Cookie } = await import("tough-cookie");
  const [domain = "", path = "", key = ""] = args.map(asText);
  const found = await cookies.edit(async ({ store }): Promise<unknown> => {
    if (method === "findCookie") return store.findCookie(domain, path, key);
    if (method === "findCookies") return store.findCookies(domain, path || null, true);
    if (method === "removeCookie") return store.removeCookie(domain, path, key);
    if (method === "removeCookies") return store.removeCookies(domain, path || null);
    const cookie = /^(put|update)Cookie$/.test(method) && Cookie.fromJSON(asObject(args.at(-1)));
    if (!cookie) throw new Error(`the cookie jar does not offer ${method}`);
    return store.putCookie(cookie);
  });
  return JSON.parse(JSON.stringify(found ?? null));
}
