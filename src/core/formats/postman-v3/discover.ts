// Decides which paths are Postman v3 collections.

import { basename, dirname, extname, join, sep } from "node:path";
import { PerseusError } from "../../base/errors";
import { exists, isFile, readableEntries, statsOf } from "../../base/files/inspect";
import { readTree, type V3Collection } from "./tree/collection";
import {
  collectionRootOf,
  definitionFileOf,
  isCollectionsFolder,
  isDefinition,
  isFolderName,
  isRequestName,
  RESOURCES,
  rootByDefinitionOf,
} from "./tree/layout";

const MAX_PROBED_FOLDERS = 2000;
const OTHER_FORMATS = /^\.(json|ya?ml|http|rest|perseus)$/i;

/** A name such as `api.txt` is probably a mistake, but `api.txt/` and `api-1.2` name new folders. */
function namesNewFolder(path: string): boolean {
  const ending = extname(path);
  if (/[/\\]$/.test(path) || !/^\.[a-z]\w*$/i.test(ending)) return true;
  return isCollectionsFolder(dirname(path)) && !OTHER_FORMATS.test(ending);
}

export function ownsPath(path: string): boolean {
  if (isRequestName(basename(path)) || isDefinition(path)) return true;
  return statsOf(path)?.isDirectory() ?? (path !== "" && namesNewFolder(path));
}

/** Outside postman/collections, a collection is an outermost folder with a definition. */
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
    last = rootByDefinitionOf(folder);
    if (last) roots.add(last);
  }
  return [...roots];
}

function throwNotCollection(root: string, cause: string): never {
  throw new PerseusError("format", `${root} is not a collection: ${cause}`);
}

/** Looks for a first request, so that a whole project or home folder is refused without being read. */
export function checkIsCollection(path: string): void {
  const root = collectionRootOf(path);
  if (!exists(root) || rootByDefinitionOf(root)) return;
  const folders = [root];
  for (const [count, folder] of folders.entries()) {
    const collections = isCollectionsFolder(folder) ? folder : join(folder, "postman", "collections");
    if (exists(collections)) throwNotCollection(root, `name one of those in ${collections}.`);
    const entries = readableEntries(folder);
    if (entries.some(({ name }) => isRequestName(name)) || isFile(definitionFileOf(folder))) return;
    if (count > MAX_PROBED_FOLDERS) break;
    for (const entry of entries)
      if (entry.isDirectory() && isFolderName(entry.name)) folders.push(join(folder, entry.name));
  }
  throwNotCollection(root, "it has no *.request.yaml file. Name a collection's folder or file.");
}

/** Throws for a folder that holds no collection, or several. */
export function readSingleCollection(path: string): V3Collection {
  checkIsCollection(path);
  const collection = readTree(path);
  const root = collection.path;
  if (rootByDefinitionOf(root)) return collection;
  // Only a collection's own definition has variables.
  const inner = collection.nodes.find(
    ({ kind, value, path }) => kind === "folder" && (value.variables || isCollectionsFolder(dirname(path))),
  );
  return inner ? throwNotCollection(root, `it contains one. Name ${inner.path}.`) : collection;
}
