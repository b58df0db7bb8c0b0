// Completion items and hover text for a schema's fields, shared by JSON and form bodies.

import type { Json } from "../../base/json/value";
import { describeSchema, markdownCode } from "../../base/schema/describe";
import { shorten } from "../../base/schema/mismatch";
import { type Shape, shapeOf } from "../../base/schema/shape";
import { canonicalJson, isScalar } from "../../base/schema/values";
import type { LocatedValue } from "../../base/structured/located";
import type { CompletionItem } from "../contract/assistant";

export interface SchemaField {
  schema: LocatedValue;
  /** Absent for the whole body, and for an element of a list. */
  name?: string;
  required?: boolean;
  /** The values that a discriminator allows for this field. */
  tags?: string[];
}

export function childField(shape: Shape, key: string | number): SchemaField | undefined {
  if (typeof key === "number") {
    const schema = shape.member(key);
    return schema && { schema };
  }
  const property = shape.properties.get(key);
  const schema = property?.schema ?? shape.member(key);
  return (
    schema && { schema, name: key, required: property?.required, tags: shape.discriminatorValuesOf(key) }
  );
}

/** The fields that a request may have, the required ones first and the deprecated ones last. */
export function offeredFields(shape: Shape): (SchemaField & { name: string })[] {
  const rank = ({ required, schema }: SchemaField): number =>
    required ? 0 : shapeOf(schema).deprecated ? 2 : 1;
  return [...shape.properties]
    .flatMap(([name, { schema, required, readOnly }]) => (readOnly ? [] : [{ name, schema, required }]))
    .map((field) => ({ field, rank: rank(field) }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ field }) => field);
}

export function fieldItem({ schema, required }: SchemaField, label: string, word: string): CompletionItem {
  const { type, markdown } = describeSchema(schema);
  return {
    word,
    label,
    menu: required ? `${type}, required` : type,
    info: markdown || undefined,
    kind: "field",
    deprecated: shapeOf(schema).deprecated || undefined,
  };
}

/** The values to offer: discriminator tags, enum values, booleans, the default and null. */
export function offeredValues({ schema, tags = [] }: SchemaField): Json[] {
  const { enum: listed, types, default: fallback } = shapeOf(schema);
  const values: Json[] = [...tags, ...(listed ?? [])];
  if (types.includes("boolean") && !values.some((each) => typeof each === "boolean"))
    values.push(true, false);
  if (values.length === 0 && fallback !== undefined && fallback !== null && isScalar(fallback))
    values.push(fallback);
  if (types.includes("null")) values.push(null);
  return [...new Map(values.map((value) => [canonicalJson(value), value])).values()];
}

export function valueItems(
  field: SchemaField,
  values: Json[],
  write: (value: Json) => string,
): CompletionItem[] {
  const { description, default: fallback } = shapeOf(field.schema);
  return values.map((value) => ({
    word: write(value),
    label: typeof value === "string" && value !== "" ? value : undefined,
    menu: value === fallback ? "default" : undefined,
    info: description,
    kind: "value",
  }));
}

export function hoverOf({ schema, name, required }: SchemaField): string {
  const { type, markdown } = describeSchema(schema);
  const title = `${name === undefined ? "" : `${markdownCode(shorten(name))}: `}${markdownCode(type)}${required ? ", required" : ""}`;
  return markdown ? `${title}\n\n${markdown}` : title;
}
