import {
  create,
  type DescField,
  type DescMessage,
  fromBinary,
  type Message,
  type Registry,
  ScalarType,
  toBinary,
  toJson,
} from "@bufbuild/protobuf";
import { type Any, BytesValueSchema, isWrapperDesc } from "@bufbuild/protobuf/wkt";
import { messageOf, PerseusError } from "../../base/errors";
import { ExactNumber, isObject, type Json } from "../../base/json/value";
import { membersOf, spell } from "../../base/schema/values";
import { ANY, fieldNamed, hasOwnForm, typeAt } from "./read-json";
import type { ProtoType } from "./schema";

/** The library widens a float, so that 0.1 would show as 0.10000000149011612, and JSON.stringify drops the sign of -0. */
function spellNumber(value: Json, type: ScalarType | undefined): Json {
  if (Object.is(value, -0)) return new ExactNumber("-0");
  if (type !== ScalarType.FLOAT || typeof value !== "number") return value;
  let digits = 1;
  while (digits < 9 && Math.fround(Number(value.toPrecision(digits))) !== value) digits++;
  return Number(value.toPrecision(digits));
}

function mapMembers(value: Json, map: (member: Json, key: string) => Json): Json {
  if (Array.isArray(value)) return value.map((each) => map(each, ""));
  return Object.fromEntries(membersOf(value).map(([key, each]) => [key, map(each, key)]));
}

function withShortFloats(desc: DescMessage, value: Json, registry: Registry): Json {
  if (isWrapperDesc(desc)) return spellNumber(value, desc.fields[0].scalar);
  if (!isObject(value)) return value;
  if (desc.typeName === ANY) {
    const held = typeAt(value["@type"], registry);
    if (!held) return value;
    if (!hasOwnForm(held)) return withShortFloats(held, value, registry);
    return { ...value, value: withShortFloats(held, value.value ?? null, registry) };
  }
  if (hasOwnForm(desc)) return value;
  const element = ({ message, scalar }: DescField, each: Json): Json =>
    message ? withShortFloats(message, each, registry) : spellNumber(each, scalar);
  return mapMembers(value, (member, key) => {
    const field = fieldNamed(desc, key, registry);
    if (!field) return member;
    const isMany = field.fieldKind === "list" || field.fieldKind === "map";
    return isMany ? mapMembers(member, (each) => element(field, each)) : element(field, member);
  });
}

/** Makes each `Any` of a type that the schema lacks hold its bytes as a BytesValue. */
function wrapStrangers(value: unknown, registry: Registry): void {
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return;
  if ((value as Message).$typeName !== ANY) {
    for (const each of Object.values(value)) wrapStrangers(each, registry);
    return;
  }
  const any = value as Any;
  const desc = typeAt(any.typeUrl, registry);
  const held = desc ? fromBinary(desc, any.value) : create(BytesValueSchema, { value: any.value });
  wrapStrangers(held, registry);
  any.value = toBinary(desc ?? BytesValueSchema, held);
}

/** A message as JSON on one line. An `Any` of an unknown type has its bytes as "value", in base64. */
export function decodeMessage({ desc, registry }: ProtoType, bytes: Uint8Array): string {
  try {
    const message = fromBinary(desc, bytes);
    wrapStrangers(message, registry);
    const lenient = {
      ...registry,
      getMessage: (name: string) => registry.getMessage(name) ?? BytesValueSchema,
    };
    return spell(withShortFloats(desc, toJson(desc, message, { registry: lenient }), registry));
  } catch (error) {
    throw new PerseusError(
      "format",
      `The server's message is no ${desc.typeName}: ${messageOf(error)}. Check that the schema is the server's.`,
    );
  }
}
