// The variables of a collection, an environment or the globals.
import { PerseusError } from "../../../base/errors";
import {
  asObject,
  asText,
  isObject,
  type Json,
  type JsonObject,
  objectsIn,
  withFields,
} from "../../../base/json/value";
import type { Row, VariableRow } from "../../../request/fields/rows";
import type { Environment } from "../../contract/environments";
import { isBlank, type RowCodec, readRow, writeRow } from "../../postman/fields/rows";
import { pairList } from "../../postman/fields/url";
import { readPairs, writePairs } from "./rows";

export type EnvironmentScope = "environment" | "globals";
type VariableScope = "collection" | EnvironmentScope;

/** A variable whose value is in Postman's vault. It opens disabled, so that it is never sent empty. */
const isInVault = ({ secret, value }: JsonObject): boolean => secret === true && asText(value) === "";

function isDisabled({ disabled, enabled }: JsonObject, scope: VariableScope): boolean {
  return scope !== "globals" && disabled != null ? Boolean(disabled) : enabled === false;
}

function vaultAdvice(key: string): string {
  return `"${key}" is a secret, whose value Postman keeps out of the file. Define it in .env.`;
}

function codecOf(scope: VariableScope): RowCodec<Row> {
  const read = (entry: JsonObject): Row => ({
    ...readRow(entry),
    disabled: isDisabled(entry, scope) || isInVault(entry),
  });
  return {
    read: (entry) => (isObject(entry) ? [read(entry)] : []),
    write(stored, row) {
      // A row of another name does not inherit the link to a vault.
      const entry =
        isInVault(stored) && asText(stored.key) !== row.key && (row.value || !row.disabled) ? {} : stored;
      if (isInVault(entry) && (row.value || !row.disabled))
        throw new PerseusError("format", vaultAdvice(row.key));
      const written = writeRow(entry, row);
      if (!isBlank(entry) && read(entry).disabled === row.disabled)
        return withFields(written, { disabled: entry.disabled, enabled: entry.enabled });
      return scope === "globals"
        ? withFields(written, { disabled: undefined, enabled: !row.disabled })
        : withFields(written, { disabled: row.disabled || undefined, enabled: undefined });
    },
  };
}

export function readVariables(stored: Json | undefined, scope: VariableScope): VariableRow[] {
  const { read, write } = codecOf(scope);
  const readWithSecret = (entry: Json): VariableRow[] => {
    const { secret, type } = asObject(entry);
    return read(entry).map((row) => (secret === true || type === "secret" ? { ...row, secret: true } : row));
  };
  return readPairs(stored, { read: readWithSecret, write });
}

export function writeVariables(
  stored: Json | undefined,
  rows: readonly Row[],
  scope: VariableScope,
): Json | undefined {
  const plain = rows.map(({ key, value, disabled, description }) => ({ key, value, disabled, description }));
  return writePairs(stored, plain, codecOf(scope));
}

export function vaultNotices(stored: Json | undefined, scope: VariableScope): string[] {
  return objectsIn(pairList(stored))
    .filter((entry) => isInVault(entry) && !isDisabled(entry, scope))
    .map(({ key }) => vaultAdvice(asText(key)));
}

/** The name is empty if the file has none. */
export function readEnvironment({ name, values }: JsonObject, scope: EnvironmentScope): Environment {
  const notices = vaultNotices(values, scope);
  return { name: asText(name), rows: readVariables(values, scope), ...(notices.length > 0 && { notices }) };
}

export function writeEnvironment(
  file: JsonObject,
  rows: readonly Row[],
  scope: EnvironmentScope,
): JsonObject {
  if (rows.length === 0 && file.values == null) return file;
  return withFields(file, { values: writeVariables(file.values ?? [], rows, scope) ?? [] });
}
