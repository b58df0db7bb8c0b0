// Parses a Set-Cookie line with tough-cookie, but follows curl where the two differ.
import { Cookie, type CookieJar, parseDate } from "tough-cookie";
import { messageOf } from "../../base/errors";
import { type Notify, quoteExcerpt } from "../http/head-parser";
import { bareHost } from "../http/proxy";

const MAX_COOKIE_BYTES = 4096;
/** Later dates cannot be stored in the plain ISO format. */
const LAST_DATE = Date.UTC(9999, 11, 31, 23, 59, 59);
/** A control character, or the Unicode symbol that the header parser puts in its place. */
const CONTROL_CHARACTER = /[^ -~\x80-\u23ff\u2422-\uffff]/;
const DAY_MONTH_YEAR = /(?<![\d:])(\d\d?)[ -]([a-z]{3})[a-z]*[ -](\d{2,6})(?![\d:])/i;

/** The last value of an attribute, without quotes. */
function attributeValue(line: string, name: string): string | undefined {
  const pairs = line
    .split(";")
    .slice(1)
    .map((part) => part.split(/=(.*)/s).map((side) => side.trim()));
  return pairs.findLast(([key]) => key?.toLowerCase() === name)?.[1]?.replace(/^"(.*)"$/, "$1");
}

/** Also takes a date with no time, with a zone offset, or with a year before 1601 or after 9999. */
function parseExpires(date: string): number | undefined {
  const [, day, month, year] = DAY_MONTH_YEAR.exec(date) ?? [];
  if (Number(year) > 9999) return LAST_DATE;
  if (year?.length === 4 && Number(year) < 1601) return 0;
  const time = (parseDate(date) ?? parseDate(`${day} ${month} ${year} 00:00:00`))?.getTime();
  const [, sign = "+", hours = 0, minutes = 0] = /:\d\d ?(?:GMT|UTC)?([+-])(\d\d):?(\d\d)$/.exec(date) ?? [];
  return time === undefined
    ? undefined
    : time - Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}

/** Max-Age becomes a fixed date, because tough-cookie would count it from the cookie's last use. */
function expiryOf(line: string): Date | "Infinity" {
  const seconds = Number.parseInt(attributeValue(line, "max-age") ?? "", 10);
  const byAge = seconds > 0 ? Date.now() + seconds * 1000 : 0;
  const time = Number.isNaN(seconds) ? parseExpires(attributeValue(line, "expires") ?? "") : byAge;
  return time === undefined ? "Infinity" : new Date(Math.max(0, Math.min(time, LAST_DATE)));
}

/** Decoded, because tough-cookie compares it with the decoded path of a URL. */
function cookiePath(line: string): string | null {
  const path = attributeValue(line, "path");
  try {
    return path ? decodeURI(path) : null;
  } catch {
    return path ?? null;
  }
}

async function storeOrExplain(jar: CookieJar, line: string, url: string): Promise<string | undefined> {
  const [pair = ""] = line.split(";", 1);
  if (CONTROL_CHARACTER.test(pair.trim())) return "it holds a control character";
  if (Buffer.byteLength(pair) > MAX_COOKIE_BYTES + "=".length) return `it is over ${MAX_COOKIE_BYTES} bytes`;
  const cookie = Cookie.parse(line, { loose: true });
  if (!cookie) return "it cannot be read";
  Object.assign(cookie, { expires: expiryOf(line), maxAge: null, path: cookiePath(line) });
  // A host without dots may name itself as the Domain, which tough-cookie would take for a public suffix.
  if (cookie.domain === bareHost(new URL(url)) && !/\.|^localhost$/.test(cookie.domain)) cookie.domain = null;
  try {
    return (await jar.setCookie(cookie, url))
      ? undefined
      : "it breaks the rules of its __Secure- or __Host- prefix";
  } catch (error) {
    if (/domain/i.test(messageOf(error))) return "its Domain does not match this host";
    return cookie.secure ? "it is Secure, and came over plain HTTP" : messageOf(error);
  }
}

/** Puts a cookie into the jar, or gives a notice that says why it was rejected. */
export async function storeCookie(jar: CookieJar, line: string, url: string, notify: Notify): Promise<void> {
  if (line === "") return;
  const refusal = await storeOrExplain(jar, line, url);
  const name = /^([\w.-]+)\s*=/.exec(line)?.[1];
  if (refusal) notify(`${name ? `The cookie ${quoteExcerpt(name)}` : "A cookie"} is not kept: ${refusal}.`);
}
