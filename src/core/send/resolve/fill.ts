// Fills in a request's variables.

import { parseJsonOrString } from "../../base/json/value";
import { kindOf } from "../../request/bodies/kinds";
import { type Expand, fillPairs, fillRow, fillRows } from "../../request/fields/fill-rows";
import { enabled, type Row } from "../../request/fields/rows";
import { misplacedPathVariable, PATH_VARIABLE, parseQuery } from "../../request/fields/url";
import type { Request } from "../../request/model/request";

/** An auth row may hold a JSON list. Its strings are filled one by one, so that quotes in values are escaped. */
function fillParam(each: Row, expand: Expand): Row {
  const list = each.value.includes("{{") ? parseJsonOrString(each.value) : undefined;
  if (!Array.isArray(list)) return fillRow(each, expand);
  return {
    ...each,
    value: JSON.stringify(list, (_key, value) => (typeof value === "string" ? expand(value) : value)),
  };
}

/** The request with only its enabled parts, and their variables filled in. */
export function fillRequest(request: Request, expand: Expand): Request {
  return {
    description: request.description,
    method: expand(request.method).toUpperCase(),
    url: expand(request.url),
    query: fillPairs(request.query, expand, parseQuery),
    headers: fillRows(request.headers, expand),
    // As in Postman, a row without a value leaves `:name` in the URL.
    pathVariables: fillRows(
      request.pathVariables.filter(({ value }) => value !== ""),
      expand,
    ),
    auth: request.auth && {
      ...request.auth,
      params: enabled(request.auth.params).map((each) => fillParam(each, expand)),
    },
    settings: fillRows(request.settings, expand),
    // These are filled in after the response, when earlier rows have set their variables.
    captures: [],
    asserts: [],
    body: request.body && !request.body.disabled ? kindOf(request.body).fill(request.body, expand) : null,
  };
}

/** Notices about parts of the URL that may not be sent as the user expects. */
export function urlNotices(written: Request, filled: Request): string[] {
  const names = [...filled.url.matchAll(PATH_VARIABLE)].map(([, name]) => name);
  const ofRows = enabled(written.pathVariables).flatMap(({ key, value }) => {
    const misplaced = misplacedPathVariable(filled.url, key);
    if (misplaced || !names.includes(key)) return misplaced ?? [];
    if (value === "") return `[Path] ${key} has no value, so :${key} is sent as typed.`;
    const isEmpty = filled.pathVariables.some((each) => each.key === key && each.value === "");
    return isEmpty ? `[Path] ${key}: ${value} is empty, and so is that segment of the URL.` : [];
  });
  const isCut = /#./.test(filled.url) && !written.url.includes("#") && !filled.url.includes("{{");
  return isCut
    ? [...ofRows, "A variable puts # into the URL, and the rest is not sent. Write it as %23."]
    : ofRows;
}
