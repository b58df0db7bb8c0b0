// Fills in variables as `.http` clients do. They substitute in the text and parse it afterwards, so one value
// can hold several headers, query parameters or form fields.

import { percentEncode } from "../../base/percent";
import { splitOnce } from "../../base/text";
import { ONLY_VARIABLES } from "../../base/variable-syntax";
import { type Body, kindOf } from "../../request/bodies/kinds";
import { rawBody } from "../../request/bodies/text";
import { type Expand, fillPairs } from "../../request/fields/fill-rows";
import { languageOfTypeOrStream } from "../../request/fields/media-type";
import { enabled, headerValue, type Row, row } from "../../request/fields/rows";
import { decodeForm, decodeTextForm, encodeFormField, parseQuery, queryText } from "../../request/fields/url";
import { withAuthFromHeader, withHostInUrl, withNdjsonNewline } from "../../request/model/raw-message";
import type { Auth, Request } from "../../request/model/request";
import { readRequestLine } from "../../request/text/request-line";
import type { SendBehavior } from "../../request/tree/node";
import { fillRequest } from "./fill";

/** A variable that stands alone on its line holds whole headers. */
function headersIn(written: Row, filled: Row): Row[] {
  if (written.value !== "" || !ONLY_VARIABLES.test(written.key)) return [filled];
  return filled.key
    .split(/\r?\n/)
    .map((line) => splitOnce(line, ":"))
    .map(([key, value = ""]) => row(key.trim(), value.trim()));
}

/** A server reads only one Cookie header. */
function withOneCookie(headers: Row[]): Row[] {
  const [first, ...others] = headers.filter(({ key }) => key.toLowerCase() === "cookie");
  if (!first || others.length === 0) return headers;
  const value = [first, ...others].map((each) => each.value).join("; ");
  return headers.flatMap((each) =>
    each === first ? { ...first, value } : others.includes(each) ? [] : each,
  );
}

function reparseHead(written: Request, filled: Request): Request {
  const lines = enabled(written.headers);
  const headers = withOneCookie(filled.headers.flatMap((each, i) => headersIn(lines[i] as Row, each)));
  const hasMethod = written.url.startsWith("{{") && /^[A-Z]+\s+\S/.test(filled.url);
  const { method, url, query } = hasMethod ? readRequestLine(filled.url) : { ...filled, query: [] };
  const rows = filled.query.flatMap((each) =>
    each.value?.includes("&") ? parseQuery(queryText([each])) : each,
  );
  return withHostInUrl({ ...filled, method, url, query: [...query, ...rows], headers });
}

/** See `Substituter.expandEncoded`. */
type Encode = (text: string, start?: string) => string;

/** A variable that stands alone in the query holds whole parameters, so its value is never encoded. */
function fillTarget({ url, query }: Request, expand: Expand, encode: Encode): Pick<Request, "url" | "query"> {
  return {
    url: encode(url, "?"),
    query: query.flatMap((each) => fillPairs([each], each.value ? encode : expand, parseQuery)),
  };
}

/** The value of a variable that the user defined counts as already form-encoded text. */
function fillForm(rows: readonly Row[], expand: Expand, encode: Encode): Body {
  const pairs = enabled(rows).map(({ key, value }) =>
    value === "" && ONLY_VARIABLES.test(key)
      ? expand(key)
      : encode(`${encodeFormField(key)}=${encodeFormField(value)}`),
  );
  const text = pairs.join("&");
  const filled = decodeTextForm(text);
  return filled ? { kind: "form", disabled: false, rows: filled } : rawBody(percentEncode(text, /[^!-~]+/g));
}

/** As in `curl -u {{pair}}`, one variable may hold both the user and the password. */
function withUserAndPassword(auth: Auth): Auth {
  const param = (name: string): string => auth.params.find(({ key }) => key === name)?.value ?? "";
  const [user, password] = splitOnce(param("username"), ":");
  if (password === undefined || param("password") !== "") return auth;
  return { ...auth, params: [row("username", user), row("password", password)] };
}

export function fillAsText(
  written: Request,
  expand: Expand,
  encode: Encode,
  { fillsBeforeParsing }: SendBehavior,
): Request {
  if (!fillsBeforeParsing) return fillRequest(written, expand);
  const form = fillsBeforeParsing.body && written.body?.kind === "form" ? written.body : undefined;
  const isVerbatim = enabled(written.settings).some(
    ({ key, value }) => key === "disableUrlEncoding" && value === "true",
  );
  let request = reparseHead(written, {
    ...fillRequest({ ...written, url: "", query: [], body: null }, expand),
    ...fillTarget(written, expand, isVerbatim ? (text) => expand(text) : encode),
  });
  const { body } = written;
  if (body && !body.disabled) {
    // The Content-Type may come from a variable, or name a series of JSON values.
    const declared =
      body.kind === "text" ? languageOfTypeOrStream(headerValue(request.headers, "content-type")) : undefined;
    request.body = form
      ? fillForm(form.rows, expand, encode)
      : kindOf(body).fill(body, (text, syntax) => expand(text, syntax ?? declared));
  }
  if (fillsBeforeParsing.auth)
    request = request.auth
      ? { ...request, auth: withUserAndPassword(request.auth) }
      : withAuthFromHeader(request);
  return fillsBeforeParsing.body ? withNdjsonNewline(request) : request;
}

/** The decoded pieces of secrets that were substituted into an encoded form. They must be masked too. */
export function secretsAsFields(secrets: Iterable<string>): string[] {
  return [...secrets].flatMap((secret) => {
    const [first, ...others] = decodeForm(`_=${secret}`);
    const pieces = [first?.value ?? "", ...others.map(({ key, value }) => value || key)];
    // Masking a very short piece would hide unrelated text.
    return pieces.filter((piece) => piece !== secret && (others.length === 0 || piece.length > 3));
  });
}
