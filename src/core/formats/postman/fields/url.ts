import {
  asObject,
  asText,
  isObject,
  type Json,
  type JsonObject,
  sameJson,
  withFields,
} from "../../../base/json/value";
import type { QueryRow } from "../../../request/fields/rows";
import {
  joinQuery,
  joinUrl,
  parseQuery,
  splitQuery,
  splitUrl,
  type UrlParts,
} from "../../../request/fields/url";
import type { Request } from "../../../request/model/request";
import { isBlank, type RowCodec, readRow, readRows, variableRowCodec, writeRow, writeRows } from "./rows";

type Address = Pick<Request, "url" | "query" | "pathVariables">;

const pathRowCodec = variableRowCodec("path");

export const queryRowCodec: RowCodec<QueryRow> = {
  read(entry) {
    if (typeof entry === "string") return parseQuery(entry);
    return isObject(entry)
      ? [{ ...readRow(entry), value: entry.value == null ? null : asText(entry.value) }]
      : [];
  },
  write(entry, query) {
    const written = writeRow(entry, { ...query, value: query.value ?? "" });
    if (query.value !== null) return withFields(written, { value: written.value ?? "" });
    return withFields(written, { value: entry.value === undefined && !isBlank(entry) ? undefined : null });
  },
};

/** A query or form may be stored as a list, as `a=1&b=2`, or as an object of values. */
export function pairList(stored: Json | undefined): Json | undefined {
  if (typeof stored === "string")
    return stored ? parseQuery(stored).map(({ key, value }) => ({ key, value })) : [];
  return isObject(stored) ? Object.entries(stored).map(([key, value]) => ({ key, value })) : stored;
}

function readParts({ protocol, auth, host, port, path, hash }: JsonObject): UrlParts {
  const optional = (value: Json | undefined): string | undefined =>
    value == null ? undefined : asText(value);
  const segment = (value: Json): string => asText(isObject(value) ? value.value : value);
  const { user, password } = asObject(auth);
  const segments = typeof path === "string" && path ? path.replace(/^\//, "").split("/") : undefined;
  return {
    protocol: asText(protocol).replace(/:\/\/$/, "") || undefined,
    auth:
      typeof user === "string" || typeof password === "string"
        ? { user: asText(user), password: optional(password) }
        : undefined,
    host: Array.isArray(host) ? host.map(segment) : host ? asText(host).split(".") : undefined,
    port: optional(port),
    path: Array.isArray(path) ? path.map(segment) : segments,
    hash: optional(hash),
  };
}

/** The parts win over `raw`, as in Postman. */
export function readUrl(stored: Json | undefined): Address {
  const url = isObject(stored) ? stored : { raw: stored };
  const hasParts = Boolean(url.host || url.path);
  const whole = splitQuery(hasParts ? joinUrl(readParts(url)) : asText(url.raw).trim());
  const rows = readRows(pairList(url.query), queryRowCodec);
  return {
    url: whole.url,
    query: hasParts ? [...whole.query, ...rows] : rows.length > 0 ? rows : whole.query,
    pathVariables: readRows(url.variable, pathRowCodec),
  };
}

function writeParts(stored: JsonObject, url: string): JsonObject {
  const old = readParts(stored);
  const parts = splitUrl(url);
  const changes: JsonObject = {};
  for (const name of ["protocol", "auth", "host", "port", "path", "hash"] as const) {
    if (sameJson(old[name], parts[name])) continue;
    const value = parts[name];
    changes[name] = isObject(value) ? withFields(asObject(stored.auth), value) : value;
  }
  return withFields(stored, changes);
}

export function writeUrl(stored: Json | undefined, { url, query, pathVariables }: Address): Json | undefined {
  const wanted = { url, query, pathVariables };
  const old = readUrl(stored);
  if (sameJson(old, wanted)) return stored;
  const raw = rawUrl(wanted);
  if (typeof stored === "string" && sameJson(readUrl(raw), wanted)) return raw;

  let written = isObject(stored) ? stored : { raw };
  if (!isObject(stored) || old.url !== url || !sameJson(old.query, query)) {
    const keepsRaw = "raw" in written || !(written.host || written.path) || url === "";
    written = writeParts(withFields(written, { raw: keepsRaw ? raw : undefined }), url);
    const list = pairList(written.query);
    const rows = writeRows(list, query, queryRowCodec);
    if (rows !== list) written = withFields(written, { query: rows });
  }
  return withFields(written, { variable: writeRows(written.variable, pathVariables, pathRowCodec) });
}

export function rawUrl({ url, query }: Pick<Request, "url" | "query">): string {
  return joinQuery(url, query.map(escapeSeparators));
}

/** In `raw`, a row's own `&` or `#` must not read as a separator. */
function escapeSeparators(query: QueryRow): QueryRow {
  const encode = (text: string, separators: RegExp): string => text.replace(separators, encodeURIComponent);
  const value = query.value === null ? null : encode(query.value, /[&#]/g);
  return { ...query, key: encode(query.key, /[&#=]/g), value };
}
