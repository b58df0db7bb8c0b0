import { existsSync } from "node:fs";
import { basename, join, sep } from "node:path";
import { PerseusError } from "../../base/errors";
import { createFile } from "../../base/files/atomic-write";
import type { JsonFile } from "../../base/json/file";
import { editJsonFile, readJsonFile } from "../../base/json/file";
import {
  asList,
  asObject,
  asText,
  isObject,
  type Json,
  type JsonObject,
  revise,
} from "../../base/json/value";
import type { Environment, Environments } from "../contract/environments";
import { readVariables, variableRows, writeRows } from "./fields/rows";

const codec = variableRows("environment");

/** Postman's API wraps the environment in one more object. */
function unwrap({ path, value }: JsonFile): { wrapper?: string; stored: JsonObject } {
  const root = asObject(value);
  const wrapper = ["environment", "globals"].find((key) => isObject(root[key]));
  const stored = wrapper ? asObject(root[wrapper]) : root;
  if (Array.isArray(stored.values)) return { wrapper, stored };
  const cause =
    "item" in root || "collection" in root
      ? "a collection, not an environment"
      : 'no Postman environment: it has no "values" list';
  throw new PerseusError("format", `${path}:1: this is ${cause}.`, 0);
}

function readEnvironment(file: JsonFile): Environment {
  const { stored } = unwrap(file);
  return {
    name: asText(stored.name) || basename(file.path).replace(/(\.postman_environment)?\.json$/i, ""),
    rows: readVariables(stored.values, "environment"),
  };
}

/** The file's value with its list of variables changed. */
export function withEntries(file: JsonFile, change: (entries: Json[]) => Json | undefined): Json {
  const { wrapper, stored } = unwrap(file);
  const written = revise(stored, { values: change(asList(stored.values)) });
  return wrapper ? revise(asObject(file.value), { [wrapper]: written }) : written;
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

function createEnvironment(root: string, name: string): string {
  const path = join(environmentFolder(root), `${name.replace(/[^\p{L}\p{N}_-]+/gu, "-")}.json`);
  createFile(path, `${JSON.stringify(emptyEnvironment(name, "environment"), null, "\t")}\n`);
  return path;
}

export const postmanEnvironments: Environments = {
  owns: ({ path, name }) => name === undefined && /\.json$/i.test(path),
  list: (files) =>
    files.filter((path) => isEnvironmentPath(path) && existsSync(path)).map((path) => ({ path })),
  exists: ({ path }) => existsSync(path),
  read: ({ path }) => readEnvironment(readJsonFile(path)),
  create: createEnvironment,
  async edit(path, plan) {
    const change = (file: JsonFile): Json =>
      withEntries(file, (entries) => writeRows(entries, plan(readEnvironment(file)), codec));
    return readEnvironment(await editJsonFile(path, change));
  },
};
