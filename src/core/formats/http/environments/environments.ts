// Named environments in JetBrains' http-client.env.json files and in REST Client's settings.

import { basename, dirname, join } from "node:path";
import { PerseusError } from "../../../base/errors";
import { FileCache } from "../../../base/files/cache";
import { type Gate, PermissionError } from "../../../base/files/gate";
import { foldersUpFrom, isFile } from "../../../base/files/inspect";
import { readText } from "../../../base/files/text-file";
import { parseCommentedJson } from "../../../base/json/commented";
import { plainText } from "../../../base/json/print";
import { asObject, isObject, type Json, type JsonObject } from "../../../base/json/value";
import { isCredentialName } from "../../../request/chain/credentials";
import { row } from "../../../request/fields/rows";
import type { VariableSupplier } from "../../../request/variables/scopes";
import type { Environment, EnvironmentRef, Environments } from "../../contract/environments";
import { jsonPathVariables } from "../variables/paths";
import { defaultsOf, HEADER_KEYS } from "./defaults";
import { refuseSecretProvider, secretProviderOf } from "./providers";
import { authVariables, type EnvironmentLayer, isConfiguration, unsupportedNotices } from "./security";
import { findSettings, isSettingsPath, settingsAt } from "./settings";

const PUBLIC_FILE = "http-client.env.json";
const PRIVATE_FILE = "http-client.private.env.json";
/** Visual Studio's file of one user's values, which stays out of git. */
const USER_FILE = "http-client.env.json.user";
const ENV_FILES = [PUBLIC_FILE, USER_FILE, PRIVATE_FILE];
/** kulala.nvim 6 has its own spelling. */
const SHARED = ["$shared", "$kulalaShared"] as const;

const cache = new FileCache<JsonObject>((path) =>
  isFile(path) ? asObject(parseCommentedJson(readText(path), path)) : {},
);

/** Returns `assumed` if a file needs permission. The later read then reports what is needed. */
function unlessDenied<T>(assumed: T, look: () => T): T {
  try {
    return look();
  } catch (error) {
    if (error instanceof PermissionError) return assumed;
    throw error;
  }
}

function valuesIn(path: string, gate: Gate): JsonObject {
  if (isSettingsPath(path)) return settingsAt(path, gate)?.environments ?? {};
  gate.checkRead("environment", path);
  return cache.get(path);
}

/** JetBrains' public file in the nearest folder that has it or a private one, then the nearest settings. */
function pathsNear(folder: string, root: string, gate: Gate): string[] {
  const nearest = foldersUpFrom(folder, root).find((each) =>
    ENV_FILES.some((name) => isFile(join(each, name))),
  );
  const settings = findSettings(folder, root, gate);
  const hasAny = unlessDenied(true, () => {
    const { environments = {}, broken } = (settings && settingsAt(settings, gate)) || {};
    return broken !== undefined || Object.keys(environments).length > 0;
  });
  return [nearest && join(nearest, PUBLIC_FILE), hasAny && settings].flatMap((path) => path || []);
}

/** The environment's files, lowest priority first. The values of a private file are secret. */
function layersOf({ path, privatePath, fallbackPath }: EnvironmentRef, gate: Gate): EnvironmentLayer[] {
  const read = (each: string, secret = false): EnvironmentLayer => ({
    values: valuesIn(each, gate),
    path: each,
    secret,
  });
  const withPrivateFile = (each: string, privateFile?: string): EnvironmentLayer[] => {
    if (!ENV_FILES.includes(basename(each)))
      return privateFile
        ? [read(each), read(privateFile, true)]
        : [read(each, /\.private\./.test(basename(each)))];
    return [
      read(join(dirname(each), PUBLIC_FILE)),
      read(join(dirname(each), USER_FILE), true),
      read(privateFile ?? join(dirname(each), PRIVATE_FILE), true),
    ];
  };
  return [...(fallbackPath ? withPrivateFile(fallbackPath) : []), ...withPrivateFile(path, privatePath)];
}

function namesIn(files: readonly EnvironmentLayer[]): string[] {
  const names = files.flatMap(({ values }) =>
    Object.keys(values).filter((name) => isObject(values[name]) && !name.startsWith("$")),
  );
  return [...new Set(names)];
}

function parseFailureOf(path: string, gate: Gate) {
  return isSettingsPath(path) ? settingsAt(path, gate)?.broken : undefined;
}

/** A name in unreadable settings counts as existing, so that reading it reports the error. */
function exists(ref: EnvironmentRef, gate: Gate): boolean {
  const { path, name = "" } = ref;
  return unlessDenied(
    true,
    () =>
      namesIn(layersOf(ref, gate)).includes(name) ||
      (name !== "" && !!parseFailureOf(path, gate)?.text.includes(JSON.stringify(name))),
  );
}

/** REST Client's `{{$shared key}}`, and `{{$dev key}}` for a value of the environment `dev` itself. */
function qualifiedVariables(sections: Map<string, EnvironmentLayer[]>): VariableSupplier {
  return (name) => {
    const [, section = "", key = ""] = /^\$(\S+)\s+(\S+)\s*$/.exec(name) ?? [];
    const layer = sections.get(section)?.findLast(({ values }) => Object.hasOwn(values, key));
    refuseSecretProvider(name, layer?.values[key]);
    return layer && { value: plainText(layer.values[key] ?? ""), origin: layer.path, secret: layer.secret };
  };
}

/** Picks out the credentials, since most of a configuration, such as "Grant Type", is not secret. */
function credentialsAmong(config: Json | undefined): Json[] {
  return Object.entries(asObject(config)).flatMap(([key, value = null]) =>
    !isObject(value) && isCredentialName(key) ? [value] : credentialsAmong(value),
  );
}

function secretsInPrivate(environments: JsonObject): Json[] {
  return Object.values(environments)
    .flatMap((environment) => Object.entries(asObject(environment)))
    .flatMap(([key, value = null]) =>
      secretProviderOf(value) ? [] : isConfiguration(key, value) ? credentialsAmong(value) : [value],
    );
}

/** The name "" gives the shared values alone. */
function read(ref: EnvironmentRef, gate: Gate): Environment {
  const { path, fallbackPath, name = "" } = ref;
  const files = layersOf(ref, gate);
  const names = namesIn(files);
  if (name !== "" && !names.includes(name)) {
    const remedy = names.length > 0 ? `Choose from: ${names.join(", ")}.` : "It has none.";
    throw (
      (parseFailureOf(path, gate) ?? parseFailureOf(fallbackPath ?? "", gate))?.error ??
      new PerseusError("usage", `${path} has no environment "${name}". ${remedy}`)
    );
  }
  const section = (key: string): EnvironmentLayer[] =>
    files.map((file) => ({ ...file, values: asObject(file.values[key]) }));
  const [shared, own] = [SHARED.flatMap(section), section(name)];
  const layers = [...shared, ...own];
  const merged: JsonObject = Object.fromEntries(layers.flatMap(({ values }) => Object.entries(values)));
  return {
    name,
    rows: layers.flatMap(({ values, ...origin }) =>
      Object.entries(values).flatMap(([key, value]) =>
        isConfiguration(key, value) ||
        HEADER_KEYS.includes(key) ||
        secretProviderOf(value) ||
        secretProviderOf(merged[key])
          ? []
          : { ...row(key, plainText(value ?? "")), ...origin },
      ),
    ),
    suppliers: [
      (variable) => refuseSecretProvider(variable, merged[variable]),
      authVariables(layers),
      qualifiedVariables(
        new Map([
          [name, own],
          ["shared", shared],
        ]),
      ),
      jsonPathVariables,
    ],
    defaults: defaultsOf(layers),
    secrets: files.flatMap(({ values, secret }) => (secret ? secretsInPrivate(values) : [])),
    notices: unsupportedNotices(layers),
  };
}

/** The file that has the name takes priority, and the other tool's file supplies missing values. */
function refAmong(paths: readonly string[], name: string, gate: Gate): EnvironmentRef | undefined {
  const path = (paths.length > 1 && paths.find((each) => exists({ path: each, name }, gate))) || paths[0];
  return path === undefined ? undefined : { path, name, fallbackPath: paths.find((other) => other !== path) };
}

/** Whether a file contains only environments. A Postman environment has a name and a list instead. */
function holdsEnvironments(path: string): boolean {
  try {
    const entries = Object.entries(cache.get(path)).filter(
      ([key]) => SHARED.some((each) => each === key) || !key.startsWith("$"),
    );
    const isWrapper = ([key, value]: (typeof entries)[number]): boolean =>
      key === "collection" || Array.isArray(asObject(value).values);
    return entries.length > 0 && entries.every((entry) => isObject(entry[1]) && !isWrapper(entry));
  } catch {
    return false;
  }
}

export const httpEnvironments: Environments = {
  owns: ({ name }) => name !== undefined,
  list(_files, folder, root, gate) {
    const refs = pathsNear(folder, root, gate).flatMap((path) =>
      unlessDenied([""], () => namesIn(layersOf({ path }, gate))).map((name) => ({ path, name })),
    );
    return refs.filter(({ name }, i) => refs.findIndex((other) => other.name === name) === i);
  },
  exists,
  read,
  nearest(folder, root, gate, { path, name = "" } = {}) {
    const near = pathsNear(folder, root, gate);
    // A chosen file is replaced only by a nearer file of the same tool.
    const stays = path && !isSettingsPath(path) && near.every(isSettingsPath);
    return refAmong(stays ? [path, ...near] : near, name, gate);
  },
  locationForNewValue({ path, name }, gate, isSecret) {
    const section = name || SHARED[0];
    if (isSettingsPath(path)) {
      const keys = settingsAt(path, gate)?.environmentKeys;
      return keys && { path, keys: [...keys, section], isPrivate: false };
    }
    if (!ENV_FILES.includes(basename(path))) return { path, keys: [section], isPrivate: false };
    return {
      path: join(dirname(path), isSecret ? PRIVATE_FILE : PUBLIC_FILE),
      keys: [section],
      isPrivate: isSecret,
    };
  },
  named: {
    covers: (path) => ENV_FILES.includes(basename(path)) || isSettingsPath(path) || holdsEnvironments(path),
    names(ref, gate) {
      const failure = parseFailureOf(ref.path, gate);
      if (failure) throw failure.error;
      return namesIn(layersOf(ref, gate));
    },
  },
};
