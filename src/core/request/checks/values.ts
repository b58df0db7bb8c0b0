// JSON values as captures and asserts see them. Integers that a double would round keep their digits.

import { parseExactJson } from "../../base/json/parse";
import { ExactNumber, type Json } from "../../base/json/value";
import { isLongInteger } from "../../base/structured/long-integers";

export const JSON_TYPES = ["string", "number", "boolean", "null", "array", "object"] as const;
type JsonType = (typeof JSON_TYPES)[number];

const JSON_START = /^\s*(?:[[{"\d-]|true|false|null)/;

/** Returns undefined if the text is not JSON. */
export function parseIfJson(text: string): Json | undefined {
  if (!JSON_START.test(text)) return undefined;
  try {
    const value: Json = JSON.parse(text);
    return /\d{16}/.test(text) ? parseExactJson(text, "", isLongInteger) : value;
  } catch {
    return undefined;
  }
}

export function jsonTypeOf(value: Json): JsonType {
  if (value === null) return "null";
  if (value instanceof ExactNumber) return "number";
  return Array.isArray(value) ? "array" : (typeof value as JsonType);
}

/** Text that holds a number counts as that number, since headers and variables are text. */
export function asNumber(value: Json): number | bigint | undefined {
  const parsed = typeof value === "string" ? parseIfJson(value) : value;
  if (parsed instanceof ExactNumber) return BigInt(parsed.source);
  return typeof parsed === "number" ? parsed : undefined;
}
