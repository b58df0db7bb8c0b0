// A request's examples. Few commands need them, so they are read only then.

import { readdirSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { isFile, isFolder } from "../../../base/files/nearest";
import { isInside, realPath } from "../../../base/files/project";
import { asText } from "../../../base/json/value";
import { byOrder, type Entity, loadEntity, orderOf, refusedEntity } from "./entity";
import { resourcesOf } from "./layout";
import { leadsOutside } from "./scan";

const EXAMPLE_ENDING = /\.example\.ya?ml$/i;

export function exampleStemOf(path: string): string {
  return basename(path).replace(EXAMPLE_ENDING, "");
}

/** The folder that the request's file names, else the usual one. */
export function examplesFolderOf({ path, value }: Entity): string {
  const named = typeof value.examples === "string" ? asText(value.examples).replaceAll("\\", "/") : "";
  return named ? resolve(dirname(path), named) : join(resourcesOf(path), "examples");
}

/** In their order, the broken ones too. */
export function exampleFilesOf(request: Entity, root: string): Entity[] {
  const folder = examplesFolderOf(request);
  if (!isFolder(folder)) return [];
  const isOurs = (path: string): boolean => isInside(realPath(root), realPath(path));
  if (!isOurs(folder)) return [refusedEntity(folder, leadsOutside(folder))];
  return readdirSync(folder)
    .filter((name) => EXAMPLE_ENDING.test(name) && !name.startsWith("._"))
    .map((name) => join(folder, name))
    .filter(isFile)
    .map((path) => (isOurs(path) ? loadEntity(path, false) : refusedEntity(path, leadsOutside(path))))
    .map((entity) => ({
      entity,
      path: entity.path,
      order: orderOf(entity),
      stem: exampleStemOf(entity.path),
    }))
    .sort(byOrder)
    .map(({ entity }) => entity);
}
