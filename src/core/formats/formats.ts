// The list of file formats, and the functions that pick the right one for a path.

import { basename, dirname } from "node:path";
import { PerseusError } from "../base/errors";
import { CLOSED_GATE, type Gate } from "../base/files/gate";
import type { Collection, TreeNode } from "../request/tree/node";
import { type Change, checkChange, type EditResult } from "./contract/change";
import type { Environment, EnvironmentRef, Environments } from "./contract/environments";
import type { Format, NodeInCollection } from "./contract/format";
import { httpFormat } from "./http/format";
import { openApiFormat, serverFormat } from "./openapi/format";
import { perseusFormat } from "./perseus/format";
import { postmanEnvironments } from "./postman/environment";
import { postmanFormat } from "./postman/format";
import { postmanV1Format } from "./postman-v1/format";
import { postmanV3Format } from "./postman-v3/format";

/** A path belongs to the first format that owns it. */
export const FORMATS: readonly Format[] = [
  serverFormat,
  postmanV3Format,
  httpFormat,
  perseusFormat,
  openApiFormat,
  postmanV1Format,
  postmanFormat,
];

/** The format of a buffer unless its name or filetype says otherwise. */
export const REQUEST_TEXT_FORMAT: Format = perseusFormat;

/** The format of new collections, and of files that no format owns. */
export const DEFAULT_FORMAT: Format = postmanFormat;

export function formatOf(path: string): Format {
  return FORMATS.find((format) => format.owns(path)) ?? DEFAULT_FORMAT;
}

/** The format of a buffer's text. */
export function formatOfBuffer(path = "", filetype = ""): Format {
  const editable = FORMATS.filter(({ opensAs }) => opensAs === "file");
  return (
    editable.find((format) => format.filetypes?.includes(filetype)) ??
    editable.find((format) => format.owns(path)) ??
    REQUEST_TEXT_FORMAT
  );
}

export function readCollection(path: string, gate = CLOSED_GATE): Collection {
  return formatOf(path).read(path, gate);
}

/** Checks only the files that one node needs, so it is fast enough for every keystroke. */
export function readForNode(
  path: string,
  gate: Gate,
  find: (collection: Collection) => TreeNode | undefined,
): Collection {
  const format = formatOf(path);
  return format.readForNode?.(path, find) ?? format.read(path, gate);
}

/** Reads the whole collection, and finds the node that the path names. */
export function readNodeAt(path: string, gate: Gate): NodeInCollection {
  const format = formatOf(path);
  const collection = format.read(path, gate);
  return format.locate?.(path) ?? { collection, node: collection.root };
}

/** The folders in which a file's relative paths are tried before the project's root. */
export function baseFoldersOf(path: string): [string, ...string[]] {
  return formatOf(path).baseFolders?.(path) ?? [dirname(path)];
}

/** Speeds up the next `readCollection`, which also reports any error. */
export async function preloadCollection(path: string): Promise<void> {
  await formatOf(path)
    .prepare?.(path)
    .catch(() => {});
}

export function editCollection(
  path: string,
  plan: (collection: Collection) => Change[],
): Promise<EditResult> {
  const { edit, title } = formatOf(path);
  if (!edit)
    throw new PerseusError(
      "usage",
      `Perseus does not rewrite a ${title}. Edit ${basename(path)} itself, or use :Perseus convert.`,
    );
  return edit(path, (collection) => {
    const changes = plan(collection);
    changes.forEach(checkChange);
    return changes;
  });
}

export const ENVIRONMENTS: readonly Environments[] = FORMATS.flatMap(
  ({ environments }) => environments ?? [],
);

export function environmentsOf(ref: EnvironmentRef): Environments {
  return ENVIRONMENTS.find((each) => each.owns(ref)) ?? postmanEnvironments;
}

export function environmentAt(ref: EnvironmentRef, gate: Gate): Environment {
  gate.checkRead("environment", ref.path);
  return environmentsOf(ref).read(ref, gate);
}
