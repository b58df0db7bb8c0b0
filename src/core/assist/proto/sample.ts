// Builds example Protobuf messages as JSON.

import { type DescField, type DescMessage, ScalarType } from "@bufbuild/protobuf";
import { isWrapperDesc } from "@bufbuild/protobuf/wkt";
import { isObject, type Json } from "../../base/json/value";
import { childEntries } from "../../base/schema/values";
import { ARBITRARY_JSON_TYPES, hasSpecialJsonForm, isRequired } from "../../request/proto/read-json";
import { STRING_ENCODED_TYPES, scalarName } from "../../request/proto/scalars";
import type { FieldNaming } from "./json-schema";

/** Messages that are nested deeper get only their required fields. */
const MAX_DEPTH = 3;

function scalarSample(type: ScalarType): Json {
  if (type === ScalarType.STRING || type === ScalarType.BYTES) return "";
  return type === ScalarType.BOOL ? false : scalarName(type).endsWith("64") ? "0" : 0;
}

function fieldSample(field: DescField, naming: FieldNaming, ancestors: DescMessage[]): Json {
  const element = field.message
    ? sampleMessage(field.message, naming, ancestors)
    : field.enum
      ? (field.enum.values[0]?.name ?? 0)
      : scalarSample(field.scalar);
  if (field.fieldKind === "list") return [element];
  return field.fieldKind === "map" ? { [String(scalarSample(field.mapKey)) || "key"]: element } : element;
}

/** Includes every field except deprecated and recursive ones, and only the first of each oneof. */
export function sampleMessage(desc: DescMessage, naming: FieldNaming, ancestors: DescMessage[] = []): Json {
  if (isWrapperDesc(desc)) return scalarSample(desc.fields[0].scalar);
  if (desc.typeName === "google.protobuf.FieldMask") return "";
  if (hasSpecialJsonForm(desc) || ancestors.includes(desc))
    return (
      STRING_ENCODED_TYPES.get(desc.typeName)?.example ??
      (ARBITRARY_JSON_TYPES.get(desc.typeName) === "array" ? [] : {})
    );
  const withSelf = [...ancestors, desc];
  const isUseful = ({ deprecated, message }: DescField): boolean =>
    !deprecated && ancestors.length < MAX_DEPTH && !(message && withSelf.includes(message));
  const fields = desc.fields.filter(
    (field) =>
      isRequired(field) || (field.oneof ? field.oneof.fields.find(isUseful) === field : isUseful(field)),
  );
  return Object.fromEntries(fields.map((field) => [field[naming], fieldSample(field, naming, withSelf)]));
}

/** Adds the missing required fields to the value, at any depth. */
export function fillMessage(desc: DescMessage, value: Json, naming: FieldNaming): Json {
  if (!isObject(value) || hasSpecialJsonForm(desc)) return value;
  const filled = { ...value };
  for (const field of desc.fields) {
    const key = [field.jsonName, field.name].find((name) => Object.hasOwn(value, name));
    const { message, fieldKind } = field;
    if (key === undefined && isRequired(field)) filled[field[naming]] = fieldSample(field, naming, [desc]);
    if (key === undefined || !message) continue;
    const own = value[key] ?? null;
    const fill = (each: Json): Json => fillMessage(message, each, naming);
    filled[key] =
      fieldKind === "message"
        ? fill(own)
        : Object.fromEntries(childEntries(own).map(([name, each]) => [name, fill(each)]));
  }
  return filled;
}
