// Finds the parameter values in a request's URL and rows, with their positions.

import { unescape as percentDecode } from "node:querystring";
import type { OperationMatch } from "../../formats/openapi/model/match";
import type { Range } from "../../request/fields/row-text";
import { splitUrl } from "../../request/fields/url";
import type { ParsedText } from "../../request/text/parse";

export const LOCATION_OF_SECTION: Record<string, string | undefined> = {
  query: "query",
  headers: "header",
  path: "path",
};

export interface ParameterValue {
  /** The parameter's `in`: "query", "header" or "path". */
  in: string;
  name: string;
  /** The decoded value. Absent if it cannot be checked. */
  text?: string;
  line: number;
  key: Range;
  value: Range;
  disabled: boolean;
}

interface RequestLineRanges {
  line: number;
  method: Range;
  /** The URL without its query. */
  url: Range;
  /** The URL is not quoted, so its offsets match the line's. */
  isUnquoted: boolean;
}

export function requestLineOf({ lines, outline, request }: ParsedText): RequestLineRanges {
  const line = outline.requestLine ?? 0;
  const text = lines[line] ?? "";
  const { hash } = splitUrl(request.url);
  const url = hash === undefined ? request.url : request.url.slice(0, -hash.length - 1);
  const start = text.length - text.trimStart().length;
  const hasMethod = text.slice(start).toUpperCase().startsWith(`${request.method.toUpperCase()} `);
  const method = { from: start, to: start + (hasMethod ? request.method.length : 0) };
  const from = text.indexOf(url, method.to);
  const range = from === -1 ? { from: start, to: text.length } : { from, to: from + url.length };
  return { line, method: hasMethod ? method : range, url: range, isUnquoted: from !== -1 };
}

function decodeValue(location: string, text: string): string {
  if (location === "header") return text;
  // The "+" of a time zone offset such as +02:00 is probably not meant as a space.
  return percentDecode(
    location === "query" && !/\+\d\d:?\d\d$/.test(text) ? text.replaceAll("+", " ") : text,
  );
}

function valuesInUrl(parsed: ParsedText, { bindings }: OperationMatch): ParameterValue[] {
  const { line, url, isUnquoted } = requestLineOf(parsed);
  const span = (from: number, length: number): Range => (isUnquoted ? { from, to: from + length } : url);
  const inPath = bindings.map(({ name, value, step }): ParameterValue => {
    const at = step.typed.indexOf(value);
    const range =
      at === -1
        ? span(url.from + step.from, step.typed.length)
        : span(url.from + step.from + at, value.length);
    const text = /^:|\{\{/.test(step.typed) ? undefined : value;
    return { in: "path", name, text, line, key: range, value: range, disabled: false };
  });
  const { query } = parsed.request;
  const rowCount = parsed.outline.rows.filter(({ section }) => section === "query").length;
  let from = url.to + 1;
  const inQuery = query.slice(0, query.length - rowCount).map(({ key, value }): ParameterValue => {
    const start = from;
    from += key.length + 1 + (value === null ? 0 : value.length + 1);
    return {
      in: "query",
      name: percentDecode(key),
      text: decodeValue("query", value ?? ""),
      line,
      key: span(start, key.length),
      value: span(start + key.length + (value === null ? 0 : 1), value?.length ?? 0),
      disabled: false,
    };
  });
  return [...inPath, ...inQuery];
}

/** A [Path] row may have a different name from its parameter. */
export function parameterOfRow({ bindings }: OperationMatch, row: string): string | undefined {
  return bindings.find(({ value }) => value === `:${row}`)?.name;
}

export function parameterValuesOf(parsed: ParsedText, match: OperationMatch): ParameterValue[] {
  const rows = parsed.outline.rows.flatMap((row): ParameterValue | [] => {
    const location = LOCATION_OF_SECTION[row.section];
    const name = location === "path" ? parameterOfRow(match, row.name) : percentDecode(row.name);
    if (!location || name === undefined) return [];
    const { line, key, value, disabled, content } = row;
    return { in: location, name, text: decodeValue(location, content), line, key, value, disabled };
  });
  return [...valuesInUrl(parsed, match), ...rows];
}
