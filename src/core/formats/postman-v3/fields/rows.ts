// Rows are a map of values, or the list that version 2 has.
import {
  asList,
  asObject,
  asText,
  entriesOf,
  isObject,
  type Json,
  sameJson,
  withEntries,
} from "../../../base/json/value";
import type { QueryRow } from "../../../request/fields/rows";
import { type RowCodec, readRows, writeRows } from "../../postman/fields/rows";
import { pairList } from "../../postman/fields/url";

export function readPairs<T>(stored: Json | undefined, codec: RowCodec<T>): T[] {
  return readRows(pairList(stored), codec);
}

/** A map cannot tell more than a value, repeat a key, or keep a number's place among its keys. */
function asMap(stored: Json | undefined, list: Json[]): Json | undefined {
  const isPair = (entry: Json): boolean =>
    isObject(entry) &&
    Object.entries(entry).every(([name, field]) => field === undefined || /^(key|value)$/.test(name));
  const pairs = list.map(asObject).map(({ key, value }): [string, Json] => [asText(key), value ?? null]);
  const keys = pairs.map(([key]) => key);
  if (!list.every(isPair) || keys.some((key) => /^(|<<|__proto__)$/.test(key))) return undefined;
  if (!sameJson(Object.keys(Object.fromEntries(pairs)), keys)) return undefined;
  // A number is read first wherever it stands, so its line stays where it is.
  const numbered: [number, [string, Json]][] = [];
  for (const [place, [key]] of entriesOf(asObject(stored)).entries()) {
    const at = /^(0|[1-9]\d{0,8})$/.test(key) ? pairs.findIndex(([each]) => each === key) : -1;
    if (at !== -1) numbered.push([place, pairs.splice(at, 1)[0] as [string, Json]]);
  }
  for (const [place, pair] of numbered) pairs.splice(place, 0, pair);
  return withEntries(pairs, asObject(stored));
}

/** A list stays one. Anything else is a map until a row needs the list. Nothing if no row is left. */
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
