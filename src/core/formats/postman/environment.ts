// Postman's environment and globals files in JSON.

import { basename, join, sep } from "node:path";
import { formatError } from "../../base/errors";
import { createFile } from "../../base/files/atomic-write";
import { exists } from "../../base/files/inspect";
import { editJsonFile, readJsonFile } from "../../base/json/file";
import type { JsonFile } from "../../base/json/file-state";
import {
  asList,
  asObject,
  asText,
  isObject,
  type Json,
  type JsonObject,
  sameJson,
  withFields,
} from "../../base/json/value";
import type { Environment, Environments } from "../contract/environments";
import { readVariables, variableRowCodec, writeRows } from "./fields/rows";

interface StoredEnvironment {
  name: string;
  entries: Json[];
  /** Returns the file's value with other entries, in the same shape. */
  replaceEntries(entries: Json | undefined): Json;
}

const isEntry = (entry: Json | undefined): entry is JsonObject =>
  isObject(entry) && ("key" in entry || ("id" in entry && "value" in entry));
const isMetadataKey = (key: string): boolean => /^(id|uid|name|values|timestamp|_postman_\w+)$/.test(key);

/** Accepts the same shapes as newman: a bare list, or an object with `values`, optionally in the API's wrapper. */
function findEntries(value: Json | undefined): StoredEnvironment | undefined {
  if (Array.isArray(value))
    return value.length === 0 || value.some(isEntry)
      ? { name: "", entries: value, replaceEntries: (entries) => entries ?? [] }
      : undefined;
  if (!isObject(value)) return undefined;
  for (const key of ["environment", "globals"]) {
    const inner = findEntries(value[key]);
    if (inner)
      return {
        ...inner,
        replaceEntries: (entries) => withFields(value, { [key]: inner.replaceEntries(entries) }),
      };
  }
  const { values } = value;
  const isEmpty = values == null && Object.keys(value).every(isMetadataKey);
  if (!Array.isArray(values) && !isEntry(values) && !isEmpty) return undefined;
  const stored = asList(values);
  return {
    name: asText(value.name),
    entries: stored,
    replaceEntries: (entries) => (sameJson(entries, stored) ? value : withFields(value, { values: entries })),
  };
}

function requireEntries({ path, value }: JsonFile): StoredEnvironment {
  const stored = findEntries(value);
  if (stored) return stored;
  const cause = Array.isArray(value)
    ? 'not a Postman environment: its entries have no "key"'
    : ["item", "collection", "requests"].some((key) => key in asObject(value))
      ? "a collection, not an environment"
      : 'not a Postman environment: it has no "values" list';
  throw formatError(path, 0, `this is ${cause}.`);
}

function readEnvironment(file: JsonFile): Environment {
  const { name, entries } = requireEntries(file);
  return {
    name: name || basename(file.path).replace(/(\.postman_environment)?\.json$/i, ""),
    rows: readVariables(entries, "environment"),
  };
}

/** The file's value with its list of variables changed. */
export function editEntries(file: JsonFile, change: (entries: Json[]) => Json | undefined): Json {
  const { entries, replaceEntries } = requireEntries(file);
  return replaceEntries(change(entries));
}

export function emptyEnvironment(name: string, scope: string): JsonObject {
  return { name, values: [], _postman_variable_scope: scope };
}

function environmentFolder(root: string): string {
  return join(root, ".perseus", "environments");
}

export function isEnvironmentPath(path: string): boolean {
  return (
    /\.postman_environment\.json$/i.test(path) ||
    (path.includes(environmentFolder(sep) + sep) && path.endsWith(".json"))
  );
}

export const postmanEnvironments: Environments = {
  owns: ({ path, name }) => name === undefined && /\.json$/i.test(path),
  list: (files) => files.filter((path) => isEnvironmentPath(path) && exists(path)).map((path) => ({ path })),
  exists: ({ path }) => exists(path),
  read: ({ path }) => readEnvironment(readJsonFile(path)),
  create(root, name, _collection, checkAccess) {
    const path = join(environmentFolder(root), `${name.replace(/[^\p{L}\p{N}_-]+/gu, "-")}.json`);
    checkAccess?.(path);
    createFile(path, `${JSON.stringify(emptyEnvironment(name, "environment"), null, "\t")}\n`);
    return path;
  },
  async edit(path, plan) {
    const change = (file: JsonFile): Json =>
      editEntries(file, (entries) =>
        writeRows(entries, plan(readEnvironment(file)), variableRowCodec("environment")),
      );
    return readEnvironment(await editJsonFile(path, change));
  },
};
