import { PerseusError } from "../../base/errors";
import type { Masker } from "../../base/mask";
import { findHeader, type Head, namesCredential, type Outgoing } from "./message";
import type { Settings } from "./settings";
import { urlOfTarget } from "./target";

const BODY_HEADERS = /^(content-(type|length|encoding|language|location|md5)|transfer-encoding)$/i;

/** Whether a redirect stays on its origin, or only upgrades its host from http to https. */
export function keepsCredentials(origin: string, nextOrigin: string): boolean {
  if (origin === nextOrigin) return true;
  const [from, to] = [new URL(origin), new URL(nextOrigin)];
  return from.hostname === to.hostname && from.protocol === "http:" && to.protocol === "https:";
}

/** The request that a redirect asks for, or nothing if the response is no redirect. */
export function redirectOf(
  outgoing: Outgoing,
  head: Head,
  settings: Settings,
  mask: Masker,
): Outgoing | undefined {
  const location = findHeader(head.headers, "location");
  const { status } = head;
  if (!settings.follow_redirects || !location || status < 300 || status > 399 || status === 304)
    return undefined;
  const base = urlOfTarget(outgoing.target);
  const url = URL.canParse(location, base) ? new URL(location, base) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new PerseusError(
      "network",
      `The server redirects to "${location}", which is no HTTP URL. Set followRedirects=false in [Settings] to see its answer.`,
    );
  }

  const { method } = outgoing;
  const becomesGet =
    !settings.keepMethodOnRedirect &&
    (status === 303 ? method !== "HEAD" : method === "POST" && status !== 307 && status !== 308);
  const leavesOrigin = !keepsCredentials(outgoing.target.origin, url.origin);
  const headers = outgoing.headers.filter(({ name, value, added }) => {
    if (becomesGet && BODY_HEADERS.test(name)) return false;
    if (!leavesOrigin || added || BODY_HEADERS.test(name)) return true;
    if (/^authorization$/i.test(name) && settings.keepAuthOnRedirect) return true;
    return !/^host$/i.test(name) && !namesCredential(name) && mask(value) === value;
  });
  const target = { origin: url.origin, path: url.pathname + url.search };
  return becomesGet ? { method: "GET", target, headers } : { ...outgoing, target, headers };
}
