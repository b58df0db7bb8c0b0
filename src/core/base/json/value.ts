/** A number kept as text, because a double would change it: `1.10`, or a 20-digit id. */
export class ExactNumber {
  constructor(readonly source: string) {}

  /** Scripts see a plain number. */
  toJSON(): number {
    return Number(this.source);
  }
}

export type Json = null | boolean | number | string | ExactNumber | Json[] | JsonObject;
export interface JsonObject {
  [key: string]: Json | undefined;
}

export function isObject(value: unknown): value is JsonObject {
  return (
    typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof ExactNumber)
  );
}

export function asObject(value: unknown): JsonObject {
  return isObject(value) ? value : {};
}

/** Postman takes a lone object where it expects a list. */
export function asList(value: Json | undefined): Json[] {
  if (Array.isArray(value)) return value;
  return isObject(value) ? [value] : [];
}

export function objectsIn(list: Json | undefined): JsonObject[] {
  return asList(list).filter(isObject);
}

export function asText(value: Json | undefined): string {
  if (typeof value === "string") return value;
  if (value instanceof ExactNumber) return value.source;
  return value === null || value === undefined ? "" : JSON.stringify(value);
}

/** Parses text such as `true`, `10` or `{}` if it prints the same again. Other text stays a string. */
export function parseJsonOrString(text: string): Json {
  try {
    const value: Json = JSON.parse(text);
    return asText(value) === text ? value : text;
  } catch {
    return text;
  }
}

export function sameJson(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (a instanceof ExactNumber) return b instanceof ExactNumber && a.source === b.source;
  if (Array.isArray(a)) {
    return Array.isArray(b) && a.length === b.length && a.every((item, i) => sameJson(item, b[i]));
  }
  if (!isObject(a) || !isObject(b)) return false;
  return (
    Object.keys(a).every((key) => sameJson(a[key], b[key])) &&
    Object.keys(b).every((key) => b[key] === undefined || Object.hasOwn(a, key))
  );
}

const origins = new WeakMap<object, object>();
/** Explicit key orders. JavaScript itself would list keys such as "2" first. */
const orders = new WeakMap<object, string[]>();

/** Returns the parsed object that `value` was revised from, or else `value` itself. */
export function originalOf(value: Json): unknown {
  return (isObject(value) && origins.get(value)) || value;
}

/**
 * A copy of `object` with some fields changed (undefined removes one), or `object` itself when
 * nothing differs. The copy remembers its origin, so that a rewrite edits that object's text.
 */
export function withFields(object: JsonObject, changes: JsonObject): JsonObject {
  if (Object.keys(changes).every((key) => changes[key] === object[key])) return object;
  const copy = { ...object, ...changes };
  origins.set(copy, origins.get(object) ?? object);
  const order = orders.get(object);
  if (order) orders.set(copy, order);
  return copy;
}

/** Returns the entries in the order of the YAML file or of `orderedObject`. Keys added later come last. */
export function entriesOf(object: JsonObject): [string, Json][] {
  const order = orders.get(object);
  const keys = order ? [...new Set([...order, ...Object.keys(object)])] : Object.keys(object);
  return keys.flatMap((key): [string, Json][] => {
    const value = fieldOf(object, key);
    return value === undefined ? [] : [[key, value]];
  });
}

export function keysOf(value: Json | undefined): string[] {
  return entriesOf(asObject(value)).map(([key]) => key);
}

/** Safe for a key such as `constructor` or `__proto__`. */
export function fieldOf(object: JsonObject, key: string): Json | undefined {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

/**
 * Builds an object with an explicit key order, which a rewrite follows. For other objects, a rewrite keeps
 * the order of the file. If `object` is given, the result counts as a revision of it.
 */
export function orderedObject(
  entries: readonly (readonly [string, Json | undefined])[],
  object?: JsonObject,
): JsonObject {
  const map: JsonObject = Object.fromEntries(entries);
  orders.set(
    map,
    entries.map(([key]) => key),
  );
  if (object) origins.set(map, origins.get(object) ?? object);
  return map;
}

export function hasExplicitOrder(object: JsonObject): boolean {
  return orders.has(object);
}
