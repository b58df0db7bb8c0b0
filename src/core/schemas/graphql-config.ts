// Finds and reads a project's GraphQL config, in the format of the graphql-config package.

import { basename, dirname, join, resolve } from "node:path";
import { PerseusError } from "../base/errors";
import { FileCache } from "../base/files/cache";
import { foldersUpFrom, isFile, readableEntries } from "../base/files/inspect";
import { belongsToProject } from "../base/files/project";
import { asObject, isObject, type Json, type JsonObject } from "../base/json/value";
import { readStructured } from "../base/structured/file";
import { isUrl } from "../base/structured/located";
import { type SchemaLookupContext, unapprovedPath } from "./context";

const PACKAGE_FILE = "package.json";
const SUPPORTED_NAMES = [
  ...["json", "yaml", "yml"].map((extension) => `graphql.config.${extension}`),
  ...["", ".json", ".yml", ".yaml"].map((extension) => `.graphqlrc${extension}`),
  PACKAGE_FILE,
];
const UNSUPPORTED_NAME = /^(?:graphql\.config|\.graphqlrc)\.(?:[cm]?[jt]s|toml)$/;
const DEFAULT_PROJECT = "default";

/** Absolute paths, folders, globs and URLs. */
export interface SchemaPointers {
  include: string[];
  exclude: string[];
}

/** The caller must have checked that the file may be read. */
export function isGraphqlConfig(path: string): boolean {
  if (basename(path) === PACKAGE_FILE) return hasGraphqlKey.get(path);
  return SUPPORTED_NAMES.includes(basename(path)) || UNSUPPORTED_NAME.test(basename(path));
}

/** A folder's configs, those that can be read first. */
const configsIn = new FileCache((folder): string[] => {
  const names = readableEntries(folder).map(({ name }) => name);
  return [
    ...SUPPORTED_NAMES.filter((name) => names.includes(name)),
    ...names.filter((name) => UNSUPPORTED_NAME.test(name)),
  ];
}, 256);

const hasGraphqlKey = new FileCache((path): boolean => {
  try {
    return isFile(path) && isObject(asObject(readStructured(path).value).graphql);
  } catch {
    // A broken package.json is for other tools to report.
    return false;
  }
}, 256);

/** The config in the request's folder or the nearest above it, within the project. */
export function nearestGraphqlConfig(context: SchemaLookupContext): string | undefined {
  const { root, folders } = context;
  return [...foldersUpFrom(folders[0] ?? root, root), root]
    .filter((folder) => belongsToProject(root, join(folder, "any")))
    .flatMap((folder) => configsIn.get(folder, true).map((name) => join(folder, name)))
    .find(
      (path) =>
        basename(path) !== PACKAGE_FILE || (!unapprovedPath(context, path) && hasGraphqlKey.get(path)),
    );
}

function projectsIn(path: string): JsonObject {
  if (UNSUPPORTED_NAME.test(basename(path)))
    throw new PerseusError(
      "usage",
      `${path} is not read, since it is neither JSON nor YAML. Name the schema's files in a note, as in // @schema schema/*.graphql`,
    );
  const whole = asObject(readStructured(path).value);
  const config = basename(path) === PACKAGE_FILE ? asObject(whole.graphql) : whole;
  return isObject(config.projects) ? config.projects : { [DEFAULT_PROJECT]: config };
}

/**
 * The projects that have a schema, the default one first. Returns `[""]` if there is only one, or the
 * config is unreadable. The caller must have checked that the file may be read.
 */
export function projectNamesIn(path: string): string[] {
  try {
    const projects = projectsIn(path);
    const names = Object.keys(projects).filter((name) => asObject(projects[name]).schema);
    return names.length < 2
      ? [""]
      : names.sort((a, b) => Number(b === DEFAULT_PROJECT) - Number(a === DEFAULT_PROJECT));
  } catch {
    // Loading the schema reports the error.
    return [""];
  }
}

/** A pointer may be the key of an object that holds its options. */
function textsOf(schema: Json | undefined): string[] {
  return [schema].flat().flatMap((each) => (typeof each === "string" ? each : Object.keys(asObject(each))));
}

/** The process's variables are not read, so each stands for its default. */
function withDefaults(pointer: string, path: string): string {
  return pointer.replace(/\$\{\s*(\w+)\s*(?::\s*(.*?)\s*)?\}/g, (_whole, name: string, fallback?: string) => {
    if (fallback) return fallback.replace(/^(["'])(.*)\1$/, "$2");
    throw new PerseusError(
      "usage",
      `${path} names its schema with the environment variable ${name}, which is not read. Give it a default, or name the schema in a note.`,
    );
  });
}

/** `project` may be "" for the first one. The caller must have checked that the file may be read. */
export function schemaGlobsIn(path: string, project: string): SchemaPointers {
  const projects = projectsIn(path);
  const names = Object.keys(projects).filter((name) => asObject(projects[name]).schema);
  if (names.length === 0) throw new PerseusError("usage", `${path} names no schema. Add a "schema" key.`);
  const name = project || (names.includes(DEFAULT_PROJECT) ? DEFAULT_PROJECT : (names[0] as string));
  if (!names.includes(name))
    throw new PerseusError("usage", `${path} has no project "${name}". Name one of: ${names.join(", ")}.`);
  const texts = textsOf(asObject(projects[name]).schema).map((text) => withDefaults(text, path));
  if (texts.some((text) => text.includes("\n")))
    throw new PerseusError(
      "usage",
      `${path} holds its schema as text, which is not read. Move it to a file.`,
    );
  const located = (text: string): string => (isUrl(text) ? text : resolve(dirname(path), text));
  const isNegated = (text: string): boolean => /^!(?!\()/.test(text);
  return {
    include: texts.filter((text) => !isNegated(text)).map(located),
    exclude: texts.filter(isNegated).map((text) => located(text.slice(1))),
  };
}
