// The warnings and fixes for mismatches in JSON text.

import { compactJson } from "../../base/json/print";
import { asText, type Json, type JsonObject } from "../../base/json/value";
import { closestName } from "../../base/schema/closest-name";
import { formatPath, type Mismatch } from "../../base/schema/mismatch";
import { childEntries } from "../../base/schema/values";
import type { Position } from "../../base/text";
import type { Fix, LineSpan, Problem } from "../../request/text/outline";
import { positionAfter } from "../contract/columns";
import { changeTo, valueFixes } from "../contract/fixes";
import { warning } from "../contract/warnings";
import { insertFields } from "./fill-json";
import { type JsonTreeNode, parseTree, rangeAt, valueOfNode } from "./tolerant-parser";

/** A valid JSON value inside a request's text. */
interface JsonInText {
  lines: readonly string[];
  start: Position;
  text: string;
  root: JsonTreeNode;
  /** It is the value of a row, so it must stay on one line. */
  isRow?: boolean;
  /** Adds all missing required fields to the value. */
  fill(value: Json): Json;
}

export function memberAt(value: Json | undefined, path: readonly string[]): Json | undefined {
  return path.reduce((at, key) => childEntries(at).find(([name]) => name === key)?.[1], value);
}

/** A value that holds nothing but `member`, at `path`. */
export function nestedAt(path: readonly string[], member: Json): Json {
  return path.reduceRight((inner, key): JsonObject => ({ [key]: inner }), member);
}

/** The member that filling added for `field`. Its key may be spelled differently, as in Protobuf. */
export function addedMember(
  before: Json | undefined,
  after: Json | undefined,
  field: string,
): [string, Json] | undefined {
  const present = new Set(childEntries(before).map(([key]) => key));
  const added = childEntries(after).filter(([key]) => !present.has(key));
  const keys = added.map(([key]) => key);
  const name = keys.includes(field) ? field : closestName(field, keys, "strict");
  // The added fields may come from a different `oneOf` branch than the one in the message.
  return added.find(([key]) => key === name) ?? added[0];
}

function addField(json: JsonInText, path: string[], field: string): Fix[] {
  const { lines, start, text, root, isRow } = json;
  const value = valueOfNode(root);
  const added = addedMember(memberAt(value, path), memberAt(json.fill(value), path), field);
  if (!added) return [];
  const fieldPath = [...path, added[0]];
  const filled = insertFields(text, nestedAt(fieldPath, added[1]), !isRow);
  const { from } = rangeAt(parseTree(filled).root ?? root, fieldPath, "value");
  const cursor = from + Number(filled[from] === '"');
  const title = `Add the field ${formatPath(fieldPath)}`;
  if (isRow)
    return [
      { title, line: start.line, from: start.column, to: start.column + text.length, text: filled, cursor },
    ];
  const end = positionAfter(start, text);
  const whole =
    (lines[start.line] ?? "").slice(0, start.column) + filled + (lines[end.line] ?? "").slice(end.column);
  const edit = { start: start.line, end: end.line + 1, lines: whole.split("\n") };
  return [{ title, bodyEdit: edit, cursor: positionAfter(start, filled.slice(0, cursor)) }];
}

function jsonFixes(json: JsonInText, span: LineSpan, { path, expected, suggestion }: Mismatch): Fix[] {
  if (expected?.field !== undefined) return addField(json, path, expected.field);
  if (suggestion !== undefined)
    return [changeTo(span, path.at(-1) ?? "", suggestion, JSON.stringify(suggestion))];
  // Of an object or a list, only the opening bracket is marked.
  if (!expected?.values || /[[{]/.test(json.lines[span.line]?.[span.from] ?? "")) return [];
  const values = expected.values.map((value) => ({
    name: asText(value) || compactJson(value),
    text: compactJson(value),
  }));
  return valueFixes(span, asText(memberAt(valueOfNode(json.root), path)), values);
}

/** Returns them in the order of the text. */
export function jsonWarnings(json: JsonInText, mismatches: readonly Mismatch[]): Problem[] {
  let [position, offset] = [json.start, 0];
  return mismatches
    .map((mismatch) => ({ ...rangeAt(json.root, mismatch.path, mismatch.on), mismatch }))
    .sort((a, b) => a.from - b.from)
    .map(({ from, to, mismatch }) => {
      [position, offset] = [positionAfter(position, json.text.slice(offset, from)), from];
      const span = { line: position.line, from: position.column, to: position.column + to - from };
      return {
        ...warning(span.line, span, mismatch.message, () => jsonFixes(json, span, mismatch)),
        field: mismatch.on === "value" ? formatPath(mismatch.path) : "",
      };
    });
}
