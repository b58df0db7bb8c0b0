// Exact arithmetic for JSON numbers, including those that a double would round.

import { parseExactJson } from "../../base/json/parse";
import { ExactNumber, type Json } from "../../base/json/value";

export type JsonNumber = number | ExactNumber;

/** Numbers beyond 2^53 keep their digits. */
export function parseWithLongNumbers(text: string): Json {
  return parseExactJson(text, "body", (source) => Math.abs(Number(source)) > Number.MAX_SAFE_INTEGER);
}

export function isNumber(value: unknown): value is JsonNumber {
  return typeof value === "number" || value instanceof ExactNumber;
}

function decimalOf(number: JsonNumber): { digits: bigint; exponent: number } {
  const source = number instanceof ExactNumber ? number.source : String(number);
  const [mantissa = "", exponent = "0"] = source.split(/e/i);
  const [whole = "", fraction = ""] = mantissa.split(".");
  return { digits: BigInt(whole + fraction), exponent: Number(exponent) - fraction.length };
}

/** Both numbers times the power of ten that makes them integers. */
function scaled(a: JsonNumber, b: JsonNumber): [bigint, bigint] {
  const [x, y] = [decimalOf(a), decimalOf(b)];
  const least = Math.min(x.exponent, y.exponent);
  return [x.digits * 10n ** BigInt(x.exponent - least), y.digits * 10n ** BigInt(y.exponent - least)];
}

/** Negative if `a` is less than `b`, and positive if it is greater. */
export function compare(a: JsonNumber, b: JsonNumber): number {
  if (typeof a === "number" && typeof b === "number") return a - b;
  const [x, y] = scaled(a, b);
  return Number(x - y);
}

export function isMultiple(number: JsonNumber, step: JsonNumber): boolean {
  const [x, y] = scaled(number, step);
  return x % y === 0n;
}

/** For code that only asks for a value's type: replaces a long number with a plain one of that type. */
export function withPlainNumber<T>(value: T): T | number {
  if (!(value instanceof ExactNumber)) return value;
  return isMultiple(value, 1) ? 1 : 0.5;
}
