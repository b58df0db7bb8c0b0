// Filling in a request's variables.
import { fromText } from "../../base/json/value";
import {
  decodeForm,
  misplacedPathVariable,
  ONLY_VARIABLES,
  PATH_VARIABLE,
  parseQuery,
} from "../../request/fields/url";
import { type Body, enabled, type QueryRow, type Request, type Row } from "../../request/model/request";

type Expand = (text: string) => string;

function fillRow<T extends QueryRow>(each: T, expand: Expand): T {
  return { ...each, key: expand(each.key), value: each.value && expand(each.value) };
}

/** A variable that stands alone and holds `a=1&b=2` is those rows. */
function fillPairs<T extends QueryRow>(list: T[], expand: Expand, split: (text: string) => T[]): T[] {
  return enabled(list).flatMap((each) => {
    const filled = fillRow(each, expand);
    const isRows = !each.value && ONLY_VARIABLES.test(each.key) && /^$|[=&]/.test(filled.key);
    return isRows ? split(filled.key) : [filled];
  });
}

/** An auth row may hold a JSON list, whose texts a variable's quote must not end. */
function fillParam(each: Row, expand: Expand): Row {
  const list = each.value.includes("{{") ? fromText(each.value) : undefined;
  if (!Array.isArray(list)) return fillRow(each, expand);
  return {
    ...each,
    value: JSON.stringify(list, (_key, value) => (typeof value === "string" ? expand(value) : value)),
  };
}

/** The request with only its enabled parts, and their variables filled in. */
export function fillRequest(request: Request, expand: Expand): Request {
  const rows = <T extends QueryRow>(list: T[]): T[] => enabled(list).map((each) => fillRow(each, expand));
  const content = (body: Body): Body => {
    switch (body.kind) {
      case "text":
        return { ...body, text: expand(body.text) };
      case "form":
        return { ...body, rows: fillPairs(body.rows, expand, decodeForm) };
      case "multipart": {
        // A variable's line break must not start a new header of the part.
        const expandLine = (line: string): string => expand(line).replace(/[\r\n]/g, encodeURIComponent);
        const parts = rows(body.parts).map((part) => ({
          ...part,
          contentType: expand(part.contentType),
          filename: expand(part.filename),
          rawHeaders: part.rawHeaders?.replace(/[^\r\n]+/g, expandLine),
        }));
        return { ...body, parts };
      }
      case "binary":
        return { ...body, path: expand(body.path), content: body.content && expand(body.content) };
      case "graphql":
        return { ...body, query: expand(body.query), variables: expand(body.variables) };
    }
  };
  return {
    description: request.description,
    method: expand(request.method).toUpperCase(),
    url: expand(request.url),
    query: fillPairs(request.query, expand, parseQuery),
    headers: rows(request.headers),
    // As in Postman, a row without a value leaves its name standing.
    pathVariables: rows(request.pathVariables.filter(({ value }) => value !== "")),
    auth: request.auth && {
      ...request.auth,
      params: enabled(request.auth.params).map((each) => fillParam(each, expand)),
    },
    settings: rows(request.settings),
    body: request.body && !request.body.disabled ? content(request.body) : null,
  };
}

/** Remarks on what did not come out in the URL as the user may expect. */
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
