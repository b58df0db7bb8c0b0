import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { PerseusError } from "../../base/errors";
import { FileCache } from "../../base/files/cache";
import { readText } from "../../base/files/text-file";
import { parseExactJson } from "../../base/json/parse";
import { asObject, asText, isObject, type JsonObject } from "../../base/json/value";
import { row } from "../../request/fields/rows";
import type { Environment, Environments } from "../contract/environments";

const PUBLIC_FILE = "http-client.env.json";
const PRIVATE_FILE = "http-client.private.env.json";
const SHARED = "$shared";

const files = new FileCache<JsonObject>((path) =>
  existsSync(path) ? asObject(parseExactJson(readText(path), path)) : {},
);

/** The public file's path in the nearest folder, up to `root`, that has either twin. */
function findHttpEnvironments(start: string, root: string): string | undefined {
  for (let folder = start; ; folder = dirname(folder)) {
    if ([PUBLIC_FILE, PRIVATE_FILE].some((name) => existsSync(join(folder, name))))
      return join(folder, PUBLIC_FILE);
    if (folder === root || folder === dirname(folder)) return undefined;
  }
}

function privateTwin(path: string): string {
  return join(dirname(path), PRIVATE_FILE);
}

function twins(path: string): [JsonObject, JsonObject] {
  return [files.get(path), files.get(privateTwin(path))];
}

function httpEnvironmentNames(path: string): string[] {
  const names = twins(path).flatMap((file) =>
    Object.keys(file).filter((name) => isObject(file[name]) && !name.startsWith("$")),
  );
  return [...new Set(names)];
}

/** The private twin wins, and its values are secret. The name "" gives the shared values alone. */
function readHttpEnvironment(path: string, name: string): Environment {
  const names = httpEnvironmentNames(path);
  if (name !== "" && !names.includes(name)) {
    throw new PerseusError(
      "usage",
      `${path} has no environment "${name}". Choose from: ${names.join(", ")}.`,
    );
  }
  const [open, secret] = twins(path);
  const layers = [SHARED, name].flatMap((key) =>
    [open, secret].map((file) => ({
      values: asObject(file[key]),
      path: file === secret ? privateTwin(path) : path,
      secret: file === secret,
    })),
  );
  return {
    name,
    rows: layers.flatMap(({ values, ...origin }) =>
      Object.entries(values).map(([key, value]) => ({ ...row(key, asText(value)), ...origin })),
    ),
  };
}

export const httpEnvironments: Environments = {
  owns: ({ name }) => name !== undefined,
  list(_files, folder, root) {
    const path = findHttpEnvironments(folder, root);
    return path ? httpEnvironmentNames(path).map((name) => ({ path, name })) : [];
  },
  exists: ({ path, name = "" }) => httpEnvironmentNames(path).includes(name),
  read: ({ path, name = "" }) => readHttpEnvironment(path, name),
  nearest: findHttpEnvironments,
};
