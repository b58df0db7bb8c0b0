// The names and locations of the files in a Postman v3 collection. A "definition" is the file with a folder's or
// the collection's own settings. A request's "resources" are its examples and messages.

import { basename, dirname, join, resolve } from "node:path";
import { exists, foldersUpFrom, isFile } from "../../../base/files/inspect";
import { canonicalPath } from "../../../base/files/windows-path";

export const RESOURCES = ".resources";
export const REQUEST_ENDING = ".request.yaml";

const REQUEST_FILE = /\.request\.ya?ml$/i;
/** macOS and Emacs leave files with these prefixes beside the real one. */
const STRAY_FILE = /^\.[_#]/;
const IGNORED_FOLDER = /^(\.resources|\.git|\.postman|\.perseus|node_modules)$|\.perseus-tmp$/;

export function isRequestName(name: string): boolean {
  return REQUEST_FILE.test(name) && !STRAY_FILE.test(name);
}

export function isFolderName(name: string): boolean {
  return !IGNORED_FOLDER.test(name);
}

export function stemOf(file: string): string {
  return basename(file).replace(REQUEST_FILE, "");
}

export function definitionFileOf(folder: string): string {
  return join(folder, RESOURCES, "definition.yaml");
}

export function isDefinition(path: string): boolean {
  return path.endsWith("definition.yaml") && path === definitionFileOf(dirname(dirname(path)));
}

/** The folder of a request's examples and messages. */
export function resourcesFolderOf(file: string): string {
  return join(dirname(file), RESOURCES, stemOf(file) + RESOURCES);
}

/** The canonical absolute path, with no slash at the end. */
export function absolutePath(path: string): string {
  return canonicalPath(resolve(path));
}

export function isCollectionsFolder(folder: string): boolean {
  return basename(folder) === "collections" && basename(dirname(folder)) === "postman";
}

/** The folder itself and those above it, as far as the top of its repository. */
function foldersInRepository(folder: string): string[] {
  const folders = foldersUpFrom(folder);
  const top = folders.findIndex((each) => exists(join(each, ".git")));
  return top === -1 ? folders : folders.slice(0, top + 1);
}

/**
 * The root of the collection that contains a folder, if postman/collections or a definition marks it. A
 * subfolder's definition looks like the root's, so the outermost wins.
 */
export function rootByDefinitionOf(folder: string): string | undefined {
  return (
    foldersUpFrom(folder).find((each) => isCollectionsFolder(dirname(each))) ??
    foldersInRepository(folder).findLast((each) => isFile(definitionFileOf(each)))
  );
}

/** The collection that a folder, request or definition belongs to. It need not exist. */
export function collectionRootOf(given: string): string {
  const path = absolutePath(given);
  const inner = isRequestName(basename(path)) ? dirname(path) : path;
  const folder = isDefinition(path) ? dirname(dirname(path)) : inner;
  return rootByDefinitionOf(folder) ?? folder;
}

/** The base folders of a collection's relative paths. */
export function pathBasesOf(root: string): [string, string] {
  const workspace = workspaceOf(root);
  return workspace && workspace !== root ? [workspace, root] : [root, dirname(root)];
}

/** The folder that Postman is connected to: it holds `postman/`, or lists the collection in `.postman/`. */
export function workspaceOf(root: string): string | undefined {
  if (isCollectionsFolder(dirname(root))) return dirname(dirname(dirname(root)));
  return foldersInRepository(root).find((each) => isFile(join(each, ".postman", "resources.yaml")));
}
