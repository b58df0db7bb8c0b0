// kulala.nvim's `{{login.response.cookies.sid.value}}`. Its fields are those of curl's cookie file.

import { lazy } from "../../base/lazy";
import { headerValues } from "../fields/media-type";
import type { RecordedMessage } from "../variables/recordings";

const toughCookie = lazy<typeof import("tough-cookie")>(() => require("tough-cookie"));

/** A cookie's name may hold dots. Without a field, the path means the value. */
export function parseCookiePath(path: string): { name: string; field: string } {
  const [, name = path, field = "value"] =
    /^(.+)\.(value|domain|path|secure|expires|flag)$/s.exec(path) ?? [];
  return { name, field };
}

export function pickCookie({ headers }: RecordedMessage, path: string, sentAt: number): string | undefined {
  const { name, field } = parseCookiePath(path);
  const cookie = headerValues(headers, "set-cookie")
    .map((value) => toughCookie().Cookie.parse(value))
    .findLast((each) => each?.key === name);
  if (!cookie) return undefined;
  const expiry = cookie.expiryTime(new Date(sentAt)) ?? 0;
  return {
    value: cookie.value,
    domain: cookie.domain ?? undefined,
    path: cookie.path ?? undefined,
    secure: cookie.secure ? "TRUE" : "FALSE",
    flag: cookie.domain ? "TRUE" : "FALSE",
    expires: String(Number.isFinite(expiry) ? Math.floor(expiry / 1000) : 0),
  }[field];
}
