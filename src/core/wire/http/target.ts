// Turns a request's URL into the origin and the encoded path to send to, and back.
import { unescape as percentDecode } from "node:querystring";
import { PerseusError } from "../../base/errors";
import { encodeQueryPart, encodeSeparators, encodeUrlPath, percentEncode } from "../../base/percent";
import { splitOnce } from "../../base/text";
import { hideVariables, VARIABLE } from "../../base/variable-syntax";
import { enabled, type QueryRow } from "../../request/fields/rows";
import { PATH_VARIABLE, queryText, splitQuery } from "../../request/fields/url";
import type { Request } from "../../request/model/request";
import { splitSocketUrl } from "./unix-socket";
import { splitZone } from "./zone";

/** Where a request goes. `path` is the exact request target, query included. */
export interface Target {
  origin: string;
  path: string;
  /** The Unix socket to connect to instead of the host: an absolute path, `@name`, or a Windows pipe. */
  socket?: string;
  /** The interface that the origin's IPv6 address is on. */
  ipv6Zone?: string;
}

/** Encodes only the characters that a request line cannot hold. */
function encodeMinimally(text: string): string {
  return percentEncode(text, /[^!-~]+/g);
}

function encodeQuery(rows: readonly Pick<QueryRow, "key" | "value">[], encode = encodeQueryPart): string {
  const part = (text: string): string => encodeSeparators(encode(text));
  return queryText(
    rows.map(({ key, value }) => ({ key: part(key).replaceAll("=", "%3D"), value: value && part(value) })),
  );
}

function fillPathVariables(path: string, { pathVariables }: Pick<Request, "pathVariables">): string {
  const values = new Map(enabled(pathVariables).map(({ key, value }) => [key, value]));
  return path.replace(PATH_VARIABLE, (typed, name: string) => values.get(name) ?? typed);
}

function parseOrigin(scheme: string, address: string): string {
  const fail = (message: string): PerseusError => new PerseusError("request", message);
  const variable = `${scheme}://${address}`.match(VARIABLE)?.[0];
  if (variable) {
    throw new PerseusError(
      "variable",
      `${variable} is not defined, so the URL has no host. Define it, or choose an environment that does.`,
    );
  }
  if (!/^https?$/i.test(scheme)) throw fail(`Cannot send to a ${scheme}: URL. Use http:// or https://.`);
  if (address === "") throw fail("The URL has no host. Write it as https://example.com/path.");
  if (!URL.canParse(`${scheme}://${address}`))
    throw fail(`"${address}" is not a valid host and port. Correct the URL.`);
  return new URL(`${scheme}://${address}`).origin;
}

/**
 * Encodes a URL whose variables are already filled in. Dot segments and `%XX` stay as typed. A Unix socket in
 * the URL is ignored: only `resolve` may set one, because it asks for the user's permission.
 */
export function buildTarget(
  request: Pick<Request, "url" | "query" | "pathVariables">,
  encode = true,
): Target & { userInfo?: [string, string] } {
  // A variable's value may have added a query to the URL.
  const { url, query } = splitQuery(splitSocketUrl(request.url).url.trimStart());
  const base = url.slice(0, hideVariables(url).search(/#|$/)).replaceAll("\\", "/");
  const [, typedScheme = "http", authority = "", path = ""] =
    /^(?:([^/]*):\/\/+)?([^/]*)(.*)$/s.exec(base) ?? [];
  // A WebSocket and a gRPC call both begin as HTTP.
  const scheme = typedScheme.replace(/^(ws|grpc)(?=s?$)/i, "http");
  const at = authority.lastIndexOf("@");
  const [user, password = ""] = splitOnce(authority.slice(0, Math.max(at, 0)), ":");
  const { address, zone } = splitZone(authority.slice(at + 1).trim());
  const rows = [...query, ...enabled(request.query)];
  const search = rows.length === 0 ? "" : `?${encodeQuery(rows, encode ? encodeQueryPart : encodeMinimally)}`;
  return {
    origin: parseOrigin(scheme, address),
    path: (encode ? encodeUrlPath : encodeMinimally)(fillPathVariables(path || "/", request)) + search,
    ...(zone && { ipv6Zone: zone }),
    userInfo: at === -1 ? undefined : [percentDecode(user), percentDecode(password)],
  };
}

/** Sets a query parameter, replacing any of that name. */
export function withParameter(target: Target, key: string, value: string): Target {
  const [path, search] = splitOnce(target.path, "?");
  const others = (search ? search.split("&") : []).filter(
    (pair) => splitOnce(pair, "=")[0] !== encodeQueryPart(key),
  );
  return { ...target, path: `${path}?${[...others, encodeQuery([{ key, value }])].join("&")}` };
}

export function urlOfTarget({ origin, path }: Target): string {
  return origin + path;
}

/** The URL with the target's zone, which `URL` cannot parse. */
export function urlWithIpv6Zone({ origin, path, ipv6Zone }: Target): string {
  return (ipv6Zone ? origin.replace("]", `%25${encodeURIComponent(ipv6Zone)}]`) : origin) + path;
}

/** The URL as the user would type it, with its zone or Unix socket (unless `[Settings]` names the socket). */
export function displayUrl(target: Target): string {
  const { origin, path, socket } = target;
  return socket && origin.endsWith("//unix") ? `${origin}:${socket}:${path}` : urlWithIpv6Zone(target);
}
