// Which paths are collections of this format.

import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, extname, join, sep } from "node:path";
import { PerseusError } from "../../base/errors";
import { isFile } from "../../base/files/nearest";
import { loadEntity } from "./tree/entity";
import {
  definitionOf,
  isCollectionsFolder,
  isFolderName,
  isRequestName,
  markedRootOf,
  RESOURCES,
  rootOf,
} from "./tree/layout";

const MAX_PROBED_FOLDERS = 2000;
const OTHER_FORMATS = /^\.(json|ya?ml|http|rest|perseus)$/i;

function isDefinition(path: string): boolean {
  return path.endsWith("definition.yaml") && path === definitionOf(dirname(dirname(path)));
}

/** A name such as `api.txt` is more likely a mistake than a new folder; `api.txt/` and `api-1.2` are not. */
function namesNewFolder(path: string): boolean {
  const ending = extname(path);
  if (/[/\\]$/.test(path) || !/^\.[a-z]\w*$/i.test(ending)) return true;
  return isCollectionsFolder(dirname(path)) && !OTHER_FORMATS.test(ending);
}

export function ownsPath(path: string): boolean {
  if (isRequestName(basename(path)) || isDefinition(path)) return true;
  try {
    return statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? (path !== "" && namesNewFolder(path));
  } catch {
    return false;
  }
}

/** Outside postman/collections, a collection is a folder with a definition that lies in no other. */
export function findRoots(files: readonly string[]): string[] {
  const folders = new Set<string>();
  for (const path of files) {
    if (isDefinition(path)) folders.add(dirname(dirname(path)));
    else if (isRequestName(basename(path)) && !path.includes(sep + RESOURCES + sep))
      folders.add(dirname(path));
  }
  const roots = new Set<string>();
  let last: string | undefined;
  for (const folder of [...folders].sort()) {
    if (last && folder.startsWith(last + sep) && isCollectionsFolder(dirname(last))) continue;
    last = markedRootOf(folder);
    if (last) roots.add(last);
  }
  return [...roots];
}

function entriesOf(folder: string) {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** Throws for a folder that is not plainly one collection, such as a whole project. */
export function checkIsCollection(path: string): void {
  const root = rootOf(path);
  if (!existsSync(root) || markedRootOf(root)) return;
  const refuse = (cause: string): never => {
    throw new PerseusError("format", `${root} is no collection: ${cause}`);
  };
  const folders = [root];
  for (const [count, folder] of folders.entries()) {
    const entries = entriesOf(folder);
    if (isCollectionsFolder(folder) || existsSync(join(folder, "postman", "collections")))
      refuse(
        `name one of those in ${isCollectionsFolder(folder) ? folder : join(folder, "postman", "collections")}.`,
      );
    // Only a collection's own definition has variables.
    if ("variables" in loadEntity(definitionOf(folder), true).value) refuse(`it holds one. Name ${folder}.`);
    if (entries.some(({ name }) => isRequestName(name)) || isFile(definitionOf(folder))) return;
    if (count > MAX_PROBED_FOLDERS) break;
    for (const entry of entries)
      if (entry.isDirectory() && isFolderName(entry.name)) folders.push(join(folder, entry.name));
  }
  refuse("it has no *.request.yaml file. Name a collection's folder or file.");
}
