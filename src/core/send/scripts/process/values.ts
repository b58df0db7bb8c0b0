// Converts the values of scripts to JSON, which is all that can leave the script process.
import { inspect } from "node:util";
import { parse, stringify } from "flatted";
import type { Json } from "../../../base/json/value";

/** Runs before a script. Without it, a BigInt in a variable or an assertion crashes the sandbox. */
export const BIGINT_AS_TEXT = "BigInt.prototype.toJSON??=function(){return String(this)};";

/** Copies a script's value as JSON would, but keeps its cycles. */
export function snapshot(value: unknown): Json {
  return parse(stringify({ value }, (_key, each) => (typeof each === "bigint" ? String(each) : each))).value;
}

const CIRCULAR = "[Circular]";
/** Deeper values would overflow the stack of the code that traverses them later. */
const MAX_DEPTH = 1000;

/**
 * Copies a value, replacing circular references with a marker. An object in a cycle is copied only once, or a
 * graph such as a parsed page would grow with the number of paths through it.
 */
export function withoutCycles(value: Json): { value: Json; wasCut: boolean } {
  const copies = new Map<object, Json>();
  let cuts = 0;
  const copy = (each: Json | undefined, depth: number): Json => {
    if (typeof each !== "object" || each === null) return each ?? null;
    const known = depth > MAX_DEPTH ? "[Too deep]" : copies.get(each);
    if (typeof known === "string") cuts += 1;
    if (known !== undefined) return known;
    const cutsBefore = cuts;
    copies.set(each, CIRCULAR);
    const made = Array.isArray(each)
      ? each.map((item) => copy(item, depth + 1))
      : Object.fromEntries(Object.entries(each).map(([key, item]) => [key, copy(item, depth + 1)]));
    if (cuts === cutsBefore) copies.set(each, made);
    return made;
  };
  return { value: copy(value, 0), wasCut: cuts > 0 };
}

/** Turns any value that a script throws, or uses as a name, into text. */
export function displayText(value: unknown): string {
  return typeof value === "string" ? value : inspect(value, { breakLength: Infinity });
}
