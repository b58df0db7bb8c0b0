// Builds an example request for an operation.

import { sameJson } from "../../../base/json/value";
import { type Row, row } from "../../../request/fields/rows";
import { newRequest } from "../../../request/model/request";
import type { StoredRequest } from "../../../request/tree/node";
import type { Operation } from "../model/operation";
import type { Parameter } from "../model/parameters";
import type { SendablePath } from "../model/template";
import { credentialsOf } from "./auth";
import { bestContent, bodyFor, bodyNotices, typeHeaderFor } from "./body";
import { headerTextOf, type Pair, pathTextOf, queryPairsOf, queryStringOf } from "./values";

const MAX_ROW_NOTE = 120;
/** Headers that the client sets, or that OpenAPI says to ignore as parameters. */
export const CLIENT_HEADER =
  /^(accept(-encoding)?|content-(type|length)|host|user-agent|connection|cookie)$/i;

/** Converts prose to notes, escaping lines that would be read as a directive such as `@schema`. */
export function asDescription(text: string): string {
  return text
    .replace(/\r\n?/g, "\n")
    .replace(/^([ \t]*)@/gm, "$1\\@")
    .replace(/(?<![ \t])[ \t]+$/gm, "");
}

/** A row's note is kept short, since hover shows the full text. */
function firstSentence(text: string): string {
  const [sentence = ""] = (text.split(/\n\s*\n/, 1)[0] ?? "")
    .replace(/\s+/g, " ")
    .split(/(?<=\w{2}\.) (?=[A-Z])/, 1);
  const isLong = sentence.length > MAX_ROW_NOTE;
  return asDescription(
    isLong ? `${sentence.slice(0, MAX_ROW_NOTE).replace(/ \S*$/, "").toWellFormed()}…` : sentence,
  );
}

function parameterRows({ required, description }: Parameter, pairs: Pair[]): Row[] {
  return pairs.map(([key, value], i) => ({
    key,
    value,
    disabled: !required,
    description: i === 0 ? firstSentence(description) : "",
  }));
}

/** Rows or variables for some of the operation's path parameters. */
export function pathRows(operation: Operation, names: readonly string[]): Row[] {
  return names.map((name) => {
    const parameter = operation.parameters("path").find((each) => each.name === name);
    return {
      ...row(name, pathTextOf(parameter, name)),
      description: firstSentence(parameter?.description ?? ""),
    };
  });
}

function cookieRows(cookies: Row[]): Row[] {
  const text = ({ key, value }: Row): string => `${key}=${value.replace(/[; ]/g, encodeURIComponent)}`;
  const needed = cookies.filter(({ disabled }) => !disabled).map(text);
  const optional = cookies.filter(({ disabled }) => disabled);
  return [
    ...(needed.length > 0 ? [row("Cookie", needed.join("; "))] : []),
    ...optional.map((cookie) => ({ ...cookie, key: "Cookie", value: text(cookie) })),
  ];
}

export function exampleRequest(
  operation: Operation,
  base: string,
  { path, rows }: SendablePath,
): StoredRequest {
  const { root, at, template, method } = operation;
  const { auth, keys, notices } = credentialsOf(root, at);
  const authParam = (key: string): string | undefined => auth?.params.find((each) => each.key === key)?.value;
  const authLocation =
    auth?.type === "apikey"
      ? { in: authParam("in"), name: authParam("key") }
      : auth && { in: "header", name: "Authorization" };
  const templateQuery = template.query.map(({ key }) => ({ in: "query", name: key }));
  const isSupplied = ({ name, in: place }: Parameter): boolean =>
    (place === "header" && CLIENT_HEADER.test(name)) ||
    [authLocation, ...keys, ...templateQuery].some(
      (each) => each?.in === place && each.name?.toLowerCase() === name.toLowerCase(),
    );
  const rowsIn = (place: string, serialize: (parameter: Parameter) => Pair[]): Row[] => [
    ...keys.filter((key) => key.in === place).map(({ name, value }) => row(name, value)),
    ...operation
      .parameters(place)
      .filter((parameter) => !isSupplied(parameter))
      .sort((a, b) => Number(b.required) - Number(a.required))
      .flatMap((parameter) => parameterRows(parameter, serialize(parameter))),
  ];
  const requestBody = operation.body();
  const content = requestBody && bestContent(requestBody.contents);
  const type = content && typeHeaderFor(content);
  const isBodyDisabled = ["GET", "HEAD"].includes(method) && !requestBody?.required;
  const body = content ? { ...bodyFor(content), disabled: isBodyDisabled } : null;
  const request = newRequest({
    description: [
      operation.deprecated && "Deprecated.",
      asDescription(operation.description.split(/\n\s*\n/, 1)[0] ?? ""),
    ]
      .filter(Boolean)
      .join("\n"),
    method,
    url: base + path,
    query: [
      ...template.query,
      ...rowsIn("querystring", (parameter) => [[queryStringOf(parameter), ""]]).map((each) => ({
        ...each,
        value: null,
      })),
      ...rowsIn("query", queryPairsOf),
    ],
    headers: [
      ...(type ? [row("Content-Type", type)] : []),
      ...rowsIn("header", (parameter) => [[parameter.name, headerTextOf(parameter)]]),
      ...cookieRows(rowsIn("cookie", queryPairsOf)),
    ],
    pathVariables: pathRows(operation, rows),
    auth: sameJson(auth, credentialsOf(root, root).auth) ? null : (auth ?? { type: "none", params: [] }),
    body,
  });
  const spelling = at.path.at(-2) === "additionalOperations" ? at.path.at(-1) : method;
  if (spelling !== method)
    notices.push(`The method ${spelling} is sent as ${method}, since methods go out in upper case.`);
  return { request, inactiveBodies: [], notices: [...notices, ...(content ? bodyNotices(content) : [])] };
}
