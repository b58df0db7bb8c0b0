import { basename } from "node:path";
import { PerseusError } from "../../base/errors";
import { type JsonFile, readJsonFile } from "../../base/json/file";
import {
  asList,
  asObject,
  asText,
  isObject,
  type Json,
  type JsonObject,
  revise,
} from "../../base/json/value";
import { memoized } from "../../base/memo";
import { positionAt } from "../../base/text";
import { omittedHeadersOf } from "./fields/content-type";
import { keepBodyFlag, type Surroundings } from "./fields/item";

/** The collection itself, a folder or a request. */
export interface TreeNode {
  kind: "collection" | "folder" | "request";
  name: string;
  value: JsonObject;
  parent?: TreeNode;
  /** Its place in the parent's stored list. */
  index: number;
  /** Its place in `Collection.nodes`. */
  order: number;
  children: TreeNode[];
}

export interface Collection {
  file: JsonFile;
  root: TreeNode;
  /** Every node in file order, the root first. */
  nodes: TreeNode[];
  isWrapped: boolean;
}

function refuse(file: JsonFile, key: string, cause: string): PerseusError {
  const { line } = positionAt(file.text, Math.max(0, file.text.indexOf(`"${key}"`)));
  return new PerseusError("format", `${file.path}:${line + 1}: ${cause}`, line);
}

function checkFormat(file: JsonFile, root: JsonObject): void {
  if (Array.isArray(root.item) || isObject(root.item)) return;
  if ("requests" in root) {
    throw refuse(
      file,
      "requests",
      "this is a v1 collection. Export it from Postman as v2.1, or convert it with postman-collection-transformer.",
    );
  }
  if ("values" in root || "environment" in root) {
    throw refuse(
      file,
      "values",
      "this is a Postman environment, not a collection. Select it with :Perseus env, or pass it to -e.",
    );
  }
  if (!/collection/.test(asText(asObject(root.info).schema))) {
    throw refuse(file, "item", 'this is no Postman collection: it has no "item" list.');
  }
}

export const collectionOf = memoized((file: JsonFile): Collection => {
  const outer = asObject(file.value);
  const isWrapped = isObject(outer.collection) && !("item" in outer);
  const stored = isWrapped ? asObject(outer.collection) : outer;
  checkFormat(file, stored);

  const nodes: TreeNode[] = [];
  const add = (value: JsonObject, index: number, parent?: TreeNode): TreeNode => {
    const kind = !parent ? "collection" : value.item == null ? "request" : "folder";
    const name = asText(parent ? value.name : asObject(value.info).name || basename(file.path));
    const node: TreeNode = { kind, name, value, parent, index, order: nodes.length, children: [] };
    nodes.push(node);
    node.children = asList(value.item).flatMap((child, i) => (isObject(child) ? [add(child, i, node)] : []));
    return node;
  };
  return { file, root: add(stored, 0), nodes, isWrapped };
});

export function readCollection(path: string): Collection {
  return collectionOf(readJsonFile(path));
}

/** The collection, each folder on the way, and the node itself. */
export function lineage(node: TreeNode): TreeNode[] {
  return node.parent ? [...lineage(node.parent), node] : [node];
}

export function requestsUnder(node: TreeNode): TreeNode[] {
  return node.kind === "request" ? [node] : node.children.flatMap(requestsUnder);
}

export function surroundingsOf({ root }: Collection, parent: TreeNode | undefined): Surroundings {
  const nearest = (read: (value: JsonObject) => Json | undefined): Json | undefined =>
    (parent ? lineage(parent) : []).map(({ value }) => read(value)).findLast((found) => found !== undefined);
  return {
    inheritsKeepBody: Boolean(nearest(keepBodyFlag)),
    omittedHeaders: asObject(nearest(omittedHeadersOf)),
    isVersion20: asText(asObject(root.value.info).schema).includes("v2.0"),
  };
}

/** Where the node is in the file's JSON. */
export function jsonPathOf({ isWrapped }: Collection, node: TreeNode): string[] {
  const steps = lineage(node).flatMap(({ parent, index }) => {
    if (!parent) return [];
    return Array.isArray(parent.value.item) ? ["item", String(index)] : ["item"];
  });
  return isWrapped ? ["collection", ...steps] : steps;
}

/** A node's new fields, or what its list of items becomes once its children have theirs. */
export interface TreeEdit {
  node: TreeNode;
  value?: JsonObject;
  items?: (items: Json[]) => Json[];
}

/** The file's value with the edits made. Untouched parts stay the very same objects. */
export function applyEdits(collection: Collection, edits: readonly TreeEdit[]): Json {
  const touched = new Set(edits.flatMap(({ node }) => lineage(node)));
  const build = (node: TreeNode): JsonObject => {
    const own = edits.filter((edit) => edit.node === node);
    const value = own.find((edit) => edit.value)?.value ?? node.value;
    const stored = asList(value.item);
    let items = [...stored];
    for (const child of node.children) if (touched.has(child)) items[child.index] = build(child);
    for (const edit of own) items = edit.items?.(items) ?? items;
    if (items.length === stored.length && items.every((item, i) => item === stored[i])) return value;
    return revise(value, { item: isObject(value.item) && items.length === 1 ? items[0] : items });
  };
  const root = build(collection.root);
  return collection.isWrapped ? revise(asObject(collection.file.value), { collection: root }) : root;
}
