// Filling scopes from the files of a project.
import { statSync } from "node:fs";
import { join, sep } from "node:path";
import { FileCache } from "../../base/files/cache";
import { isInside, realPath } from "../../base/files/project";
import { readText } from "../../base/files/text-file";
import { readJsonFile } from "../../base/json/file";
import { asText } from "../../base/json/value";
import { readHttpEnvironment } from "../../formats/http/environments";
import { type Environment, readEnvironment } from "../../formats/postman/environment";
import type { Row } from "../../request/model/request";
import type { Inheritance } from "../../request/tree/inheritance";
import { define, lookUp, type Scopes, type Variable } from "../../request/variables/scopes";
import { rememberSecrets } from "../../request/variables/secrets";

/** An environment is a Postman file, or one name within an `http-client.env.json`. */
export interface EnvironmentRef {
  path: string;
  name?: string;
}

export function environmentAt({ path, name }: EnvironmentRef): Environment {
  return name === undefined ? readEnvironment(readJsonFile(path)) : readHttpEnvironment(path, name);
}

/** Where a file of the project leads, if it is a link out of it. */
function outsideTarget(path: string, root: string): string | undefined {
  const target = realPath(path);
  if (isInside(realPath(root), target)) return undefined;
  // The path may start with a link to the project itself.
  const folders = path.split(sep).map((_, i, names) => names.slice(0, i).join(sep));
  return folders.some((folder) => folder && realPath(folder) === realPath(root)) ? target : undefined;
}

/** Returns the environment's name. With `root`, values from a file that links out of that project are marked. */
export function loadEnvironment(
  scope: Map<string, Variable>,
  ref: EnvironmentRef,
  { label = "environment", root }: { label?: string; root?: string } = {},
): string {
  const { name, rows } = environmentAt(ref);
  const paths = new Set(rows.map(({ path = ref.path }) => path));
  const targets = new Map([...paths].map((path) => [path, root && outsideTarget(path, root)]));
  const marked = rows.map((each) => ({ ...each, outsideFile: targets.get(each.path ?? ref.path) }));
  define(scope, marked, `${label} "${name}"`);
  return name;
}

const dotenvTexts = new FileCache(readText);

/** The project's `.env` overrides the environment, and all of it is secret. */
export async function loadDotenv(scopes: Scopes, root: string): Promise<void> {
  const path = join(root, ".env");
  // Python projects often have a folder of that name.
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return;
  const { parse } = (await import("dotenv")).default;
  const outsideFile = outsideTarget(path, root);
  for (const [key, value] of Object.entries(parse(dotenvTexts.get(path)))) {
    const hidden = scopes.environment.get(key);
    // An empty value in the environment only holds the place.
    const overrides = ["", value].includes(asText(hidden?.value)) ? undefined : hidden?.origin;
    if (overrides && hidden?.secret) rememberSecrets(scopes, [asText(hidden.value)]);
    scopes.environment.set(key, { value, origin: ".env", secret: true, outsideFile, overrides });
  }
}

/** Says where `.env` and the environment disagree on a variable that matters. */
export function overrideNotices(scopes: Scopes, isUsed: (name: string) => boolean): string[] {
  return [...scopes.environment].flatMap(([name, variable]) =>
    variable.overrides && isUsed(name) && lookUp(scopes, name) === variable
      ? `{{${name}}} comes from .env, not from the ${variable.overrides}, where it differs. Remove one of the two.`
      : [],
  );
}

/** The variables that differ from one request of a file to the next. */
export function loadSurroundings(scopes: Scopes, { folderVariables, fileVariables }: Inheritance): void {
  const isFree = ({ key }: Row): boolean => !scopes.environment.get(key)?.isForced;
  define(scopes.local, fileVariables?.filter(isFree) ?? [], "this file");
  scopes.folder.clear();
  for (const { from, rows } of folderVariables) define(scopes.folder, rows, from);
}
