// Filling scopes from the files of a project.
import { statSync } from "node:fs";
import { join } from "node:path";
import type { Inheritance } from "../collection/inheritance";
import { FileCache } from "../files/cache";
import { isInside, realPath } from "../files/project";
import { readText } from "../files/text-file";
import { readHttpEnvironment } from "../http-file/environments";
import { readJsonFile } from "../json/file";
import { type Environment, readEnvironment } from "../postman/environment";
import { define, type Scopes, type Variable } from "./scopes";

/** An environment is a Postman file, or one name within an `http-client.env.json`. */
export interface EnvironmentRef {
  path: string;
  name?: string;
}

export function environmentAt({ path, name }: EnvironmentRef): Environment {
  return name === undefined ? readEnvironment(readJsonFile(path)) : readHttpEnvironment(path, name);
}

/** Returns the environment's name. */
export function loadEnvironment(
  scope: Map<string, Variable>,
  ref: EnvironmentRef,
  label = "environment",
): string {
  const { name, rows, secretKeys } = environmentAt(ref);
  define(scope, rows, `${label} "${name}"`, secretKeys);
  return name;
}

const dotenvTexts = new FileCache(readText);

/** The project's `.env` overrides the environment, and all of it is secret. */
export async function loadDotenv(scopes: Scopes, root: string): Promise<void> {
  const path = join(root, ".env");
  // Python projects often have a folder of that name.
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return;
  const { parse } = (await import("dotenv")).default;
  const target = realPath(path);
  const outsideFile = isInside(realPath(root), target) ? undefined : target;
  for (const [key, value] of Object.entries(parse(dotenvTexts.get(path)))) {
    scopes.environment.set(key, { value, origin: ".env", secret: true, outsideFile });
  }
}

/** The variables that differ from one request of a file to the next. */
export function loadSurroundings(scopes: Scopes, { folderVariables, fileVariables }: Inheritance): void {
  define(scopes.local, fileVariables ?? [], "this file");
  scopes.folder.clear();
  for (const { from, rows } of folderVariables) define(scopes.folder, rows, from);
}
