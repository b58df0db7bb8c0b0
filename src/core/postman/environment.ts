import { basename, join, sep } from "node:path";
import { PerseusError } from "../common/errors";
import { createFile } from "../files/atomic-write";
import type { JsonFile } from "../json/file";
import { asList, asObject, asText, isObject, type Json, type JsonObject, revise } from "../json/value";
import type { Row } from "../request/model";
import { readRows, variableRows, writeRows } from "./rows";

const codec = variableRows("environment");

export interface Environment {
  name: string;
  rows: Row[];
  secretKeys: Set<string>;
}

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

export function readEnvironment(file: JsonFile): Environment {
  const { stored } = unwrap(file);
  const secrets = asList(stored.values).filter((entry) => asObject(entry).type === "secret");
  return {
    name: asText(stored.name) || basename(file.path).replace(/(\.postman_environment)?\.json$/i, ""),
    rows: readRows(stored.values, codec),
    secretKeys: new Set(readRows(secrets, codec).map(({ key }) => key)),
  };
}

export function writeEnvironment(file: JsonFile, rows: readonly Row[]): Json {
  const { wrapper, stored } = unwrap(file);
  const written = revise(stored, { values: writeRows(stored.values, rows, codec) });
  return wrapper ? revise(asObject(file.value), { [wrapper]: written }) : written;
}

export function environmentText(name: string, rows: readonly Row[], scope = "environment"): string {
  const environment = { name, values: writeRows([], rows, codec), _postman_variable_scope: scope };
  return `${JSON.stringify(environment, null, "\t")}\n`;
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

export function createEnvironment(root: string, name: string): string {
  const path = join(environmentFolder(root), `${name.replace(/[^\p{L}\p{N}_-]+/gu, "-")}.json`);
  createFile(path, environmentText(name, []));
  return path;
}
