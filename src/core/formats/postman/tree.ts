// A Postman file as a tree of nodes, and how edits to nodes become a new value for the file.

import { basename } from "node:path";
import type { PerseusError } from "../../base/errors";
import { formatError } from "../../base/errors";
import type { JsonFile } from "../../base/json/file-state";
import {
  asList,
  asObject,
  asText,
  isObject,
  type Json,
  type JsonObject,
  withFields,
} from "../../base/json/value";
import { memoized } from "../../base/memo";
import { positionAt } from "../../base/text";
import { type Collection, collectionFrom, pathFromRoot } from "../../request/tree/node";
import { PostmanNode } from "./node";

export interface PostmanCollection extends Collection {
  file: JsonFile;
  root: PostmanNode;
  nodes: PostmanNode[];
  hasCollectionKey: boolean;
}

function errorAtKey(file: JsonFile, key: string, cause: string): PerseusError {
  const { line } = positionAt(file.text, Math.max(0, file.text.indexOf(`"${key}"`)));
  return formatError(file.path, line, cause);
}

function checkFormat(file: JsonFile, root: JsonObject): void {
  if (Array.isArray(root.item) || isObject(root.item)) return;
  if ("values" in root || "environment" in root) {
    throw errorAtKey(
      file,
      "values",
      "this is a Postman environment, not a collection. Select it with :Perseus env, or pass it to -e.",
    );
  }
  if (!/collection/.test(asText(asObject(root.info).schema))) {
    throw errorAtKey(file, "item", 'this is not a Postman collection: it has no "item" list.');
  }
}

/** Postman's API wraps a collection in one more object. */
export function unwrapCollection(value: Json): JsonObject {
  const outer = asObject(value);
  return isObject(outer.collection) && !("item" in outer) ? outer.collection : outer;
}

export const collectionOf = memoized((file: JsonFile): PostmanCollection => {
  const stored = unwrapCollection(file.value);
  checkFormat(file, stored);

  const add = (value: JsonObject, index: number, parent?: PostmanNode): PostmanNode => {
    const name = asText(parent ? value.name : asObject(value.info).name || basename(file.path));
    const node = new PostmanNode(value, name, parent, index);
    for (const [i, child] of asList(value.item).entries()) if (isObject(child)) add(child, i, node);
    return node;
  };
  return {
    ...collectionFrom(file.path, file.revision, add(stored, 0)),
    file,
    hasCollectionKey: stored !== file.value,
  };
});

/** Where the node is in the file's JSON. */
export function jsonPathOf({ hasCollectionKey }: PostmanCollection, node: PostmanNode): string[] {
  const steps = pathFromRoot(node).flatMap(({ parent, index }) => {
    if (!parent) return [];
    return Array.isArray(parent.value.item) ? ["item", String(index)] : ["item"];
  });
  return hasCollectionKey ? ["collection", ...steps] : steps;
}

/** A node's new value, or a change to its list of items that is applied after its children's edits. */
export interface TreeEdit {
  node: PostmanNode;
  value?: JsonObject;
  items?: (items: Json[]) => Json[];
}

/** Returns the file's value with the edits applied. Untouched parts keep their object identity. */
export function applyEdits(collection: PostmanCollection, edits: readonly TreeEdit[]): Json {
  const touched = new Set(edits.flatMap(({ node }) => pathFromRoot(node)));
  const build = (node: PostmanNode): JsonObject => {
    const own = edits.filter((edit) => edit.node === node);
    const value = own.find((edit) => edit.value)?.value ?? node.value;
    const stored = asList(value.item);
    let items = [...stored];
    for (const child of node.children) if (touched.has(child)) items[child.index] = build(child);
    for (const edit of own) items = edit.items?.(items) ?? items;
    if (items.length === stored.length && items.every((item, i) => item === stored[i])) return value;
    return withFields(value, { item: isObject(value.item) && items.length === 1 ? items[0] : items });
  };
  const root = build(collection.root);
  return collection.hasCollectionKey
    ? withFields(asObject(collection.file.value), { collection: root })
    : root;
}
