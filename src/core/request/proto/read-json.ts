// Validates JSON against a message type, for sending and for diagnostics. The errors of @bufbuild/protobuf
// name no path, and it reads all numbers as doubles.

import {
  type DescField,
  type DescMessage,
  type JsonValue,
  type Registry,
  ScalarType,
} from "@bufbuild/protobuf";
import { FeatureSet_FieldPresence, isWrapperDesc } from "@bufbuild/protobuf/wkt";
import { isObject, type Json, type JsonObject } from "../../base/json/value";
import { closestName } from "../../base/schema/closest-name";
import {
  type Mismatch,
  mismatchOf,
  missingField,
  quoted,
  unknownField,
  wrongType,
} from "../../base/schema/mismatch";
import { childEntries, hasVariable, numberOf } from "../../base/schema/values";
import { readEnum, readScalar, type ScalarResult, STRING_ENCODED_TYPES } from "./scalars";
import type { ProtoType } from "./schema";

export const ANY = "google.protobuf.Any";
const VALUE = "google.protobuf.Value";

/** The well-known types that hold any JSON, each with the JSON type of its top level. */
export const ARBITRARY_JSON_TYPES = new Map<string, "object" | "array" | undefined>([
  [VALUE, undefined],
  ["google.protobuf.Struct", "object"],
  ["google.protobuf.ListValue", "array"],
]);

/** Such a type is not written as an object of its fields, so in an `Any` it goes under "value". */
export function hasSpecialJsonForm(desc: DescMessage): boolean {
  const { typeName } = desc;
  return (
    typeName === ANY ||
    STRING_ENCODED_TYPES.has(typeName) ||
    ARBITRARY_JSON_TYPES.has(typeName) ||
    isWrapperDesc(desc)
  );
}

export function isRequired({ presence }: DescField): boolean {
  return presence === FeatureSet_FieldPresence.LEGACY_REQUIRED;
}

export function fieldNamed(desc: DescMessage, key: string, registry: Registry): DescField | undefined {
  const extension = /^\[.*\]$/.test(key) ? registry.getExtension(key.slice(1, -1)) : undefined;
  if (extension?.extendee.typeName === desc.typeName) return extension as unknown as DescField;
  return desc.fields.find(({ jsonName }) => jsonName === key) ?? desc.fields.find(({ name }) => name === key);
}

/** The type that an `Any`'s URL names. */
export function typeForUrl(url: Json | undefined, registry: Registry): DescMessage | undefined {
  return typeof url === "string" ? registry.getMessage(url.slice(url.lastIndexOf("/") + 1)) : undefined;
}

/** Whether null is a value of the field. For other fields, null means "not set". */
function acceptsNull(field: DescField): boolean {
  const isSingle = field.fieldKind !== "list" && field.fieldKind !== "map";
  return (
    isSingle && (field.message?.typeName === VALUE || field.enum?.typeName === "google.protobuf.NullValue")
  );
}

class JsonReader {
  readonly mismatches: Mismatch[] = [];
  readonly typeUrls = new Map<DescMessage, string>();

  constructor(
    private readonly registry: Registry,
    private readonly allowsVariables: boolean,
  ) {}

  #report(path: string[], mismatch: Mismatch): null {
    this.mismatches.push({ ...mismatch, path: [...path, ...mismatch.path] });
    return null;
  }

  #reportKey(path: string[], key: string, message: string): null {
    return this.#report(path, { path: [key], on: "key", message });
  }

  #unwrap(path: string[], result: ScalarResult): JsonValue {
    return "value" in result ? result.value : this.#report(path, result);
  }

  #isVariable(value: Json | undefined): boolean {
    return this.allowsVariables && typeof value === "string" && hasVariable(value);
  }

  message(desc: DescMessage, value: Json, path: string[]): JsonValue {
    if (this.#isVariable(value)) return null;
    const { typeName } = desc;
    if (isWrapperDesc(desc)) return this.#unwrap(path, readScalar(desc.fields[0].scalar, value));
    const text = STRING_ENCODED_TYPES.get(typeName);
    if (text)
      return typeof value === "string" && text.fits(value)
        ? value
        : this.#report(path, mismatchOf(`Expected ${text.noun}, such as "${text.example}".`));
    const top = ARBITRARY_JSON_TYPES.has(typeName) ? ARBITRARY_JSON_TYPES.get(typeName) : "object";
    if (top && !(top === "array" ? Array.isArray(value) : isObject(value)))
      return this.#report(path, wrongType([top], value));
    if (ARBITRARY_JSON_TYPES.has(typeName)) return this.#arbitraryJson(value, path);
    return typeName === ANY ? this.#any(value as JsonObject, path) : this.#fields(desc, value, path);
  }

  #arbitraryJson(value: Json, path: string[]): JsonValue {
    if (numberOf(value) !== undefined) return this.#unwrap(path, readScalar(ScalarType.DOUBLE, value));
    if (Array.isArray(value))
      return value.map((each, index) => this.#arbitraryJson(each, [...path, `${index}`]));
    if (!isObject(value)) return value as JsonValue;
    return Object.fromEntries(
      childEntries(value).map(([key, each]) => [key, this.#arbitraryJson(each, [...path, key])]),
    );
  }

  #any(object: JsonObject, path: string[]): JsonValue {
    const { "@type": url, ...rest } = object;
    if (Object.keys(object).length === 0 || this.#isVariable(url)) return {};
    if (url === undefined) return this.#report(path, missingField("@type"));
    const desc = typeForUrl(url, this.registry);
    if (!desc)
      return this.#report(
        [...path, "@type"],
        mismatchOf(`The schema has no type ${quoted(url)}. Import its file.`),
      );
    const type = { "@type": url as string };
    if (type["@type"].includes("/")) this.typeUrls.set(desc, type["@type"]);
    // Some runtimes put an Empty under "value" too.
    if (desc.typeName === "google.protobuf.Empty" && isObject(rest.value) && Object.keys(rest).length === 1)
      return Object.assign(type, this.#fields(desc, rest.value, [...path, "value"]));
    if (!hasSpecialJsonForm(desc)) return { ...type, ...this.#fields(desc, rest, path) };
    for (const key of Object.keys(rest))
      if (key !== "value") this.#report(path, unknownField(key, "value", false));
    if (rest.value === undefined) return this.#report(path, missingField("value"));
    return { ...type, value: this.message(desc, rest.value, [...path, "value"]) };
  }

  #fields(desc: DescMessage, object: Json, path: string[]): Record<string, JsonValue> {
    const read: [string, JsonValue][] = [];
    /** The key that was used for each field and each oneof. */
    const keys = new Map<object, string>();
    const set = new Set<DescField>();
    const members = childEntries(object);
    for (const [key, value] of members.filter(([name]) => !this.#isVariable(name))) {
      const field = fieldNamed(desc, key, this.registry);
      if (!field) {
        const names = desc.fields.map(({ name, jsonName }) => (key.includes("_") ? name : jsonName));
        this.#report(path, unknownField(key, closestName(key, names, "loose"), false));
        continue;
      }
      const earlierKey = keys.get(field);
      if (earlierKey)
        this.#reportKey(path, key, `This is the same field as ${quoted(earlierKey)}. Remove one.`);
      keys.set(field, key);
      if (value === null && !acceptsNull(field)) continue;
      const { oneof } = field;
      const otherKey = oneof && !earlierKey && keys.get(oneof);
      if (otherKey)
        this.#reportKey(path, key, `${quoted(otherKey)} is set too, and oneof ${oneof.name} takes only one.`);
      if (oneof) keys.set(oneof, key);
      set.add(field);
      read.push([key, this.#field(field, value, [...path, key])]);
    }
    if (!members.some(([key]) => this.#isVariable(key)))
      for (const field of desc.fields)
        if (isRequired(field) && !set.has(field)) this.#report(path, missingField(field.jsonName));
    return Object.fromEntries(read);
  }

  #field(field: DescField, value: Json, path: string[]): JsonValue {
    if (this.#isVariable(value)) return null;
    if (field.fieldKind === "map") return this.#map(field, field.mapKey, value, path);
    if (field.fieldKind !== "list") return this.#element(field, value, path);
    if (!Array.isArray(value)) return this.#report(path, wrongType(["array"], value));
    return value.map((each, index) => this.#element(field, each, [...path, `${index}`]));
  }

  #map(field: DescField, keyType: ScalarType, value: Json, path: string[]): JsonValue {
    if (!isObject(value)) return this.#report(path, wrongType(["object"], value));
    const read = new Map<string, JsonValue>();
    for (const [key, each] of childEntries(value)) {
      const isFlag = keyType === ScalarType.BOOL && /^(?:true|false)$/.test(key);
      const name = isFlag || this.#isVariable(key) ? { value: key } : readScalar(keyType, key);
      if (!("value" in name)) this.#reportKey(path, key, `This key does not fit the map. ${name.message}`);
      else if (read.has(`${name.value}`)) this.#reportKey(path, key, "This key is in the map already.");
      else read.set(`${name.value}`, this.#element(field, each, [...path, key]));
    }
    return Object.fromEntries(read);
  }

  #element(field: DescField, value: Json, path: string[]): JsonValue {
    if (this.#isVariable(value)) return null;
    if (field.message) return this.message(field.message, value, path);
    return this.#unwrap(path, field.enum ? readEnum(field.enum, value) : readScalar(field.scalar, value));
  }
}

/**
 * `json` is the input for the library, valid only without mismatches. `allowsVariables` accepts any
 * `{{variable}}`.
 */
export function readJson(
  { desc, registry }: ProtoType,
  value: Json,
  { allowsVariables = false } = {},
): { json: JsonValue } & Pick<JsonReader, "mismatches" | "typeUrls"> {
  const reader = new JsonReader(registry, allowsVariables);
  return { json: reader.message(desc, value, []), mismatches: reader.mismatches, typeUrls: reader.typeUrls };
}
