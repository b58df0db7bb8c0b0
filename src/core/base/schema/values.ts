// Values as JSON Schema sees them.

import { ExactNumber, isObject, type Json, type JsonObject } from "../json/value";

const MAX_PRINTED_VALUES = 20_000;
const MAX_PRINTED_DEPTH = 50;

export const TYPES = ["string", "integer", "number", "boolean", "object", "array", "null"] as const;
export type Type = (typeof TYPES)[number];

export function numberOf(value: Json | undefined): number | undefined {
  if (value instanceof ExactNumber) return Number(value.source);
  return typeof value === "number" ? value : undefined;
}

/** Parses a number, and keeps its text if a double would change it. */
export function readNumber(source: string): Json {
  return String(Number(source)) === source ? Number(source) : new ExactNumber(source);
}

export function schemaTypeOf(value: Json): Type {
  const number = numberOf(value);
  if (number !== undefined) return number % 1 ? "number" : "integer";
  if (value === null) return "null";
  return Array.isArray(value) ? "array" : (typeof value as Type);
}

export function isScalar(value: Json): boolean {
  return !isObject(value) && !Array.isArray(value);
}

export function isTypeAllowed(type: Type, types: readonly Type[]): boolean {
  return types.includes(type) || (type === "integer" && types.includes("number"));
}

export function childEntries(value: Json | undefined): [string, Json][] {
  const keys = isObject(value) || Array.isArray(value) ? Object.keys(value) : [];
  const entries = keys.map((key) => [key, (value as JsonObject)[key]]);
  return entries.filter((entry): entry is [string, Json] => entry[1] !== undefined);
}

/** Gives the same text for equal values, whatever their key order or number format. */
export function canonicalJson(value: Json): string {
  if (value instanceof ExactNumber)
    return /^-?\d{16,}$/.test(value.source) ? value.source : `${numberOf(value)}`;
  if (Array.isArray(value)) return `[${value.map(canonicalJson)}]`;
  if (!isObject(value)) return JSON.stringify(value);
  const members = childEntries(value).map(
    ([key, member]) => `${JSON.stringify(key)}:${canonicalJson(member)}`,
  );
  return `{${members.sort()}}`;
}

export function isEqual(a: Json, b: Json): boolean {
  if (typeof a !== "object" && typeof b !== "object") return a === b;
  // A plain number may have lost digits, as those of a response do.
  if (typeof a === "number" || typeof b === "number") return numberOf(a) === numberOf(b);
  return schemaTypeOf(a) === schemaTypeOf(b) && canonicalJson(a) === canonicalJson(b);
}

export function hasVariable(value: Json): boolean {
  if (typeof value === "string") return value.includes("{{") && value.includes("}}");
  return childEntries(value).some(([key, member]) => hasVariable(key) || hasVariable(member));
}

/** Whether a value is small enough to print. YAML aliases can make it huge. */
export function isSmallEnoughToPrint(value: Json | undefined): value is Json {
  let left = MAX_PRINTED_VALUES;
  const fits = (each: Json, depth: number): boolean =>
    left-- > 0 &&
    depth < MAX_PRINTED_DEPTH &&
    childEntries(each).every(([, member]) => fits(member, depth + 1));
  return value !== undefined && fits(value, 0);
}
