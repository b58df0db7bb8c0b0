import {
  asObject,
  asText,
  isObject,
  type Json,
  type JsonObject,
  sameJson,
  withFields,
} from "../../../base/json/value";
import { type Row, row } from "../../../request/fields/rows";
import type { Auth } from "../../../request/model/request";
import { normalAuthType } from "../../../request/text/sections";

import { plainRows, type RowCodec, readRows, writeRow, writeRows, writeValue } from "./rows";

export const BOOLEAN_PARAM = /^(is|add|use|disable|include|show)[A-Z]/;

/** A boolean parameter is saved as a boolean, because Postman treats the string "false" as true. */
function changedBoolean(stored: Json | undefined, { key, value }: Row): boolean | undefined {
  const isBoolean = BOOLEAN_PARAM.test(key) && /^(true|false)$/.test(value);
  return isBoolean && asText(stored) !== value ? value === "true" : undefined;
}

const paramRows: RowCodec<Row> = {
  read: plainRows.read,
  write(entry, param) {
    const written = writeRow(entry, param, { type: "string" });
    const value = changedBoolean(entry.value, param);
    return value === undefined ? written : withFields(written, { value, type: written.type && "boolean" });
  },
};

/** Version 2.0 keeps the parameters as an object, 2.1 as a list. */
function readParams(stored: Json | undefined): Row[] {
  if (!isObject(stored)) return readRows(stored, paramRows);
  return Object.entries(stored).flatMap(([key, value]) =>
    value === undefined ? [] : [row(key, asText(value))],
  );
}

function writeParams(stored: Json | undefined, params: readonly Row[]): Json | undefined {
  if (!isObject(stored)) return writeRows(stored, params, paramRows);
  const changes: JsonObject = Object.fromEntries([
    ...Object.keys(stored).map((key) => [key, undefined]),
    ...params.map((param) => [
      param.key,
      changedBoolean(stored[param.key], param) ??
        writeValue(stored[param.key], param.value, !(param.key in stored)),
    ]),
  ]);
  const keys = new Set(params.map(({ key }) => key));
  const fitsObject =
    keys.size === params.length && params.every((param) => !param.disabled && !param.description);
  return fitsObject ? withFields(stored, changes) : writeRows([], params, paramRows);
}

/**
 * Postman keeps the rows of inactive auth types, and they return when that type is chosen. The user has not
 * seen them, so only a typed value replaces one.
 */
function mergeWithInactive(typed: readonly Row[], inactive: readonly Row[]): Row[] {
  const filled = typed.map((param) => {
    const stored = inactive.findLast(({ key }) => key === param.key);
    return stored
      ? { ...param, value: param.value || stored.value, description: param.description || stored.description }
      : param;
  });
  return [...filled, ...inactive.filter(({ key }) => !typed.some((param) => param.key === key))];
}

export function readAuth(stored: Json | undefined): Auth | null {
  const auth = asObject(stored);
  const type = normalAuthType(asText(auth.type));
  return type === "" || type === "inherit" ? null : { type, params: readParams(auth[asText(auth.type)]) };
}

export function writeAuth(
  stored: Json | undefined,
  auth: Auth | null,
  isVersion20: boolean,
): Json | undefined {
  const old = readAuth(stored);
  if (sameJson(old, auth)) return stored;
  if (!auth) return undefined;
  const entry = asObject(stored);
  const type = old?.type === auth.type ? asText(entry.type) : auth.type === "none" ? "noauth" : auth.type;
  const params = entry[type] ?? (isVersion20 && auth.params.length > 0 ? {} : undefined);
  // Drop the old type's credentials, since the user deleted them from the buffer.
  const dropped = old && old.type !== auth.type ? { [asText(entry.type)]: undefined } : {};
  const rows = old?.type === auth.type ? auth.params : mergeWithInactive(auth.params, readParams(params));
  return withFields(entry, { type, ...dropped, [type]: writeParams(params, rows) });
}
