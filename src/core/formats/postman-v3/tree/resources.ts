// The files that belong to a request: its examples, or its saved messages.

import { basename, dirname, join, resolve } from "node:path";
import { namesIn } from "../../../base/files/file-tree";
import { isFile, isFolder } from "../../../base/files/inspect";
import { isInside, realPath } from "../../../base/files/project";
import { byOrder, loadV3File, outsideLinkError, sortKey, unreadableFile, type V3File } from "./file";
import { resourcesFolderOf } from "./layout";

type Resource = "example" | "message";

const ENDINGS = { example: /\.example\.ya?ml$/i, message: /\.message\.ya?ml$/i };

export function resourceStemOf(path: string, kind: Resource): string {
  return basename(path).replace(ENDINGS[kind], "");
}

/** Resolves a path from a file, which may have been written on Windows. */
export function resolveStoredPath(folder: string, path: string): string {
  return resolve(folder, path.replaceAll("\\", "/"));
}

/** The folder that a request's `examples` or `messages` field names. */
export function folderNamedInFile(
  { path, value }: Pick<V3File, "path" | "value">,
  kind: Resource,
): string | undefined {
  const named = value[`${kind}s`];
  return typeof named === "string" && named ? resolveStoredPath(dirname(path), named) : undefined;
}

export function folderForKind(request: Pick<V3File, "path" | "value">, kind: Resource): string {
  return folderNamedInFile(request, kind) ?? join(resourcesFolderOf(request.path), `${kind}s`);
}

/** Returns the files in order, including broken ones. */
export function resourceFilesOf(request: V3File, root: string, kind: Resource): V3File[] {
  const folder = folderForKind(request, kind);
  if (!isFolder(folder)) return [];
  const isInCollection = (path: string): boolean => isInside(realPath(root), realPath(path));
  if (!isInCollection(folder)) return [unreadableFile(folder, outsideLinkError(folder))];
  return namesIn(folder)
    .filter((name) => ENDINGS[kind].test(name) && !name.startsWith("._"))
    .map((name) => join(folder, name))
    .filter(isFile)
    .map((path) =>
      isInCollection(path) ? loadV3File(path, false) : unreadableFile(path, outsideLinkError(path)),
    )
    .map((file) => ({ file, ...sortKey(file.path, file, resourceStemOf(file.path, kind)) }))
    .sort(byOrder)
    .map(({ file }) => file);
}
