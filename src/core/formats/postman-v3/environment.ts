// The *.environment.yaml and *.globals.yaml files of a workspace.

import { basename, join } from "node:path";
import { formatError } from "../../base/errors";
import { createFile, replaceFile } from "../../base/files/atomic-write";
import { FileCache } from "../../base/files/cache";
import { namesIn } from "../../base/files/file-tree";
import { isFile, isFolder } from "../../base/files/inspect";
import { portableName } from "../../base/files/portable-name";
import { asList, asObject, asText, isObject, type JsonObject, withFields } from "../../base/json/value";
import { readYamlFile, type YamlFile, yamlBytesFor, yamlBytesIfChanged } from "../../base/yaml/file";
import { printYaml } from "../../base/yaml/print";
import type { Variable } from "../../request/variables/scopes";
import type { Environment, EnvironmentRef, Environments } from "../contract/environments";
import { exportEntries } from "../postman/export";
import { pairList } from "../postman/fields/url";
import { type EnvironmentScope, readEnvironment, writeEnvironment } from "./fields/variables";
import { collectionRootOf, workspaceOf } from "./tree/layout";

const YAML = /\.ya?ml$/i;
const USUAL_ENDING = /\.(environment|globals)\.ya?ml$/i;
const GLOBALS_ENDING = /\.globals\.ya?ml$/i;
const USUAL_GLOBALS = "workspace.globals.yaml";

const files = new FileCache<YamlFile>(readYamlFile, 64);

const scopeOf = (path: string): EnvironmentScope => (GLOBALS_ENDING.test(path) ? "globals" : "environment");

/** Postman leaves `values` out of an empty environment. */
function environmentFields({ path, value }: YamlFile): JsonObject {
  const fields = asObject(value);
  const isEmpty = fields.values == null && "name" in fields && USUAL_ENDING.test(path);
  if (isEmpty || Array.isArray(fields.values) || isObject(fields.values)) return fields;
  throw formatError(path, 0, 'this is not a Postman environment: it has no "values" list.');
}

function environmentIn(file: YamlFile): Environment {
  const read = readEnvironment(environmentFields(file), scopeOf(file.path));
  return { ...read, name: read.name || basename(file.path).replace(USUAL_ENDING, "").replace(YAML, "") };
}

/** Postman's files hold only strings. An unchanged value keeps its original form. */
function exportVariables(
  variables: Map<string, Variable>,
  scope: EnvironmentScope,
  file: JsonObject,
): JsonObject {
  const stored = asList(pairList(file.values));
  const texts = new Map([...variables].map(([key, each]) => [key, { ...each, value: asText(each.value) }]));
  const scoped = new Map<string, Variable>(texts);
  for (const { key, value, secret } of stored.map(asObject)) {
    const variable = texts.get(asText(key));
    const isKept = variable ? variable.value === asText(value) : secret === true && asText(value) === "";
    if (isKept && value !== undefined) scoped.set(asText(key), { origin: "", ...variable, value });
  }
  const values = exportEntries(scoped, stored, scope === "globals" ? { enabled: true } : {});
  return withFields(file, { values });
}

export const v3Environments: Environments = {
  owns: ({ path, name }) => name === undefined && YAML.test(path),
  list: (paths) => paths.filter((path) => USUAL_ENDING.test(path) && isFile(path)).map((path) => ({ path })),
  exists: ({ path }) => isFile(path),
  read: ({ path }) => environmentIn(files.get(path, true)),
  create(root, name, collection, checkAccess) {
    const workspace = (collection && workspaceOf(collectionRootOf(collection))) || root;
    const path = join(workspace, "postman", "environments", `${portableName(name)}.environment.yaml`);
    checkAccess?.(path);
    createFile(path, printYaml({ name, values: [] }));
    return path;
  },
  async edit(path, plan) {
    const rewrite = (): Buffer | undefined => {
      const file = files.get(path, true);
      return yamlBytesIfChanged(
        file,
        writeEnvironment(environmentFields(file), plan(environmentIn(file)), scopeOf(path)),
      );
    };
    // A first pass needs no lock, so that saving without an edit works on a read-only file too.
    if (rewrite()) await replaceFile(path, rewrite);
    return environmentIn(files.get(path, true));
  },
  print(variables, scope, source) {
    if (!source || !YAML.test(source))
      return printYaml(exportVariables(variables, scope, { name: scope }), { quote: "'" });
    const file = files.get(source, true);
    return yamlBytesFor(file, exportVariables(variables, scope, environmentFields(file)));
  },
};

/** A workspace has one set of globals, which Postman applies to all of its collections. */
export function globalsOf(path: string): EnvironmentRef | undefined {
  const workspace = workspaceOf(collectionRootOf(path));
  const folder = workspace && join(workspace, "postman", "globals");
  if (!folder || !isFolder(folder)) return undefined;
  const names = namesIn(folder).filter((name) => GLOBALS_ENDING.test(name) && !name.startsWith("."));
  const name = names.includes(USUAL_GLOBALS) ? USUAL_GLOBALS : names.sort()[0];
  return name === undefined ? undefined : { path: join(folder, name) };
}
