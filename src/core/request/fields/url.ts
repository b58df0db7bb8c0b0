// Splits and joins URLs, queries and forms that may contain `{{variables}}`.
import { unescape as percentDecode } from "node:querystring";
import { encodeFormPart } from "../../base/percent";
import { splitOnce } from "../../base/text";
import { hideVariables, mapOutsideVariables } from "../../base/variable-syntax";
import { enabled, type QueryRow, type Row, row } from "./rows";

/** Like `splitOnce`, but ignores separators inside variables. So does `splitAll`. */
function splitAt(text: string, separator: string, last = false): [string, string | undefined] {
  const hidden = hideVariables(text);
  const at = last ? hidden.lastIndexOf(separator) : hidden.indexOf(separator);
  return at === -1 ? [text, undefined] : [text.slice(0, at), text.slice(at + separator.length)];
}

function splitAll(text: string, separator: string): string[] {
  let start = 0;
  return hideVariables(text)
    .split(separator)
    .map((piece) => {
      start += piece.length + 1;
      return text.slice(start - piece.length - 1, start - 1);
    });
}

export function parseQuery(text: string): QueryRow[] {
  return splitAll(text, "&").map((pair) => {
    const [key, value = null] = splitAt(pair, "=");
    return { ...row(key, ""), value };
  });
}

/** Takes the query out of a URL. Nothing is decoded. */
export function splitQuery(full: string): { url: string; query: QueryRow[] } {
  const [beforeHash, hash] = splitAt(full, "#");
  const [base, query] = splitAt(beforeHash, "?");
  return {
    url: hash === undefined ? base : `${base}#${hash}`,
    query: query === undefined ? [] : parseQuery(query),
  };
}

export function queryText(rows: readonly Pick<QueryRow, "key" | "value">[]): string {
  return rows.map(({ key, value }) => (value === null ? key : `${key}=${value}`)).join("&");
}

export function joinQuery(url: string, query: readonly QueryRow[]): string {
  const rows = enabled(query);
  if (rows.length === 0) return url;
  const [base, hash] = splitAt(url, "#");
  return `${base}?${queryText(rows)}${hash === undefined ? "" : `#${hash}`}`;
}

/** The rows of `a=1&b=2`, decoded. */
export function decodeForm(text: string, scope?: "around variables"): Row[] {
  const plain = (encoded: string): string => percentDecode(encoded.replaceAll("+", " "));
  const decode = (encoded: string): string => (scope ? mapOutsideVariables(encoded, plain) : plain(encoded));
  return parseQuery(text)
    .filter(({ key, value }) => key !== "" || value !== null)
    .map(({ key, value }) => row(decode(key), decode(value ?? "")));
}

/** Like `decodeForm`, but returns undefined if the bytes are not UTF-8, since rows could not hold them. */
export function decodeTextForm(text: string, scope?: "around variables"): Row[] | undefined {
  const rows = decodeForm(text, scope);
  return JSON.stringify(rows).includes("\ufffd") ? undefined : rows;
}

/** A URL without its query, in the parts that Postman stores. */
export interface UrlParts {
  protocol?: string;
  auth?: { user: string; password?: string };
  host?: string[];
  port?: string;
  path?: string[];
  hash?: string;
}

export function splitUrl(url: string): UrlParts {
  const [beforeHash, hash] = splitAt(url, "#");
  const [scheme, afterScheme] = splitAt(beforeHash, "://");
  const hasScheme = afterScheme !== undefined && !hideVariables(scheme).includes("/");
  const [authority, path] = splitAt(hasScheme ? afterScheme : beforeHash, "/");
  const [userInfo, afterUser] = splitAt(authority, "@", true);
  const address = afterUser ?? authority;
  const [host, port] = address.endsWith("]") ? [address] : splitAt(address, ":", true);
  const [user, password] = splitOnce(userInfo, ":");
  return {
    protocol: hasScheme ? scheme : undefined,
    auth: afterUser === undefined ? undefined : { user, password },
    host: host ? splitAll(host, ".") : undefined,
    port,
    path: path === undefined ? undefined : splitAll(path, "/"),
    hash,
  };
}

export function joinUrl({ protocol, auth, host, port, path, hash }: UrlParts): string {
  const affix = (prefix: string, text: string | undefined): string =>
    text === undefined ? "" : prefix + text;
  return [
    protocol ? `${protocol}://` : "",
    auth ? `${auth.user}${affix(":", auth.password)}@` : "",
    host?.join(".") ?? "",
    affix(":", port),
    affix("/", path?.join("/")),
    affix("#", hash),
  ].join("");
}

/** As in Postman, a path variable starts a segment, and its name runs to the next dot or slash. */
export const PATH_VARIABLE = /(?<=\/):([^./]+)/g;

/** Returns a warning if the URL has `:name` in a place where it is not filled in. */
export function misplacedPathVariable(url: string, name: string): string | undefined {
  const path = url.replace(/^([^/]*:\/\/)?[^/]*|[?#].*/gs, "");
  const rest = path.replace(PATH_VARIABLE, (typed, found: string) => (found === name ? "" : typed));
  const isMisplaced =
    name !== "" && rest.split(`:${name}`).some((after, i) => i > 0 && !/^[\w-]/.test(after));
  return isMisplaced
    ? `:${name} is filled in only as a whole segment, as in /:${name}/. Write {{${name}}} there and define that variable, or move the rest of the segment into the row.`
    : undefined;
}

/** URL-encodes a form's key or value, except for its variables. */
export function encodeFormField(text: string): string {
  return mapOutsideVariables(text, encodeFormPart);
}
