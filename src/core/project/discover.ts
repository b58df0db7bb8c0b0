// Finds the collections and environments of a project.

import { basename, join } from "node:path";
import { createFile } from "../base/files/atomic-write";
import { type Gate, readAccess } from "../base/files/gate";
import { exists } from "../base/files/inspect";
import { projectFiles, walk } from "../base/files/project";
import { filterYielding } from "../base/threads/yielding";
import type { EnvironmentRef } from "../formats/contract/environments";
import { DEFAULT_FORMAT, ENVIRONMENTS, FORMATS, formatOf } from "../formats/formats";
import { withoutLikelyFixtures } from "../formats/openapi/discover";

/** `.perseus` counts even when git ignores it: that is how people keep private environments. */
async function candidateFiles(root: string): Promise<string[]> {
  return [...new Set([...(await walk(join(root, ".perseus"))), ...(await projectFiles(root))])];
}

/** The extensions of files whose content is read to detect their format. */
const MAY_BE_COLLECTION = /\.(json|ya?ml|postman_collection|http|rest|perseus)$/i;
const NAMED_AS_COLLECTION = /(collection(\.json)?|\.http|\.rest|(openapi|swagger)\.\w+)$/i;

function isRefusedByGate(path: string, gate: Gate): boolean {
  return MAY_BE_COLLECTION.test(path) && !gate.allows(readAccess("file", path));
}

/** Symlinks that are named like collections but point outside the project, and so were not read. */
export async function findUnapprovedCollections(root: string, gate: Gate): Promise<string[]> {
  return (await candidateFiles(root)).filter(
    (path) => NAMED_AS_COLLECTION.test(path) && isRefusedByGate(path, gate) && exists(path),
  );
}

/** Writable collections come first. */
export async function findCollections(root: string, gate: Gate, formats = FORMATS): Promise<string[]> {
  const files = await filterYielding(await candidateFiles(root), (path) => !isRefusedByGate(path, gate));
  const sorted = formats.toSorted((a, b) => Number(!a.edit) - Number(!b.edit));
  // Several formats may claim the same file name.
  const found = sorted.map(async (format) => {
    const own = (await format.discover(files)).filter((path) => exists(path) && formatOf(path) === format);
    return format.generatesRequests ? withoutLikelyFixtures(root, own) : own;
  });
  return (await Promise.all(found)).flat();
}

export async function findEnvironments(folder: string, root: string, gate: Gate): Promise<EnvironmentRef[]> {
  const files = await candidateFiles(root);
  return ENVIRONMENTS.flatMap((environments) => environments.list(files, folder, root, gate));
}

export function defaultCollectionPath(root: string): string {
  return join(root, ".perseus", "collection.json");
}

export async function createCollection(path: string, root: string): Promise<void> {
  const name =
    path === defaultCollectionPath(root)
      ? basename(root)
      : formatOf(path).locate
        ? basename(path)
        : basename(path).replace(/(\.postman_collection)?\.\w+$/i, "");
  const created = await (formatOf(path).create ?? DEFAULT_FORMAT.create)?.({ name, children: [] }, path);
  for (const [file, text] of created?.files ?? []) createFile(file, text);
}
