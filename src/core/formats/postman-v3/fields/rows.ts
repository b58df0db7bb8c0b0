// Rows are stored either as a map of values or as a list, like in version 2.
import {
  asList,
  asObject,
  asText,
  isObject,
  type Json,
  keysOf,
  orderedObject,
  sameJson,
} from "../../../base/json/value";
import type { QueryRow } from "../../../request/fields/rows";
import { type RowCodec, readRows, writeRows } from "../../postman/fields/rows";
import { pairList } from "../../postman/fields/url";

export function readPairs<T>(stored: Json | undefined, codec: RowCodec<T>): T[] {
  return readRows(pairList(stored), codec);
}

/** Returns undefined if rows have more than a value, repeat a key, or would be reordered by a numeric key. */
function asMap(stored: Json | undefined, list: Json[]): Json | undefined {
  const isPair = (entry: Json): boolean =>
    isObject(entry) &&
    Object.entries(entry).every(([name, field]) => field === undefined || /^(key|value)$/.test(name));
  const pairs = list.map(asObject).map(({ key, value }): [string, Json] => [asText(key), value ?? null]);
  const keys = pairs.map(([key]) => key);
  if (!list.every(isPair) || keys.some((key) => /^(|<<|__proto__)$/.test(key))) return undefined;
  if (!sameJson(Object.keys(Object.fromEntries(pairs)), keys)) return undefined;
  // JavaScript lists numeric keys first, so put each back at its place in the file.
  const numbered: [number, [string, Json]][] = [];
  for (const [place, key] of keysOf(stored).entries()) {
    const at = /^(0|[1-9]\d{0,8})$/.test(key) ? pairs.findIndex(([each]) => each === key) : -1;
    if (at !== -1) numbered.push([place, pairs.splice(at, 1)[0] as [string, Json]]);
  }
  for (const [place, pair] of numbered) pairs.splice(place, 0, pair);
  return orderedObject(pairs, asObject(stored));
}

/** A list stays a list. Otherwise a map is written if it can hold the rows. Returns undefined for no rows. */
export function writePairs<T extends QueryRow>(
  stored: Json | undefined,
  rows: readonly T[],
  codec: RowCodec<T>,
): Json | undefined {
  const old = pairList(stored);
  const written = writeRows(old, rows, codec);
  if (written === old) return stored;
  const list = asList(written);
  if (list.length === 0) return undefined;
  return Array.isArray(stored) ? list : (asMap(stored, list) ?? list);
}
