// Reads and writes a request's `settings`. Only those that Postman defines can be stored.

import * as z from "zod/mini";
import {
  asObject,
  asText,
  isObject,
  type Json,
  type JsonObject,
  parseJsonOrString,
  withFields,
} from "../../../base/json/value";
import { normalizeBooleanText } from "../../../base/yaml/parse";
import { type Row, row } from "../../../request/fields/rows";
import { OMITTED_HEADERS_KEY } from "../../postman/fields/content-type";
import { unlessEmpty } from "../../postman/fields/rows";

const CONTENT_TYPE = "content-type";

const SYSTEM_HEADERS = [
  ...["cache-control", "postman-token", CONTENT_TYPE, "content-length", "accept-encoding", "user-agent"],
  ...["connection", "accept", "host", "x-amz-date", "x-amz-security-token", "x-amz-content-sha256"],
];
const BOOLEANS = [
  ...["strictSSL", "followRedirects", "followOriginalHttpMethod", "followAuthorizationHeader"],
  ...["removeRefererHeaderOnRedirect", "insecureHTTPParser", "disableUrlEncoding", "disableCookies"],
  "tlsPreferServerCiphers",
];

const numberSettings = (...keys: string[]) =>
  keys.map((key) => [key, z.number().check(z.nonnegative())] as const);

/** The settings that Postman defines, with the values that it accepts. */
const HTTP_SETTINGS = new Map<string, z.ZodMiniType>([
  ...BOOLEANS.map((key) => [key, z.boolean()] as const),
  ...numberSettings("maxRedirects", "maxResponseSize", "maxHeaderSize"),
  ["protocolVersion", z.enum(["auto", "http1", "http2"])],
  ["tlsDisabledProtocols", z.array(z.enum(["TLSv1", "TLSv1_1", "TLSv1_2", "TLSv1_3"]))],
  ["tlsCipherSelection", z.array(z.string())],
  [OMITTED_HEADERS_KEY, z.array(z.enum(SYSTEM_HEADERS))],
]);

/** The settings of the kinds of request other than HTTP. */
const OTHER_SETTINGS: Record<string, Map<string, z.ZodMiniType>> = {
  graphql: new Map([...HTTP_SETTINGS].filter(([key]) => key === OMITTED_HEADERS_KEY)),
  websocket: new Map<string, z.ZodMiniType>([
    ["strictSSL", z.boolean()],
    ...numberSettings("handshakeTimeout", "retryCount", "retryDelay", "maxPayload"),
  ]),
  grpc: new Map<string, z.ZodMiniType>([
    ["strictSSL", z.boolean()],
    ["includeDefaultFields", z.boolean()],
    ["serverNameOverride", z.string()],
    ...numberSettings("maxResponseMessageSize", "connectionTimeout"),
  ]),
};

/** Request text lists the headers as an object, like version 2. The file has an array. */
function headerNames(value: Json | undefined): string[] {
  const names = Array.isArray(value)
    ? value.map(asText)
    : Object.keys(asObject(value)).filter((name) => asObject(value)[name]);
  return names.map((name) => name.toLowerCase());
}

function storedValue({ key, value }: Row): Json {
  let parsed = parseJsonOrString(value);
  if (typeof parsed === "string" && /^[[{]/.test(parsed))
    parsed = parseJsonOrString(parsed.replace(/\s/g, ""));
  return key === OMITTED_HEADERS_KEY && isObject(parsed) ? headerNames(parsed) : parsed;
}

export function isStorableSetting(setting: Row, protocol: string): boolean {
  if (setting.disabled) return false;
  return (
    (OTHER_SETTINGS[protocol] ?? HTTP_SETTINGS).get(setting.key)?.safeParse(storedValue(setting)).success ??
    false
  );
}

/** Postman stores a raw body without a type as text with its Content-Type turned off. */
export function omitsContentType(stored: Json | undefined): boolean {
  return headerNames(asObject(stored)[OMITTED_HEADERS_KEY]).includes(CONTENT_TYPE);
}

/** With `isRaw`, the body's mode already says that no Content-Type is added. */
export function readSettings(stored: Json | undefined, isRaw: boolean): Row[] {
  return Object.entries(asObject(stored)).flatMap(([key, value]) => {
    if (value == null) return [];
    if (BOOLEANS.includes(key)) return [row(key, normalizeBooleanText(asText(value)))];
    if (key !== OMITTED_HEADERS_KEY) return [row(key, asText(value))];
    const names = headerNames(value).filter((name) => !isRaw || name !== CONTENT_TYPE);
    return names.length > 0 ? [row(key, asText(Object.fromEntries(names.map((name) => [name, true]))))] : [];
  });
}

export function writeSettings(
  stored: Json | undefined,
  old: readonly Row[],
  settings: readonly Row[],
  { isRaw, wasRaw }: { isRaw: boolean; wasRaw: boolean },
): Json | undefined {
  const entry = asObject(stored);
  const isKept = ({ key, value }: Row): boolean =>
    old.some((each) => each.key === key && each.value === value);
  const changes: JsonObject = Object.fromEntries([
    ...old.map(({ key }) => [key, undefined]),
    ...settings.map((each) => [each.key, isKept(each) ? entry[each.key] : storedValue(each)]),
  ]);
  const own = settings.findLast(({ key }) => key === OMITTED_HEADERS_KEY);
  const before = headerNames(entry[OMITTED_HEADERS_KEY]);
  const names = new Set([...headerNames(own && storedValue(own)), ...(isRaw ? [CONTENT_TYPE] : [])]);
  const isSame =
    isRaw === wasRaw && (own ? isKept(own) : !old.some(({ key }) => key === OMITTED_HEADERS_KEY));
  const list = [...new Set([...before.filter((name) => names.has(name)), ...names])];
  changes[OMITTED_HEADERS_KEY] = isSame ? entry[OMITTED_HEADERS_KEY] : list.length > 0 ? list : undefined;
  const written = withFields(entry, changes);
  return written === entry ? stored : unlessEmpty(written);
}
