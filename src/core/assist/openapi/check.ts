// Checks a request's path, parameters and body type against its operation. Uncertain cases get no warning.

import { closestName } from "../../base/schema/closest-name";
import { CLIENT_HEADER } from "../../formats/openapi/example/request";
import type { Api } from "../../formats/openapi/model/api";
import { contentFor } from "../../formats/openapi/model/content";
import {
  mayMatchGreedyParameter,
  type OperationMatch,
  operationsFor,
  type UrlRoute,
} from "../../formats/openapi/model/match";
import type { Parameter } from "../../formats/openapi/model/parameters";
import { hasContent } from "../../request/bodies/kinds";
import { enabled } from "../../request/fields/rows";
import { isContentType } from "../../request/model/content-type";
import type { Auth } from "../../request/model/request";
import type { Problem } from "../../request/text/outline";
import type { ParsedText } from "../../request/text/parse";
import type { AssistantContext } from "../contract/assistant";
import { lineWarning, warning } from "../contract/warnings";
import { sentType } from "./body";
import {
  missingParameterFixes,
  parameterNameFixes,
  parameterValueFixes,
  pathValueFixes,
  queryStringFixes,
} from "./fixes";
import {
  findKey,
  isObjectParameter,
  type ParameterKey,
  parameterKeysOf,
  sameName,
  valueMismatch,
} from "./parameter-keys";
import { type ParameterValue, parameterValuesOf, requestLineOf } from "./parameter-values";

export const LOCATION_NAMES: Record<string, string> = {
  query: "query parameter",
  header: "header",
  path: "path parameter",
};

export function checkUnmatched(api: Api, parsed: ParsedText, route: UrlRoute): Problem[] {
  const { method } = parsed.request;
  const { line, url, method: verb } = requestLineOf(parsed);
  const methods = [...new Set(operationsFor(api, route).map((operation) => operation.method))];
  // A variable with an unknown value may expand to any part of a path.
  const isUnknown =
    (route.hasHiddenBase && route.steps.length === 0) || route.steps.some(({ text }) => text.includes("{{"));
  if (method.includes("{{") || url.from === url.to) return [];
  if (methods.length > 0) {
    const isImplied = method === "OPTIONS" || (method === "HEAD" && methods.includes("GET"));
    return isImplied ? [] : [warning(line, verb, `This path takes ${methods.join(", ")}, not ${method}.`)];
  }
  return isUnknown || mayMatchGreedyParameter(api, route)
    ? []
    : [warning(line, url, `${api.title || "The description"} has no operation at this path.`)];
}

function isAddedAutomatically({ name, in: location }: Parameter, auth: Auth | undefined): boolean {
  if (location === "header" && CLIENT_HEADER.test(name)) return true;
  if (!auth || auth.type === "none") return false;
  const param = (key: string): string => enabled(auth.params).findLast((row) => row.key === key)?.value ?? "";
  if (auth.type === "apikey")
    return (
      (param("in") || "header") === location &&
      (param("key").includes("{{") || sameName(location, param("key"), name))
    );
  if (auth.type === "awsv4" && /^x-amz-(date|content-sha256|security-token)$/i.test(name)) return true;
  return param("addTokenTo") === "queryParams" ? name === "access_token" : /^authorization$/i.test(name);
}

/** A script that contains the name as a string probably adds the parameter. */
function isAddedByScript(name: string, scripts: readonly string[] = []): boolean {
  const word = name.toLowerCase();
  const marks = ['"', "'", "`"].flatMap((quote) => [quote, ":", "="].map((end) => quote + word + end));
  return scripts.some((script) => marks.some((mark) => script.toLowerCase().includes(mark)));
}

function checkValue(
  parsed: ParsedText,
  field: ParameterValue,
  keys: readonly ParameterKey[],
  given: readonly ParameterValue[],
): Problem[] {
  const { name, text, line } = field;
  const parameterKey = findKey(keys, name);
  if (!parameterKey) {
    const unused = keys
      .map((each) => each.name)
      .filter((each) => !given.some((other) => other.name === each));
    const suggestion = field.in === "query" && closestName(name, unused, "strict");
    if (!suggestion) return [];
    const message = `Unknown query parameter "${name}". Did you mean "${suggestion}"?`;
    return [warning(line, field.key, message, () => parameterNameFixes(parsed, field, suggestion))];
  }
  const isIgnored = field.in === "header" && CLIENT_HEADER.test(name);
  const fault = text && !text.includes("{{") && !isIgnored && valueMismatch(parameterKey, text);
  if (!fault) return [];
  return [
    warning(line, field.value, `${name}: ${fault}`, () => parameterValueFixes(parsed, field, parameterKey)),
  ];
}

/** `givenNames` are the parameters that the request has at the key's location. */
function isMissing(
  parameterKey: ParameterKey,
  givenNames: readonly string[],
  auth?: Auth,
  scripts?: string[],
): boolean {
  const { name, required, parameter, schema } = parameterKey;
  if (!required || isAddedAutomatically(parameter, auth) || isAddedByScript(name, scripts)) return false;
  const mayMatch = (given: string): boolean =>
    given.includes("{{") || sameName(parameter.in, given, name) || given.startsWith(`${name}[`);
  if (givenNames.some(mayMatch)) return false;
  // An object without declared properties may be sent under any parameter names.
  return !(parameter.in === "query" && schema === parameter.schema && isObjectParameter(parameter));
}

/** Reports each `:name` in the path that has no value. */
function checkPathValues(parsed: ParsedText, { operation, bindings }: OperationMatch): Problem[] {
  const { line, url, isUnquoted } = requestLineOf(parsed);
  const remedy = parsed.outline.isRawHttp
    ? "Write one, or a {{variable}}, in its place"
    : "Give it one under [Path]";
  return bindings.flatMap(({ name, value, step: { from, typed } }) => {
    // In a segment with two parameters, such as ":name.{{ext}}", only the first has a row.
    const rowName = value.slice(1).replace(/\..*/, "");
    const hasValue = enabled(parsed.request.pathVariables).some(
      (row) => row.key === rowName && row.value !== "",
    );
    if (!typed.startsWith(":") || !value.startsWith(":") || hasValue) return [];
    const segment = isUnquoted
      ? { line, from: url.from + from, to: url.from + from + typed.length }
      : undefined;
    const parameter = operation.parameters("path").find((each) => each.name === name);
    return warning(line, segment ?? url, `${value} has no value. ${remedy}.`, () =>
      pathValueFixes(parsed, rowName, parameter, segment),
    );
  });
}

export function checkParameters(
  parsed: ParsedText,
  match: OperationMatch,
  route: UrlRoute,
  { auth, scripts, expand }: AssistantContext,
): Problem[] {
  const { line, url } = requestLineOf(parsed);
  const fields = parameterValuesOf(parsed, match);
  // A line with a syntax error may hold what seems to be missing.
  const hasSyntaxError = parsed.problems.length > 0;
  const problems = Object.entries(LOCATION_NAMES).flatMap(([location, noun]) => {
    const keys = parameterKeysOf(match.operation, location);
    const given = enabled(fields).filter((field) => field.in === location);
    const wrong = given.flatMap((field) => checkValue(parsed, field, keys, given));
    if (location === "path" || hasSyntaxError) return wrong;
    const names = [
      ...given.map(({ name }) => name),
      ...(location === "query" ? route.query.map(({ key }) => key) : []),
    ].map((name) => expand(name));
    const missing = keys
      .filter((parameterKey) => isMissing(parameterKey, names, parsed.request.auth ?? auth, scripts))
      .map((parameterKey) => {
        const subject = `The required ${noun} "${parameterKey.name}"`;
        const row = fields.find(
          (field) => field.in === location && sameName(location, field.name, parameterKey.name),
        );
        // A disabled row has its own action, which turns it on.
        if (row) return warning(row.line, row.key, `${subject} is disabled.`);
        return warning(line, url, `${subject} is missing.`, () =>
          missingParameterFixes(parsed, parameterKey, noun),
        );
      });
    return [...wrong, ...missing];
  });
  if (hasSyntaxError) return problems;
  const wholeQuery = match.operation.parameters("querystring").find(({ required }) => required);
  if (wholeQuery && route.query.length === 0) {
    const message = `The required query string "${wholeQuery.name}" is missing.`;
    problems.push(warning(line, url, message, () => queryStringFixes(parsed, wholeQuery)));
  }
  return [...problems, ...checkPathValues(parsed, match)];
}

export function checkOperation(
  parsed: ParsedText,
  { operation }: OperationMatch,
  context: AssistantContext,
): Problem[] {
  const { request, outline, lines } = parsed;
  const { line, url } = requestLineOf(parsed);
  // A "deprecated" note shows that the user knows, so the request can pass `perseus lint`.
  const severity = /^deprecated\b/im.test(request.description) ? "hint" : "warning";
  const problems: Problem[] = operation.deprecated
    ? [{ ...warning(line, url, `${operation.title} is deprecated.`), severity }]
    : [];
  const expected = operation.body();
  const { body } = request;
  const bodyLine = outline.body?.headerLine ?? outline.body?.firstLine;
  const atBody = (message: string): Problem =>
    bodyLine === undefined ? warning(line, url, message) : lineWarning(lines, bodyLine, message);
  const types = expected?.contents.map(({ type }) => type).join(", ");
  if (!body || body.disabled || (body.kind === "text" && body.text.trim() === "")) {
    const lacksBody = expected?.required && parsed.problems.length === 0;
    return lacksBody
      ? [...problems, atBody(`${operation.title} needs a body (${types}). :Perseus fill writes one.`)]
      : problems;
  }
  // OpenAPI descriptions that are generated from code often omit the body.
  if (!expected)
    return context.isExplicit && hasContent(body)
      ? [...problems, atBody(`${operation.title} takes no body.`)]
      : problems;
  const rows = body.kind === "multipart" ? body.parts : body.kind === "form" ? body.rows : [];
  if (expected.required && rows.length > 0 && rows.every(({ disabled }) => disabled))
    problems.push(atBody(`${operation.title} needs a body, but all of its rows are disabled. Enable one.`));
  const sent = sentType(request, context);
  if (sent === undefined || contentFor(expected.contents, sent)) return problems;
  const message = `${operation.title} takes ${types}, not ${sent}.`;
  const header = outline.rows.findLast(
    (row) => row.section === "headers" && !row.disabled && isContentType({ key: row.name }),
  );
  return [...problems, header ? warning(header.line, header.value, message) : atBody(message)];
}
