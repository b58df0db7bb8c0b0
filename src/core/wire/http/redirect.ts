import { PerseusError } from "../../base/errors";
import type { Masker } from "../../base/mask";
import {
  findHeader,
  isCredentialField,
  type OutgoingRequest,
  type ResponseHead,
  withHeader,
  withoutHeader,
} from "./message";
import type { RequestSettings } from "./settings";
import { type Target, urlOfTarget } from "./target";
import { splitSocketUrl } from "./unix-socket";

const BODY_HEADERS = /^(content-(type|length|encoding|language|location|md5)|transfer-encoding)$/i;

/** Whether a redirect stays on its origin, or only upgrades its host from http to https. */
export function keepsCredentials(target: Target, next: Target): boolean {
  if (target.socket !== next.socket) return false;
  if (target.origin === next.origin) return true;
  const [from, to] = [new URL(target.origin), new URL(next.origin)];
  return from.hostname === to.hostname && from.protocol === "http:" && to.protocol === "https:";
}

/** A Unix socket is kept only for the same origin, and an IPv6 zone only for the same address. */
function targetAt(url: URL, { origin, socket, ipv6Zone }: Target): Target {
  return {
    origin: url.origin,
    path: url.pathname + url.search,
    ...(socket && url.origin === origin && { socket }),
    ...(ipv6Zone && url.hostname === new URL(origin).hostname && { ipv6Zone }),
  };
}

function dropsBody(method: string, status: number, settings: RequestSettings): boolean {
  if (settings.keepMethodOnRedirect || status === 307 || status === 308) return false;
  if (settings.redirectsAsPostman) return true;
  return status === 303 ? method !== "HEAD" : method === "POST";
}

/** The Referer for another origin has no secret, and no query, which may hold an unmarked secret. */
function crossOriginReferer({ origin, path }: Target, mask: Masker): string | undefined {
  const whole = origin + path;
  // The whole URL is masked, because a secret may span several of its parts.
  const masked = mask(whole);
  return [whole.replace(/\?.*/s, ""), `${origin}/`].find((start) => masked.startsWith(start));
}

/** The request that a redirect asks for. Undefined if there is no redirect to follow. */
export function redirectOf(
  outgoing: OutgoingRequest,
  head: ResponseHead,
  settings: RequestSettings,
  mask: Masker,
): OutgoingRequest | undefined {
  const location = findHeader(head.headers, "location");
  const { status } = head;
  if (!settings.follow_redirects || !location || status < 300 || status > 399 || status === 304)
    return undefined;
  if (location.includes("//") && splitSocketUrl(location.replace(/^\/\//, "")).socket) {
    throw new PerseusError(
      "network",
      `The server redirects to "${location}", but a redirect may not name a socket. Set followRedirects=false in [Settings] to see its answer.`,
    );
  }
  const base = urlOfTarget(outgoing.target);
  const url = URL.canParse(location, base) ? new URL(location, base) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new PerseusError(
      "network",
      `The server redirects to "${location}", which is not an HTTP URL. Set followRedirects=false in [Settings] to see its answer.`,
    );
  }

  const { method } = outgoing;
  const isBodyless = dropsBody(method, status, settings);
  const target = targetAt(url, outgoing.target);
  const leavesOrigin = !keepsCredentials(outgoing.target, target);
  const headers = outgoing.headers.filter(({ name, value, added }) => {
    if (isBodyless && BODY_HEADERS.test(name)) return false;
    if (!leavesOrigin || added || BODY_HEADERS.test(name)) return true;
    if (/^authorization$/i.test(name) && settings.keepAuthOnRedirect) return true;
    return !/^host$/i.test(name) && !isCredentialField(name) && mask(value) === value;
  });
  const next = { ...outgoing, target, headers };
  if (isBodyless) Object.assign(next, { method: method === "HEAD" ? method : "GET", payload: undefined });
  if (!settings.redirectsAsPostman || settings.omitsReferer) return next;
  const referer = url.origin === outgoing.target.origin ? base : crossOriginReferer(outgoing.target, mask);
  return referer
    ? withHeader(next, "Referer", referer)
    : { ...next, headers: withoutHeader(headers, "referer") };
}
