// The fixes for a request's parameters.

import { asText } from "../../base/json/value";
import { percentEncode } from "../../base/percent";
import { quoted } from "../../base/schema/mismatch";
import { sample } from "../../base/schema/sample";
import { shapeOf } from "../../base/schema/shape";
import { hideVariables } from "../../base/variable-syntax";
import { headerTextOf, pathTextOf, queryPairsOf, queryStringOf } from "../../formats/openapi/example/values";
import type { Parameter } from "../../formats/openapi/model/parameters";
import { writeHeader, writePair } from "../../request/fields/row-text";
import { row } from "../../request/fields/rows";
import type { Fix, LineSpan, QuickFix } from "../../request/text/outline";
import type { ParsedText } from "../../request/text/parse";
import { lastLineOf } from "../contract/edits";
import { changeTo, textValueFixes } from "../contract/fixes";
import { allowedValues, type ParameterKey } from "./parameter-keys";
import { type ParameterValue, requestLineOf } from "./parameter-values";

const RESERVED: Record<string, RegExp> = {
  query: /[%&#+\s\p{Cc}]+/gu,
  path: /[%/?#\s\p{Cc}]+/gu,
  header: /\p{Cc}+/gu,
};

function encoderFor(location: string): (text: string) => string {
  return (text) => percentEncode(text, RESERVED[location] as RegExp);
}

/** In a quoted URL, the position of a single parameter is not known. */
function isLocated(parsed: ParsedText, field: ParameterValue): boolean {
  const { line, isUnquoted } = requestLineOf(parsed);
  return field.line !== line || isUnquoted;
}

export function parameterNameFixes(parsed: ParsedText, field: ParameterValue, name: string): Fix[] {
  const span = { line: field.line, ...field.key };
  return isLocated(parsed, field) ? [changeTo(span, field.name, name, encoderFor("query")(name))] : [];
}

export function parameterValueFixes(parsed: ParsedText, field: ParameterValue, key: ParameterKey): Fix[] {
  const { style, separator } = key.parameter;
  if (!isLocated(parsed, field) || ["json", "label", "matrix"].includes(style)) return [];
  return textValueFixes(
    parsed.lines,
    { line: field.line, ...field.value },
    allowedValues(key),
    encoderFor(field.in),
    shapeOf(key.schema).items && separator,
  );
}

type Insertion = Omit<QuickFix, "title">;

/** The cursor goes to `value`, which `text` ends with. */
function insertAt(line: number, column: number, text: string, value: string): Insertion {
  return { line, from: column, to: column, text, cursor: text.length - value.length };
}

function insertBelow({ lines }: ParsedText, line: number, text: string, value: string): Insertion {
  return insertAt(line, lines[line]?.length ?? 0, `\n${text}`, value);
}

function lastHeaderLine({ lines, outline }: ParsedText): number {
  const { requestLine = 0 } = outline;
  if (!outline.isRawHttp) return lastLineOf(outline, "headers") ?? requestLine;
  // The URL of a raw message may continue on further lines.
  const blank = lines.findIndex((text, line) => line > requestLine && text.trim() === "");
  return (blank === -1 ? lines.length : blank) - 1;
}

function addQuery(parsed: ParsedText, key: string, value: string): Insertion | undefined {
  const { outline } = parsed;
  const last = outline.isRawHttp ? undefined : lastLineOf(outline, "query");
  if (last !== undefined) return insertBelow(parsed, last, writePair({ key, value }), value);
  const inUrl = percentEncode(value, /\s+/gu);
  const pair = `${encoderFor("query")(key)}=${inUrl}`;
  const piece = outline.rows.findLast(({ section, disabled }) => section === "query" && !disabled);
  if (piece) return insertAt(piece.line, piece.value.to, `&${pair}`, inUrl);
  return appendToUrl(parsed, pair, inUrl);
}

function appendToUrl({ lines, outline }: ParsedText, pair: string, value: string): Insertion | undefined {
  const { requestLine = 0 } = outline;
  const url = hideVariables(lines[requestLine] ?? "")
    .trimEnd()
    .replace(/(?<!\s)\s+HTTP\/[\d.]+(?: \(.*\))?$/, "")
    .replace(/#.*/, "");
  if (url.includes('$"')) return undefined;
  const sign = !url.includes("?") ? "?" : /[?&]$/.test(url) ? "" : "&";
  return insertAt(requestLine, url.length, sign + pair, value);
}

export function queryStringFixes(parsed: ParsedText, parameter: Parameter): Fix[] {
  const text = percentEncode(queryStringOf(parameter), /\s+/gu);
  const insertion = text && appendToUrl(parsed, text, text);
  return insertion ? [{ title: "Add the query string", ...insertion }] : [];
}

/** `noun` is "header" or "query parameter". */
export function missingParameterFixes(parsed: ParsedText, key: ParameterKey, noun: string): Fix[] {
  const { name, parameter, schema } = key;
  const title = `Add the ${noun} ${quoted(name)}`;
  if (parameter.in === "header") {
    const value = headerTextOf(parameter);
    return [{ title, ...insertBelow(parsed, lastHeaderLine(parsed), writeHeader(row(name, value)), value) }];
  }
  const value = queryPairsOf(parameter).find(([each]) => each === name)?.[1];
  const insertion = addQuery(parsed, name, value ?? encoderFor("query")(asText(sample(schema))));
  return insertion ? [{ title, ...insertion }] : [];
}

/** `segment` is where `:name` stands in the URL, if that is known. */
export function pathValueFixes(
  parsed: ParsedText,
  name: string,
  parameter?: Parameter,
  segment?: LineSpan,
): Fix[] {
  const { lines, outline } = parsed;
  const title = `Give :${name} a value`;
  const value = pathTextOf(parameter, name);
  if (outline.isRawHttp)
    return segment ? [{ title, ...segment, to: segment.from + name.length + 1, text: value }] : [];
  const text = writePair({ key: name, value });
  const empty = outline.rows.find((each) => each.section === "path" && each.name === name && !each.disabled);
  if (empty) return [{ title, line: empty.line, ...empty.value, text: value }];
  const last = lastLineOf(outline, "path");
  if (last !== undefined) return [{ title, ...insertBelow(parsed, last, text, value) }];
  // A body without a [Body] line could be read as rows of the new section.
  if (outline.body && outline.body.headerLine === undefined) return [];
  const above = lastHeaderLine(parsed);
  const insertion = insertBelow(parsed, above, `\n[Path]\n${text}`, value);
  return [{ title, ...insertion, text: insertion.text + (lines[above + 1]?.trim() ? "\n" : "") }];
}
