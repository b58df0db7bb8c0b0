// Validates scalars of the proto3 JSON mapping, and returns them in a form that the library reads exactly.
// The library alone would accept "0x10", "1.5sec" and February 31.

import { type DescEnum, ScalarType } from "@bufbuild/protobuf";
import { ExactNumber, type Json } from "../../base/json/value";
import { type Mismatch, mismatchOf, quoted, wrongType, wrongValue } from "../../base/schema/mismatch";

export type ScalarResult = { value: string | number | boolean | null } | Mismatch;

const NUMBER = /^(-?)(\d+)(?:\.(\d+))?(?:e([+-]?\d+))?$/i;
const BASE64 = /^([\w+/-]*)(={0,2})$/;
const TIMESTAMP = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:\.\d{1,9})?(?:Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)$/;
const MAX_DURATION_SECONDS = 315_576_000_000;

export function scalarName(type: ScalarType): string {
  return ScalarType[type].toLowerCase();
}

/** A number may be written in quotes. */
function digitsOf(value: Json): string | undefined {
  if (value instanceof ExactNumber) return value.source;
  return typeof value === "number" || typeof value === "string" ? String(value) : undefined;
}

/** Exact for `1e3` and `1.0` too. Returns undefined for a fraction. */
function integerOf(text: string): bigint | undefined {
  const [, sign, whole, fraction = "", exponent = "0"] = NUMBER.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const digits = BigInt(`${sign}${whole}${fraction}`);
  const shift = Number(exponent) - fraction.length;
  // A larger shift would give the same result, but could take very long.
  const scale = 10n ** BigInt(Math.min(Math.abs(shift), text.length + 20));
  if (shift >= 0) return digits * scale;
  return digits % scale === 0n ? digits / scale : undefined;
}

function readInteger(name: string, value: Json): ScalarResult {
  const text = digitsOf(value);
  if (text === undefined) return wrongType(["integer"], value);
  const integer = integerOf(text);
  if (integer === undefined) return mismatchOf(`Expected an integer, not ${quoted(value)}.`);
  const bits = name.endsWith("64") ? 64n : 32n;
  const min = /^[uf]/.test(name) ? 0n : -(2n ** (bits - 1n));
  const max = min + 2n ** bits - 1n;
  if (integer < min || integer > max) return mismatchOf(`Out of range: ${name} holds ${min} to ${max}.`);
  return { value: bits === 64n ? String(integer) : Number(integer) };
}

function readFloat(name: string, value: Json): ScalarResult {
  if (value === "NaN" || value === "Infinity" || value === "-Infinity") return { value };
  const text = digitsOf(value);
  if (text === undefined) return wrongType(["number"], value);
  if (!NUMBER.test(text)) return mismatchOf(`Expected a number, "NaN" or "Infinity", not ${quoted(value)}.`);
  const number = name === "float" ? Math.fround(Number(text)) : Number(text);
  return Number.isFinite(number) ? { value: number } : mismatchOf(`Out of range: too large for a ${name}.`);
}

function isBase64(text: string): boolean {
  const [, digits, padding] = BASE64.exec(text) ?? [];
  return digits !== undefined && digits.length % 4 !== 1 && (!padding || text.length % 4 === 0);
}

export function readScalar(type: ScalarType, value: Json): ScalarResult {
  const name = scalarName(type);
  if (name === "bool") return typeof value === "boolean" ? { value } : wrongType(["boolean"], value);
  if (name === "float" || name === "double") return readFloat(name, value);
  if (name !== "string" && name !== "bytes") return readInteger(name, value);
  if (typeof value !== "string") return wrongType(["string"], value);
  if (name === "bytes")
    return isBase64(value) ? { value } : mismatchOf('Expected bytes in base64, such as "aGk=".');
  return value.isWellFormed() ? { value } : mismatchOf("This text holds half of a surrogate pair.");
}

export function readEnum({ values, open, typeName }: DescEnum, value: Json): ScalarResult {
  if (value === null && typeName === "google.protobuf.NullValue") return { value };
  const names = values.map(({ name }) => name);
  if (typeof value === "string" && names.includes(value)) return { value };
  const read = readInteger("int32", value);
  const isKnown = "value" in read && (open || values.some(({ number }) => number === read.value));
  return isKnown ? read : wrongValue(names, value);
}

function isTimestamp(text: string): boolean {
  const local = TIMESTAMP.exec(text)?.[1];
  const year = new Date(text).getUTCFullYear();
  return (
    local !== undefined && year >= 1 && year <= 9999 && new Date(`${local}Z`).toISOString().startsWith(local)
  );
}

function isDuration(text: string): boolean {
  return /^-?\d+(?:\.\d{1,9})?s$/.test(text) && Math.abs(Number.parseInt(text, 10)) <= MAX_DURATION_SECONDS;
}

function isFieldMask(text: string): boolean {
  return text === "" || text.split(/[,.]/).every((name) => /^[a-z][a-z\d]*$/i.test(name));
}

/** The well-known types that are written as a string. */
export const STRING_ENCODED_TYPES = new Map([
  ["google.protobuf.Timestamp", { fits: isTimestamp, noun: "a time", example: "1970-01-01T00:00:00Z" }],
  ["google.protobuf.Duration", { fits: isDuration, noun: "a duration", example: "1.5s" }],
  [
    "google.protobuf.FieldMask",
    { fits: isFieldMask, noun: "paths in lowerCamelCase", example: "id,user.name" },
  ],
]);
