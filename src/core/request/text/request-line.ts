import { sameJson } from "../../base/json/value";
import { outermostVariablePattern } from "../../base/variable-syntax";
import { LineError, quote, quoteIfNeeded, readQuoted, skipBlanks } from "../fields/quoting";
import { joinQuery, splitQuery } from "../fields/url";
import type { Request } from "../model/request";

export const COMMON_METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];

const METHOD = new RegExp(`^(?:(?!#)${/[!#$%&'*+.^_`|~\w-]+/.source}|${outermostVariablePattern("\\s")})$`);
const VERSION = /(?:^|\s)HTTP\/\d(?:\.\d)?$/i;

type RequestLine = Pick<Request, "method" | "url" | "query">;

/** Methods are upper case, as in Postman; the name of a variable keeps its case. */
export function normalMethod(method: string): string {
  return method.includes("{{") ? method : method.trim().toUpperCase() || "GET";
}

function readMethod(line: string, start: number): { text: string; end: number } | undefined {
  const quoted = readQuoted(line, start);
  const word = quoted?.text ?? /^\S*/.exec(line.slice(start))?.[0] ?? "";
  const end = quoted?.end ?? start + word.length;
  const isAlone = line.slice(end).trim().replace(VERSION, "") === "";
  const isMethod = isAlone
    ? /^[A-Z]+$/.test(word) || COMMON_METHODS.includes(word.toUpperCase())
    : quoted !== undefined || METHOD.test(word);
  return isMethod ? { text: normalMethod(word), end } : undefined;
}

export function readRequestLine(line: string): RequestLine {
  const lineStart = skipBlanks(line, 0);
  const method = readMethod(line, lineStart);
  const start = skipBlanks(line, method?.end ?? lineStart);
  const quoted = readQuoted(line, start);
  const rest = line
    .slice(quoted?.end ?? start)
    .trim()
    .replace(VERSION, "")
    .trimEnd();
  if (quoted && rest) throw new LineError('Nothing may follow a $"…" URL.', quoted.end);
  if (!method && /^[\w-]+:\s/.test(rest)) {
    throw new LineError(
      "The request line comes before the headers. Write METHOD URL above this line.",
      start,
    );
  }
  return { method: method?.text ?? "GET", ...splitQuery(quoted?.text ?? rest) };
}

/** The request line, and whether it holds the query. If not, the query needs `[Query]` rows. */
export function writeRequestLine({ method, url, query }: RequestLine): { line: string; hasQuery: boolean } {
  const name = quoteIfNeeded(method, !METHOD.test(method));
  const full = joinQuery(url, query);
  const isPlain = (text: string): boolean =>
    quoteIfNeeded(text) === text && !VERSION.test(text) && (text !== "" || /^[A-Z]+$/.test(method));
  if (isPlain(full) && sameJson(splitQuery(full), { url, query }))
    return { line: `${name} ${full}`, hasQuery: true };
  return { line: `${name} ${isPlain(url) ? url : quote(url)}`, hasQuery: false };
}
