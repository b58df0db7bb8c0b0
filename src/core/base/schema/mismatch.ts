// Validation errors and their wording.

import { compactJson } from "../json/print";
import type { Json } from "../json/value";
import { cutShort, oneLine } from "../text";
import { closestName } from "./closest-name";
import { schemaTypeOf, type Type } from "./values";

const MAX_LISTED = 8;
const MAX_QUOTED = 60;

export interface Mismatch {
  /** Keys and indexes from the value's root. For a missing field, they lead to its object. */
  path: string[];
  /** Which part to underline. */
  on: "key" | "value";
  message: string;
  /** What was expected, so that the mismatches of several variants can be merged. */
  expected?: { types?: Type[]; values?: Json[]; field?: string };
  /** The schema allows it, but it looks like a typo. */
  isGuess?: boolean;
  /** The key that an unknown one was probably meant to be. */
  suggestion?: string;
}

export function shorten(text: string): string {
  return oneLine(cutShort(text, MAX_QUOTED));
}

export function quoted(value: Json): string {
  return shorten(compactJson(value));
}

export function alternatives(words: readonly string[]): string {
  const all = [...new Set(words)];
  if (all.length > MAX_LISTED)
    return `${all.slice(0, MAX_LISTED - 1).join(", ")} or ${all.length - MAX_LISTED + 1} others`;
  return all.length > 1 ? `${all.slice(0, -1).join(", ")} or ${all.at(-1)}` : all.join();
}

function noun(type: Type): string {
  return type === "null" ? type : `${/^[aeiou]/.test(type) ? "an" : "a"} ${type}`;
}

export function mismatchOf(message: string, expected?: Mismatch["expected"]): Mismatch {
  return { path: [], on: "value", message, expected };
}

export const NO_VARIANT_FITS = mismatchOf("This fits none of the forms that are allowed here.");
export const DUPLICATE_ITEM = mismatchOf("This item is in the list already.");
const NO_VALUE_ALLOWED = mismatchOf("No value is allowed here.");

export function wrongType(types: Type[], value: Json): Mismatch {
  if (types.length === 0) return NO_VALUE_ALLOWED;
  const type = schemaTypeOf(value);
  const isFraction = type === "number" && types.includes("integer");
  const found = isFraction ? "a fraction" : noun(type === "integer" ? "number" : type);
  return mismatchOf(`Expected ${alternatives(types.map(noun))}, not ${found}.`, { types });
}

function didYouMean(suggestion: string | undefined): string {
  return suggestion === undefined ? "" : ` Did you mean ${quoted(suggestion)}?`;
}

export function wrongValue(values: Json[], value: Json): Mismatch {
  if (values.length === 0) return NO_VALUE_ALLOWED;
  const words = values.filter((each) => typeof each === "string");
  const isLong = typeof value === "string" && values.length > MAX_LISTED;
  const suggestion = isLong ? closestName(value, words, "loose") : undefined;
  return mismatchOf(`Expected ${alternatives(values.map(quoted))}.${didYouMean(suggestion)}`, { values });
}

export function missingField(...names: string[]): Mismatch {
  const message = `Missing required field ${alternatives(names.map(quoted))}.`;
  return { path: [], on: "key", message, expected: { field: names[0] ?? "" } };
}

export function unknownField(key: string, suggestion: string | undefined, isGuess: boolean): Mismatch {
  return {
    path: [key],
    on: "key",
    message: `Unknown field ${quoted(key)}.${didYouMean(suggestion)}`,
    isGuess,
    suggestion,
  };
}

export function formatPath(path: readonly string[]): string {
  const steps = path.map((key) => (/^\d+$/.test(key) ? `[${key}]` : `.${shorten(key)}`));
  return steps.join("").replace(/^\./, "");
}

/** Formats a mismatch with its path, for output that cannot underline: `items[0].id: Expected…`. */
export function mismatchLine({ path, message }: Mismatch): string {
  const place = formatPath(path);
  return place ? `${place}: ${message}` : message;
}
