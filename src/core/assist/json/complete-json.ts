// Completion and field lookup in JSON text. Positions are offsets into the text.

import { compactJson } from "../../base/json/print";
import type { JsonToken } from "../../base/json/tokenizer";
import type { Json, JsonObject } from "../../base/json/value";
import { type Shape, shapeOf } from "../../base/schema/shape";
import type { LocatedValue } from "../../base/structured/located";
import type { CompletionItem, CompletionList } from "../contract/assistant";
import { childField, fieldItem, offeredFields, offeredValues, type SchemaField, valueItems } from "./fields";
import { type JsonPathStep, parseTree, stepsTo, valueOfNode } from "./tolerant-parser";

const BRACKETS: Record<string, string> = { string: '""', object: "{}", array: "[]" };

/** The field at the end of the path, and the shape of its parent. */
function followSteps(
  schema: LocatedValue,
  steps: JsonPathStep[],
  typing?: JsonToken,
): { field?: SchemaField; parentShape?: Shape } {
  let found: { field?: SchemaField; parentShape?: Shape } = { field: { schema } };
  let value = valueOfNode(steps[0]?.parent, typing);
  for (const { member } of steps) {
    if (!found.field) return {};
    const parentShape = shapeOf(found.field.schema, value);
    found = { field: childField(parentShape, member.name), parentShape };
    value = (value as JsonObject | undefined)?.[member.name] as Json;
  }
  return found;
}

export function fieldAtOffset(schema: LocatedValue, text: string, offset: number): SchemaField | undefined {
  const steps = stepsTo(parseTree(text).root, ({ from, to }) => from <= offset && offset < to);
  return steps && followSteps(schema, steps).field;
}

function keyItem(field: SchemaField & { name: string }, needsValue: boolean, comma: string): CompletionItem {
  const key = JSON.stringify(field.name);
  if (!needsValue) return fieldItem(field, field.name, key);
  const types = shapeOf(field.schema).types.filter((type) => type !== "null");
  const brackets = (types.length === 1 && BRACKETS[types[0] as string]) || "";
  const back = comma.length + brackets.length / 2;
  return { ...fieldItem(field, field.name, `${key}: ${brackets}${comma}`), back: back || undefined };
}

function keyItems(parentShape: Shape, { parent, member }: JsonPathStep, comma: string): CompletionItem[] {
  const present = new Set(parent.members.flatMap((each) => (each === member ? [] : [each.name])));
  return offeredFields(parentShape)
    .filter(({ name }) => !present.has(name))
    .map((field) => keyItem(field, !member.hasColon, member.node ? "" : comma));
}

function itemsForValue(field: SchemaField, token: JsonToken, comma: string): CompletionItem[] {
  const items = valueItems(field, offeredValues(field), (value) => compactJson(value) + comma);
  const containers = token.type === "word" ? shapeOf(field.schema).types : [];
  return [
    ...items.map((item) =>
      comma ? { ...item, label: item.label ?? item.word.slice(0, -comma.length), back: comma.length } : item,
    ),
    ...containers
      .filter((type) => type === "object" || type === "array")
      .map((type): CompletionItem => {
        const label = BRACKETS[type];
        return { word: label + comma, label, menu: type, kind: "value", back: 1 + comma.length };
      }),
  ];
}

/** `commaAt` is the offset of a missing comma after the previous member. */
export function completeJson(
  schema: LocatedValue,
  text: string,
  offset: number,
): (CompletionList & { commaAt?: number }) | undefined {
  const { root, cursor } = parseTree(text, offset);
  const steps = cursor && stepsTo(root, (token) => token === cursor);
  if (!cursor || !steps || (cursor.type === "word" && cursor.text.includes("{{"))) return undefined;
  const { field, parentShape } = followSteps(schema, steps, cursor);
  const last = steps.at(-1);
  const siblings = last?.parent.members ?? [];
  const index = last ? siblings.indexOf(last.member) : 0;
  const [before, next] = [siblings[index - 1], siblings[index + 1]];
  const comma = next && !last?.member.hasComma ? "," : "";
  const commaAt = before?.node && !before.hasComma ? before.to : undefined;
  const isKey = last?.member.key === cursor;
  const items = isKey
    ? parentShape && keyItems(parentShape, last, comma)
    : field && itemsForValue(field, cursor, comma);
  if (!items) return undefined;
  const completion = { typed: text.slice(cursor.from, offset), charsAfterCursor: cursor.to - offset, items };
  if (commaAt === undefined || text.slice(commaAt, offset).includes("\n")) return { ...completion, commaAt };
  // On the same line, the comma must be part of the inserted word, which works only if nothing is typed yet.
  if (completion.typed !== "") return completion;
  return {
    ...completion,
    items: items.map((item) => ({ ...item, label: item.label ?? item.word, word: `, ${item.word}` })),
  };
}
