// Decodes a protobuf message to JSON text.

import {
  type DescExtension,
  type DescField,
  type DescMessage,
  fromBinary,
  getExtension,
  isMessage,
  type Message,
  type Registry,
  ScalarType,
  toJson,
} from "@bufbuild/protobuf";
import { isReflectList, isReflectMap, isReflectMessage, reflect } from "@bufbuild/protobuf/reflect";
import { type Any, FeatureSet_FieldPresence, type FieldMask, isWrapperDesc } from "@bufbuild/protobuf/wkt";
import { messageOf, PerseusError } from "../../base/errors";
import { compactJson } from "../../base/json/print";
import { asObject, asText, ExactNumber, isObject, type Json } from "../../base/json/value";
import { childEntries } from "../../base/schema/values";
import { cutShort } from "../../base/text";
import { ANY, fieldNamed, hasSpecialJsonForm, typeForUrl } from "./read-json";
import type { ProtoType } from "./schema";

/** In JSON, each of these is only the value of its field. */
const UNWRAPPED = /^google\.protobuf\.(?:Struct|ListValue|Value)$/;
const MAX_ANY_DEPTH = 100;

interface DecodeOptions {
  /** Keep the plain proto3 fields that are at their default. */
  includesDefaults?: boolean;
  /** Called for each field that the schema lacks, which is left out. */
  onUnknown?(field: string): void;
  /** Called for each value that the JSON mapping cannot express, such as a Timestamp out of range. */
  onInvalid?(typeName: string, cause: string): void;
}

/** The library prints the float 0.1 as 0.10000000149011612, and JSON.stringify drops the sign of -0. */
function shortestNumber(value: Json, type: ScalarType | undefined): Json {
  if (Object.is(value, -0)) return new ExactNumber("-0");
  if (type !== ScalarType.FLOAT || typeof value !== "number") return value;
  let digits = 1;
  while (digits < 9 && Math.fround(Number(value.toPrecision(digits))) !== value) digits++;
  return Number(value.toPrecision(digits));
}

function mapMembers(value: Json, map: (member: Json, key: string) => Json): Json {
  if (Array.isArray(value)) return value.map((each) => map(each, ""));
  return Object.fromEntries(childEntries(value).map(([key, each]) => [key, map(each, key)]));
}

function shortenNumbers(desc: DescMessage, value: Json, registry: Registry): Json {
  if (isWrapperDesc(desc)) return shortestNumber(value, desc.fields[0].scalar);
  if (!isObject(value)) return value;
  if (desc.typeName === ANY) {
    const held = typeForUrl(asText(value["@type"]), registry);
    if (!held) return value;
    if (!hasSpecialJsonForm(held)) return shortenNumbers(held, value, registry);
    return { ...value, value: shortenNumbers(held, value.value ?? null, registry) };
  }
  if (hasSpecialJsonForm(desc)) return value;
  const element = ({ message, scalar }: DescField, each: Json): Json =>
    message ? shortenNumbers(message, each, registry) : shortestNumber(each, scalar);
  return mapMembers(value, (member, key) => {
    const field = fieldNamed(desc, key, registry);
    if (!field) return member;
    const isMany = field.fieldKind === "list" || field.fieldKind === "map";
    return isMany ? mapMembers(member, (each) => element(field, each)) : element(field, member);
  });
}

/** The library refuses a whole message for one value in it. Such a message is written field by field. */
class JsonWriter {
  /** How many values the library refused, and this class wrote instead. */
  #fallbacks = 0;
  #anyDepth = 0;

  constructor(
    private readonly registry: Registry,
    private readonly options: DecodeOptions,
  ) {}

  message(desc: DescMessage, message: Message): Json {
    const { registry } = this;
    const alwaysEmitImplicit = this.options.includesDefaults ?? false;
    try {
      return shortenNumbers(desc, toJson(desc, message, { registry, alwaysEmitImplicit }), registry);
    } catch (error) {
      const before = this.#fallbacks;
      const json = desc.typeName === ANY ? this.#any(message as Any) : this.#fields(desc, message);
      // Only the innermost message is at fault.
      if (this.#fallbacks++ === before)
        this.options.onInvalid?.(desc.typeName, cutShort(messageOf(error), 200));
      return json;
    }
  }

  #any({ typeUrl, value }: Any): Json {
    const asBytes = { "@type": typeUrl, value: Buffer.from(value).toString("base64") };
    const desc = typeForUrl(typeUrl, this.registry);
    // A type that the schema lacks is common, and is not an error.
    if (!desc) this.#fallbacks++;
    if (!desc || this.#anyDepth >= MAX_ANY_DEPTH) return asBytes;
    this.#anyDepth++;
    try {
      const json = this.message(desc, fromBinary(desc, value));
      return { "@type": typeUrl, ...(hasSpecialJsonForm(desc) ? { value: json } : asObject(json)) };
    } catch {
      return asBytes;
    } finally {
      this.#anyDepth--;
    }
  }

  #fields(desc: DescMessage, message: Message): Json {
    if (desc.typeName === "google.protobuf.FieldMask") return (message as FieldMask).paths.join(",");
    const fields = reflect(desc, message);
    const isShown = (field: DescField): boolean =>
      fields.isSet(field) ||
      (this.options.includesDefaults === true && field.presence === FeatureSet_FieldPresence.IMPLICIT);
    const extensions = (message.$unknown ?? []).flatMap(
      ({ no }) => this.registry.getExtensionFor(desc, no) ?? [],
    );
    const entries = [
      ...fields.sortedFields
        .filter(isShown)
        .map((each) => [each.jsonName, this.#value(each, fields.get(each))] as const),
      ...[...new Set(extensions)].map(
        (each) => [each.jsonName, this.#value(each, getExtension(message, each))] as const,
      ),
    ];
    return UNWRAPPED.test(desc.typeName) ? (entries[0]?.[1] ?? null) : Object.fromEntries(entries);
  }

  #value(field: DescField | DescExtension, value: unknown): Json {
    if (isReflectMessage(value)) return this.message(value.desc, value.message);
    if (field.message && isMessage(value)) return this.message(field.message, value);
    if (isReflectList(value) || Array.isArray(value))
      return [...value].map((each) => this.#value(field, each));
    if (isReflectMap(value))
      return Object.fromEntries([...value].map(([key, each]) => [key, this.#value(field, each)]));
    if (value instanceof Uint8Array) return Buffer.from(value).toString("base64");
    if (field.enum?.typeName === "google.protobuf.NullValue") return null;
    if (field.enum) return field.enum.value[Number(value)]?.name ?? Number(value);
    if (typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value)))
      return String(value);
    return shortestNumber(value as Json, field.scalar);
  }
}

/** The fields that the schema lacks, at any depth, each as its message's name and its number. */
function unknownFields(value: unknown, registry: Registry): string[] {
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return [];
  const { $typeName = "", $unknown = [], ...fields } = value as Partial<Message>;
  const desc = registry.getMessage($typeName);
  return [
    ...$unknown
      .filter(({ no }) => !desc || !registry.getExtensionFor(desc, no))
      .map(({ no }) => `field ${no} of ${$typeName}`),
    ...Object.values(fields).flatMap((each) => unknownFields(each, registry)),
  ];
}

/** Returns JSON on one line. An `Any` of unknown type has its bytes in "value", as base64. */
export function decodeMessage(
  { desc, registry }: ProtoType,
  bytes: Uint8Array,
  options: DecodeOptions = {},
): string {
  try {
    const message = fromBinary(desc, bytes);
    const { onUnknown } = options;
    if (onUnknown) for (const field of unknownFields(message, registry)) onUnknown(field);
    return compactJson(new JsonWriter(registry, options).message(desc, message));
  } catch (error) {
    throw new PerseusError(
      "format",
      `The server's message is not a valid ${desc.typeName}: ${messageOf(error)}. Check that the schema is the server's.`,
    );
  }
}
