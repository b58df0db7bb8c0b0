// Checks where a new collection may be written, and which files it may replace.

import { relative } from "node:path";
import { PerseusError } from "../../../base/errors";
import { filesAndLinksUnder } from "../../../base/files/file-tree";
import { realPath } from "../../../base/files/project";
import {
  absolutePath,
  isCollectionsFolder,
  isDefinition,
  isRequestName,
  rootByDefinitionOf,
} from "../tree/layout";
import { isCollectionFile, isJunkFile } from "./collection-files";
import { entriesIn } from "./names";

/** Throws for a place where a new collection would not be read as one. */
export function checkDestination(root: string): void {
  if (isRequestName(root) || isDefinition(root))
    throw new PerseusError("usage", `${root} is a file of a collection. Name a folder.`);
  if (isCollectionsFolder(root))
    throw new PerseusError("usage", `${root} is for many collections. Name a new folder in it.`);
  const outer = rootByDefinitionOf(root);
  if (outer && outer !== root)
    throw new PerseusError("usage", `${root} is inside the collection ${outer}. Name a folder beside it.`);
}

/** Throws for a folder that is neither empty nor clearly one collection. */
export function filesOfCollection(path: string): string[] {
  const root = absolutePath(path);
  const names = entriesIn(root);
  const unrelated = names.find((name) => !isJunkFile(name));
  if (unrelated && rootByDefinitionOf(root) !== root && !names.some(isRequestName))
    throw new PerseusError("file", `${root} holds other files, such as ${unrelated}. Name a new folder.`);
  const real = realPath(root);
  const nested = (file: string): boolean =>
    /(^|[/\\])postman[/\\]collections[/\\]/.test(relative(real, file));
  return filesAndLinksUnder(real)
    .filter((file) => isCollectionFile(real, file) && !nested(file))
    .map((file) => root + file.slice(real.length));
}
