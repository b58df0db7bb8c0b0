// Completion and field lookup in the rows of a form or multipart body.

import { plainText } from "../../base/json/print";
import { asObject, type Json } from "../../base/json/value";
import { shapeOf } from "../../base/schema/shape";
import { type Position, splitOnce } from "../../base/text";
import { quoteIfNeeded } from "../../request/fields/quoting";
import { writePair } from "../../request/fields/row-text";
import type { RowPlace } from "../../request/text/outline";
import type { CompletionItem, CompletionList } from "../contract/assistant";
import { completeJson, fieldAtOffset } from "./complete-json";
import { fieldItem, offeredFields, offeredValues, type SchemaField, valueItems } from "./fields";
import {
  type FormBody,
  fieldAtPath,
  formTreeOf,
  formValue,
  holdsUnquotedJson,
  isDeepObject,
  JSON_START,
  keyPath,
} from "./form";

/** A row that holds one element of a list has the element's schema. */
function fieldForText(field: SchemaField, text: string): SchemaField {
  const { types, items } = shapeOf(field.schema);
  return types.includes("array") &&
    items &&
    !text.startsWith("[") &&
    !(text.startsWith("{") && types.includes("object"))
    ? { schema: items }
    : field;
}

function keyItems(form: FormBody, value: Json, path: string[], needsEquals: boolean): CompletionItem[] {
  const parentField = fieldAtPath(form.schema, value, path);
  if (!parentField) return [];
  const present = asObject(
    path.reduce<Json | undefined>(
      (at, key) => (Array.isArray(at) ? at[Number(key)] : asObject(at)[key]),
      value,
    ),
  );
  const shape = shapeOf(parentField.schema, present);
  return offeredFields(shape).flatMap((field): CompletionItem[] => {
    const inner = [...path, field.name];
    const key = inner.map((name, index) => (index === 0 ? name : `[${name}]`)).join("");
    const { types, isFile, properties, items } = shapeOf(field.schema);
    const isBracketed = path.length > 0 || isDeepObject(form, field.name);
    const isList = types.includes("array");
    const openKey = (start: string): CompletionItem[] => [fieldItem(field, start, start)];
    if (isBracketed && properties.size > 0)
      return path.length === 0 ? keyItems(form, value, inner, needsEquals) : openKey(`${key}[`);
    if (isBracketed && isList && items && shapeOf(items).properties.size > 0) {
      const elements = present[field.name];
      return openKey(`${key}[${Array.isArray(elements) ? elements.length : 0}][`);
    }
    if (isBracketed && types.includes("object")) return openKey(`${key}[`);
    if (Object.hasOwn(present, field.name) && !isList) return [];
    const label = isBracketed && isList ? `${key}[]` : key;
    const word = writePair({ key: label, value: "" });
    const fileSign = isFile && form.isMultipart ? "@" : "";
    return [fieldItem(field, label, needsEquals ? word + fileSign : word.slice(0, -1))];
  });
}

function completeValue(
  form: FormBody,
  found: SchemaField,
  typed: string,
  rest: string,
): CompletionList | undefined {
  const field = fieldForText(found, typed + rest);
  if (JSON_START.test(typed)) return completeJson(field.schema, typed + rest, typed.length);
  // File paths are left to the built-in completion.
  if (form.isMultipart && (typed.startsWith("@") || /;(type|filename)=/.test(typed))) return undefined;
  if (form.isMultipart && shapeOf(found.schema).isFile)
    return typed + rest === "" ? { typed, items: [{ word: "@", menu: "file", kind: "value" }] } : undefined;
  const values = offeredValues(field).filter((value) => value !== null);
  const write = (value: Json): string =>
    form.isUrlEncodedText
      ? encodeURIComponent(plainText(value).toWellFormed())
      : quoteIfNeeded(plainText(value), form.isMultipart && plainText(value).startsWith("@"));
  const last = field === found ? typed : typed.replace(/^.*,/, "");
  return {
    typed: last,
    charsAfterCursor: /^[^\s,;&]*/.exec(rest)?.[0].length,
    items: valueItems(field, values, write),
  };
}

export function completeFormRow(form: FormBody, at: Position): CompletionList | undefined {
  const line = form.parsed.lines[at.line] ?? "";
  const before = line.slice(0, at.column).replace(form.isUrlEncodedText ? /^(.*&)?\s*/ : /^\s*(#\s*)?/, "");
  const rest = line.slice(at.column);
  if (before.startsWith("//") || /^\s*(\/\/|#)/.test(before + rest)) return undefined;
  const start = Math.min(at.column, line.length) - before.length;
  const isTyped = (row: RowPlace): boolean =>
    row.line === at.line && (!form.isUrlEncodedText || row.key.from === start);
  const value = formValue(form, formTreeOf(form, isTyped));
  const [key, text] = splitOnce(before, "=");
  if (text !== undefined) {
    const name = form.rows.find(isTyped)?.name ?? key.trim();
    const field = fieldAtPath(form.schema, value, keyPath(name, shapeOf(form.schema)));
    return field && completeValue(form, field, text.trimStart(), rest);
  }
  const [, restOfKey = "", equals] = /^([^\s=&]*)(\s*=)?/.exec(rest) ?? [];
  const path = key.includes("[") ? key.slice(0, key.lastIndexOf("[")).replaceAll("]", "").split("[") : [];
  const nested = keyItems(form, value, path, !equals);
  // A property's name may itself contain brackets.
  const items = nested.length === 0 && path.length > 0 ? keyItems(form, value, [], !equals) : nested;
  return { typed: key, charsAfterCursor: restOfKey.length, items };
}

export function fieldInRow(form: FormBody, at: Position): SchemaField | undefined {
  const row = form.rows.findLast(({ line, key }) => line === at.line && key.from <= at.column);
  if (!row) return undefined;
  const path = keyPath(row.name, shapeOf(form.schema));
  const field = fieldAtPath(form.schema, formValue(form), path.at(-1) === "" ? path.slice(0, -1) : path);
  const offset = at.column - row.value.from;
  if (!field || offset <= 0 || !holdsUnquotedJson(form, row)) return field;
  return fieldAtOffset(fieldForText(field, row.content).schema, row.content, offset) ?? field;
}
