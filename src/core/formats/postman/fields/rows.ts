// Postman's lists of key-value objects, read leniently and edited entry by entry.

import {
  asList,
  asObject,
  asText,
  entriesOf,
  isObject,
  type Json,
  type JsonObject,
  keysOf,
  orderedObject,
  parseJsonOrString,
  sameJson,
  withFields,
} from "../../../base/json/value";
import { align } from "../../../base/lists";
import { restoreLineEnds, withLfLineEnds } from "../../../request/fields/line-ends";
import type { QueryRow, Row, VariableRow } from "../../../request/fields/rows";

export function readDescription(stored: Json | undefined): string {
  return withLfLineEnds(asText(isObject(stored) ? stored.content : stored));
}

export function writeDescription(stored: Json | undefined, text: string): Json | undefined {
  if (readDescription(stored) === text) return stored;
  if (isObject(stored)) return withFields(stored, { content: restoreLineEnds(text, asText(stored.content)) });
  return text === "" ? undefined : restoreLineEnds(text, asText(stored));
}

/** How one kind of list maps to rows. An entry is usually one row. */
export interface RowCodec<T> {
  read(entry: Json): T[];
  /** Edits `entry` to hold `row`. `entry` is empty for a new row. */
  write(entry: JsonObject, row: T): JsonObject;
}

export function readRow(entry: Json | undefined): Row {
  const { key, value, disabled, description } = asObject(entry);
  return {
    key: asText(key),
    value: asText(value),
    disabled: Boolean(disabled),
    description: readDescription(description),
  };
}

/** Like `storedOrNewText`, but a number or boolean keeps its type if possible. */
export function writeValue(stored: Json | undefined, text: string, isNew = false): Json | undefined {
  if (!isNew && asText(stored) === text) return stored;
  const typed = stored == null || typeof stored === "string" ? text : parseJsonOrString(text);
  return typeof typed === typeof stored && typed !== null ? typed : text;
}

/** Sets a flag that Postman leaves out when it is off. */
export function writeFlag(stored: Json | undefined, on: boolean): Json | undefined {
  return Boolean(stored) === on ? stored : on || undefined;
}

/** Keeps the stored value if it equals `text`. */
export function storedOrNewText(stored: Json | undefined, text: string): Json | undefined {
  return asText(stored) === text ? stored : text;
}

export function unlessEmpty(entry: JsonObject): JsonObject | undefined {
  return Object.values(entry).some((value) => value !== undefined) ? entry : undefined;
}

export function isBlank(entry: JsonObject): boolean {
  return Object.keys(entry).length === 0;
}

export function writeRow(entry: JsonObject, row: Row, newFields: JsonObject = {}): JsonObject {
  const isNew = isBlank(entry);
  return withFields(entry, {
    key: !isNew && asText(entry.key) === row.key ? entry.key : row.key,
    value: writeValue(entry.value, row.value, isNew),
    ...(isNew ? newFields : {}),
    description: writeDescription(entry.description, row.description),
    disabled: writeFlag(entry.disabled, row.disabled),
    // Older exports carry both flags.
    enabled:
      typeof entry.enabled === "boolean" && Boolean(entry.disabled) !== row.disabled
        ? !row.disabled
        : entry.enabled,
  });
}

export const plainRows: RowCodec<Row> = {
  read: (entry) => (isObject(entry) ? [readRow(entry)] : []),
  write: writeRow,
};

export function readRows<T>(stored: Json | undefined, codec: RowCodec<T>): T[] {
  return asList(stored).flatMap((entry) => codec.read(entry));
}

/** Puts a new `disabled` key at the same position as in the list's other entries. */
function placeDisabledKey(written: JsonObject, old: JsonObject, siblings: readonly Json[]): JsonObject {
  if (written.disabled === undefined || old.disabled !== undefined) return written;
  const keys = keysOf(siblings.find((entry) => asObject(entry).disabled !== undefined));
  const later = keys.slice(keys.indexOf("disabled") + 1);
  const fields = entriesOf(written).filter(([key]) => key !== "disabled");
  const place = fields.findIndex(([key]) => later.includes(key));
  return place < 0
    ? written
    : orderedObject(fields.toSpliced(place, 0, ["disabled", written.disabled]), written);
}

/**
 * Edits the stored list to hold `rows`. A row that matches a stored entry keeps that entry's other fields,
 * even if it was moved or renamed.
 */
export function writeRows<T extends QueryRow>(
  stored: Json | undefined,
  rows: readonly T[],
  codec: RowCodec<T>,
): Json | undefined {
  const entries = asList(stored);
  const old = entries.flatMap((entry) =>
    codec.read(entry).map((row, nth, all) => ({ entry, row, nth, all })),
  );
  const oldRows = old.map(({ row }) => row);
  if (sameJson(oldRows, rows)) return stored;

  const sources = align(oldRows, rows, [
    ({ key, value, disabled, description }) => JSON.stringify([key, value, disabled, description]),
    ({ key, value }) => JSON.stringify([key, value]),
    ({ key }) => key,
  ]);
  const written: Json[] = [];
  for (let i = 0; i < rows.length; i++) {
    const source = old[sources[i] ?? -1];
    if (source?.nth === 0 && sameJson(source.all, rows.slice(i, i + source.all.length))) {
      written.push(source.entry);
      i += source.all.length - 1;
    } else {
      const entry = asObject(source?.entry);
      written.push(placeDisabledKey(codec.write(entry, rows[i] as T), entry, entries));
    }
  }
  // Keep the entries that the user cannot see as rows, such as nulls.
  for (const [index, entry] of entries.entries())
    if (codec.read(entry).length === 0) written.splice(index, 0, entry);
  return written;
}

export function readVariables(stored: Json | undefined, scope: "collection" | "environment"): VariableRow[] {
  const codec = variableRowCodec(scope);
  return asList(stored).flatMap((entry) => {
    const { value, type, secret } = asObject(entry);
    const declared =
      typeof value === "string" && ["number", "boolean"].includes(asText(type))
        ? parseJsonOrString(value)
        : value;
    const typed = type === "string" && value !== null ? undefined : declared;
    const extras = {
      ...(typed !== undefined && typeof typed !== "string" && { typed }),
      ...((type === "secret" || secret === true) && { secret: true }),
    };
    return codec.read(entry).map((row) => ({ ...row, ...extras }));
  });
}

/** A variable's name is `key`, or `id` in older files. Environments use `enabled`. */
export function variableRowCodec(scope: "collection" | "environment" | "path"): RowCodec<Row> {
  const read = (entry: JsonObject): Row => ({
    ...readRow(entry),
    key: asText(entry.key || entry.id),
    disabled: Boolean(entry.disabled) || (scope === "environment" && entry.enabled === false),
  });
  return {
    read: (entry) => (isObject(entry) ? [read(entry)] : []),
    write(entry, row) {
      const isNew = isBlank(entry);
      const written = writeRow(entry, row, scope === "environment" ? { type: "default" } : {});
      const named = !isNew && read(entry).key === row.key ? withFields(written, { key: entry.key }) : written;
      if (scope !== "environment") return named;
      if (!isNew && read(entry).disabled === row.disabled)
        return withFields(named, { disabled: entry.disabled, enabled: entry.enabled });
      return withFields(named, {
        enabled: !row.disabled,
        disabled: row.disabled ? entry.disabled : undefined,
      });
    },
  };
}
