// Converts a Protobuf message to a JSON Schema for completion. Nested messages are not expanded, since
// completion starts at the innermost one.

import { type DescField, type DescMessage, type Registry, ScalarType } from "@bufbuild/protobuf";
import { isWrapperDesc } from "@bufbuild/protobuf/wkt";
import type { JsonObject } from "../../base/json/value";
import { type LocatedValue, rootOf } from "../../base/structured/located";
import { ANY, ARBITRARY_JSON_TYPES, isRequired } from "../../request/proto/read-json";
import { STRING_ENCODED_TYPES, scalarName } from "../../request/proto/scalars";

/** Which of a field's two names is written. */
export type FieldNaming = "name" | "jsonName";

function scalarSchema(type: ScalarType): JsonObject {
  if (type === ScalarType.BOOL) return { type: "boolean" };
  return { type: /64|string|bytes/.test(scalarName(type)) ? "string" : "number" };
}

function shallowSchema(desc: DescMessage): JsonObject {
  if (isWrapperDesc(desc)) return scalarSchema(desc.fields[0].scalar);
  const text = STRING_ENCODED_TYPES.get(desc.typeName);
  if (text) return { type: "string", default: text.example };
  return {
    type: ARBITRARY_JSON_TYPES.has(desc.typeName) ? ARBITRARY_JSON_TYPES.get(desc.typeName) : "object",
  };
}

function fieldSchema(field: DescField): JsonObject {
  const element = field.message
    ? shallowSchema(field.message)
    : field.enum
      ? { type: "string", enum: field.enum.values.map(({ name }) => name) }
      : scalarSchema(field.scalar);
  if (field.fieldKind === "list") return { type: "array", items: element };
  return field.fieldKind === "map" ? { type: "object", additionalProperties: element } : element;
}

function anyProperties(registry: Registry): JsonObject {
  const types = [...registry].filter(
    ({ kind, file }) => kind === "message" && file.name !== "google/protobuf/descriptor",
  );
  const urls = types.map(({ typeName }) => `type.googleapis.com/${typeName}`);
  return { "@type": { type: "string", enum: urls.reverse() } };
}

export function jsonSchemaOf(desc: DescMessage, registry: Registry, naming: FieldNaming): LocatedValue {
  const properties = desc.fields.flatMap((field) => {
    const schema = { ...fieldSchema(field), deprecated: field.deprecated };
    // `readOnly` keeps the other name valid, but out of the completion menu.
    const other = field[naming === "name" ? "jsonName" : "name"];
    const preferred = [field[naming], schema];
    return other === field[naming] ? [preferred] : [preferred, [other, { ...schema, readOnly: true }]];
  });
  const value = {
    type: "object",
    properties: desc.typeName === ANY ? anyProperties(registry) : Object.fromEntries(properties),
    required: desc.fields.filter(isRequired).map((field) => field[naming]),
  };
  const file = { source: desc.typeName, revision: "", text: "", value };
  return rootOf(file, () => file);
}
