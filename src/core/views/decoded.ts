// Shows what a string holds: JSON, a JWT, or several lines.

import { isObject, type JsonObject } from "../base/json/value";
import { isJson } from "../wire/response/json-lines";
import { prettyJsonLines } from "../wire/response/pretty-json";
import { textPage } from "./body";
import { type Page, PageBuilder } from "./page";

/** A floating window is drawn all at once, not page by page. */
const MAX_LINES = 3000;
const JWT = /^(?:(?:Bearer|DPoP|JWT) +)?([\w-]+)\.([\w-]+)\.[\w-]*$/i;
const TIME_CLAIMS = { iat: "Issued", auth_time: "Signed in", nbf: "Valid from", exp: "Expires" };
const UNITS = [
  ["year", 365 * 86_400],
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
] as const;

function relativeTime(seconds: number): string {
  const [unit, size] = UNITS.find(([, each]) => Math.abs(seconds) >= 2 * each) ?? ["second", 1];
  return new Intl.RelativeTimeFormat("en").format(Math.round(seconds / size), unit);
}

function addTimes(builder: PageBuilder, claims: JsonObject): void {
  for (const [claim, label] of Object.entries(TIME_CLAIMS)) {
    const seconds = claims[claim];
    const time = new Date(typeof seconds === "number" ? seconds * 1000 : Number.NaN);
    if (Number.isNaN(time.getTime())) continue;
    const ahead = (time.getTime() - Date.now()) / 1000;
    const isExpired = claim === "exp" && ahead <= 0;
    builder.line([
      [(isExpired ? "Expired" : label).padEnd(12), isExpired ? "bad" : "key"],
      `${time.toISOString().replace("T", " ").slice(0, -".000Z".length)} UTC, ${relativeTime(ahead)}`,
    ]);
  }
}

function jwtPage(text: string): Page | undefined {
  const parts = JWT.exec(text)?.slice(1) ?? [];
  const [header = "", claims = ""] = parts.map((part) => Buffer.from(part, "base64url").toString());
  if (![header, claims].every((part) => isJson(part) && isObject(JSON.parse(part)))) return undefined;
  const builder = new PageBuilder();
  for (const [title, json] of Object.entries({ Header: header, Claims: claims }))
    builder
      .line([[title, "title"]])
      .text(prettyJsonLines(json).join("\n"))
      .line();
  addTimes(builder, JSON.parse(claims));
  return builder.line([["The signature is not checked.", "dim"]]).page;
}

function limitedPage(lines: string[]): Page {
  const page = textPage(lines, "");
  if (page.lines.length <= MAX_LINES) return page;
  const notice = `The first ${MAX_LINES} of ${page.lines.length} lines. Yank the value to get all of it.`;
  return { ...page, lines: page.lines.slice(0, MAX_LINES), banner: [{ text: notice, tone: "warn" }] };
}

/** Undefined for a string that has nothing to decode. */
export function decodeString(text: string): { title: string; page: Page } | undefined {
  const jwt = jwtPage(text.trim());
  if (jwt) return { title: "JWT", page: jwt };
  if (/^\s*[[{"]/.test(text) && isJson(text))
    return { title: "JSON", page: limitedPage(prettyJsonLines(text)) };
  const lines = text.split(/\r\n?|\n/);
  return lines.length > 1 ? { title: "Text", page: limitedPage(lines) } : undefined;
}
