// Converts the rows of a form or multipart body to one object, which a JSON Schema can validate.

import { asObject, isObject, type Json } from "../../base/json/value";
import { findParameterProblem, readParameter, UNKNOWN } from "../../base/schema/parameter";
import { type Shape, shapeOf } from "../../base/schema/shape";
import { hasVariable } from "../../base/schema/values";
import type { LocatedValue } from "../../base/structured/located";
import { decodeForm } from "../../request/fields/url";
import type { RowPlace } from "../../request/text/outline";
import type { ParsedText } from "../../request/text/parse";
import { childField, type SchemaField } from "./fields";
import { parseValidTree, valueOfNode } from "./tolerant-parser";

const MAX_KEY_DEPTH = 32;
export const JSON_START = /^(\[|\{(?!\{))/;

/** One key of a form, with its rows or its nested keys, as in `a[b]`. */
export interface FormNode {
  /** The first row with this key or a nested one. */
  first?: RowPlace;
  rows: RowPlace[];
  children: Map<string, FormNode>;
  /** The key is written as `key[]`. */
  isList?: boolean;
}

export interface FormBody {
  parsed: ParsedText;
  schema: LocatedValue;
  encoding?: LocatedValue;
  isMultipart: boolean;
  /** The body is typed as URL-encoded text, with no `[Body]` header. */
  isUrlEncodedText: boolean;
  rows: RowPlace[];
}

function urlEncodedRows({ lines }: ParsedText, firstLine: number): RowPlace[] {
  return lines.slice(firstLine).flatMap((text, index) =>
    [...text.matchAll(/([^&=\s]+)=?([^&]*)/g)].flatMap(
      ({ 0: pair, 1: key = "", 2: value = "", index: from }) =>
        decodeForm(pair.trimEnd()).map((row) => ({
          line: firstLine + index,
          section: "body" as const,
          disabled: false,
          key: { from, to: from + key.length },
          value: { from: from + pair.length - value.length, to: from + pair.length },
          name: row.key,
          content: row.value,
        })),
    ),
  );
}

export function formOf(parsed: ParsedText, schema: LocatedValue, encoding?: LocatedValue): FormBody {
  const { outline, request } = parsed;
  const isMultipart = request.body?.kind === "multipart";
  const isUrlEncodedText = !isMultipart && outline.body?.headerLine === undefined;
  const rows =
    isUrlEncodedText && !outline.isRawHttp
      ? urlEncodedRows(parsed, outline.body?.firstLine ?? 0)
      : outline.rows.filter(({ section }) => section === "body");
  return { parsed, schema, encoding, isMultipart, isUrlEncodedText, rows };
}

export function isDeepObject({ encoding }: FormBody, name: string): boolean {
  return asObject(asObject(encoding?.value)[name]).style === "deepObject";
}

/** Splits `a[b][]` into a, b and "". If the object `a` has a field `b`, both `a.b` and `b` give a and b. */
export function keyPath(key: string, shape: Shape): string[] {
  if (shape.properties.has(key) || hasVariable(key)) return [key];
  if (shape.properties.has(`${key}[]`)) return [`${key}[]`];
  const [, name, brackets] = /^([^[\]]+)((?:\[[^[\]]*\])+)$/.exec(key) ?? [];
  if (name && brackets) return [name, ...brackets.slice(1, -1).split("][", MAX_KEY_DEPTH)];
  const dotted = key.split(".", MAX_KEY_DEPTH);
  const parentField = shape.properties.get(dotted[0] ?? "");
  if (parentField && shapeOf(parentField.schema).types.includes("object")) return dotted;
  const spread = [...shape.properties].find(([, { schema }]) => shapeOf(schema).properties.has(key));
  return spread ? [spread[0], key] : [key];
}

/** Builds the tree of the enabled rows, except the one that is being typed. */
export function formTreeOf(form: FormBody, isBeingTyped?: (row: RowPlace) => boolean): FormNode {
  const shape = shapeOf(form.schema);
  const root: FormNode = { rows: [], children: new Map() };
  for (const row of form.rows) {
    if (row.disabled || row.name === "" || isBeingTyped?.(row)) continue;
    const path = keyPath(row.name, shape);
    let node = root;
    for (const [index, key] of path.entries()) {
      node.isList ||= key === "";
      if (key === "" && index === path.length - 1) break;
      // In `a[][b]`, a repeated key starts the next element.
      const last = String(node.children.size - 1);
      const startsElement =
        node.children.get(last)?.children.get(path[index + 1] ?? "")?.rows.length || node.children.size === 0;
      const name = key !== "" ? key : startsElement ? String(node.children.size) : last;
      const child = node.children.get(name) ?? { first: row, rows: [], children: new Map() };
      node.children.set(name, child);
      node = child;
    }
    node.rows.push(row);
  }
  return root;
}

function holdsJson({ content, source }: RowPlace): boolean {
  return source !== "file" && JSON_START.test(content);
}

/** In a quoted value, the offsets of the JSON differ from those in the line. */
export function holdsUnquotedJson({ parsed }: FormBody, row: RowPlace): boolean {
  return holdsJson(row) && parsed.lines[row.line]?.startsWith(row.content, row.value.from) === true;
}

function rowValue(row: RowPlace, schema: LocatedValue | undefined): Json {
  if (row.source === "file" || !schema) return UNKNOWN;
  const { types } = shapeOf(schema);
  const wantsJson = (types.includes("object") || types.includes("array")) && !types.includes("string");
  return wantsJson && holdsJson(row)
    ? valueOfNode(parseValidTree(row.content))
    : readParameter(schema, row.content);
}

/** Whether each row is one element of a list. */
export function isRepeated({ rows, isList }: FormNode, shape: Shape): boolean {
  return isList || (shape.types.includes("array") && rows.length > 1);
}

/** A server uses only one of several rows with the same key. Returns the first invalid one, or the last. */
export function effectiveRow({ rows }: FormNode, schema: LocatedValue | undefined): RowPlace | undefined {
  const isWrong = ({ source, content }: RowPlace): unknown =>
    source !== "file" && schema && findParameterProblem(schema, content);
  return (rows.length > 1 && rows.find(isWrong)) || rows.at(-1);
}

export function isIndexed({ children }: FormNode, shape: Shape | undefined): boolean {
  return shape?.types.includes("array") === true && [...children.keys()].every((key) => /^\d+$/.test(key));
}

function nodeValue(node: FormNode, schema: LocatedValue | undefined, guess?: Json): Json {
  const shape = schema && shapeOf(schema, guess);
  const row = effectiveRow(node, schema);
  if (row && node.children.size > 0) return UNKNOWN;
  if (row && shape && isRepeated(node, shape))
    return node.rows.map((each, index) => rowValue(each, shape.member(index)));
  if (row) {
    const value = rowValue(row, schema);
    const isSingleElement =
      isObject(value) && shape?.types.includes("array") && !shape.types.includes("object");
    return isSingleElement ? [value] : value;
  }
  const children = [...node.children];
  if (node.first && isIndexed(node, shape))
    return children.map(([, child], index) => nodeValue(child, shape?.member(index)));
  return Object.fromEntries(children.map(([key, child]) => [key, nodeValue(child, shape?.member(key))]));
}

/** Converts twice: the first result selects the schema variant, which then gives each value its type. */
export function formValue(form: FormBody, root = formTreeOf(form)): Json {
  return nodeValue(root, form.schema, nodeValue(root, form.schema));
}

export function fieldAtPath(
  schema: LocatedValue,
  value: Json | undefined,
  path: readonly string[],
): SchemaField | undefined {
  const [key, ...rest] = path;
  if (key === undefined) return { schema };
  const shape = shapeOf(schema, isObject(value) ? value : undefined);
  const isIndex = /^\d*$/.test(key) && shape.types.includes("array");
  const field = childField(shape, isIndex ? Number(key) : key);
  const inner = Array.isArray(value) ? value[Number(key)] : asObject(value)[key];
  return field && rest.length > 0 ? fieldAtPath(field.schema, inner, rest) : field;
}
