// Reads the address of a server as the user types it, and separates its credentials.

import { unescape as percentDecode } from "node:querystring";
import { PerseusError } from "../../base/errors";
import { isUrl } from "../../base/structured/located";
import { serverNameOf } from "../../request/tree/server-path";

/** Without a scheme, only the port tells a host from the name of a file. */
const BARE_ORIGIN = /^(?:[^/@]+@)?([\w.-]*|\[[\da-f:.]+\]):(\d+)(?:[/?#]|$)/i;
/** The query parameters that frameworks use to select a description. Any other may be a token. */
const PUBLIC_PARAMETER = /^(?:format|group|(?:api-?)?version|v|lang|openapi|swagger)$/i;

/** Returns undefined if the text is not an http(s) URL, or a bare origin such as `localhost:8000` or `:8000`. */
export function serverUrlOf(text: string): URL | undefined {
  const [, host, port] = BARE_ORIGIN.exec(text) ?? [];
  if (!isUrl(text) && port === undefined) return undefined;
  const whole = isUrl(text)
    ? text
    : `${port === "443" ? "https" : "http"}://${host === "" && text.startsWith(":") ? "localhost" : ""}${text}`;
  if (!URL.canParse(whole))
    throw new PerseusError("usage", "The URL is not valid. Check its host and port, as in localhost:8000.");
  return new URL(whole.replace(/#.*/s, ""));
}

export function isSameServer(one: URL, other: URL): boolean {
  return one.protocol === other.protocol && serverNameOf(one.href) === serverNameOf(other.href);
}

function isPrivate(pair: string): boolean {
  return pair !== "" && !PUBLIC_PARAMETER.test(pair.replace(/=.*/s, ""));
}

function privateParameters({ search }: URL): string[] {
  return search.slice(1).split("&").filter(isPrivate);
}

/** The form of a URL that may be stored and shown. */
export function withoutCredentials({ origin, pathname, search }: URL): string {
  const pairs = search.slice(1).split("&");
  const kept = pairs.filter((pair) => !isPrivate(pair)).join("&");
  return origin + pathname + (kept && `?${kept}`);
}

/** Passes the user's credentials on to another URL of the same server. */
export function withCredentialsOf(given: URL, other: URL): URL {
  const url = Object.assign(new URL(other), { username: given.username, password: given.password, hash: "" });
  const missing = privateParameters(given).filter(
    (pair) => !url.searchParams.has(percentDecode(pair.replace(/=.*/s, ""))),
  );
  url.search = [url.search.slice(1), ...missing].filter(Boolean).join("&");
  return url;
}

export function credentialsIn(url: URL): string[] {
  const values = privateParameters(url).map((pair) => pair.replace(/^[^=]*=/, ""));
  // A user name without a password is a token.
  return [url.password || url.username, ...values].filter(Boolean).map((text) => percentDecode(text));
}
