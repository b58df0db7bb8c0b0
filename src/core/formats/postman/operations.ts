// Changes to a collection's tree. Each returns the edits to make; none touches the disk.
import { randomUUID } from "node:crypto";
import { PerseusError } from "../../base/errors";
import { verbatim } from "../../base/json/print";
import { rewriteJson } from "../../base/json/rewrite";
import { sourceAt } from "../../base/json/scan";
import { asList, asObject, isObject, type Json, type JsonObject, revise } from "../../base/json/value";
import { type Collection, jsonPathOf, lineage, type TreeEdit, type TreeNode } from "./tree";

export interface Operation {
  edits: TreeEdit[];
  /** The value of the node that was added or changed. */
  subject?: JsonObject;
  /** The node whose place in the world `subject` takes. */
  replaces?: TreeNode;
}

function parentOf(node: TreeNode): TreeNode {
  if (!node.parent)
    throw new PerseusError("usage", "That is the collection itself. Pick a request or folder.");
  return node.parent;
}

/** Adds `subject` at the end of a folder, or after a request. */
export function add(at: TreeNode, subject: JsonObject): Operation {
  if (at.kind !== "request") return { edits: [{ node: at, items: (items) => [...items, subject] }], subject };
  return addAfter(at, subject);
}

function addAfter(node: TreeNode, subject: JsonObject): Operation {
  return {
    edits: [{ node: parentOf(node), items: (items) => items.toSpliced(node.index + 1, 0, subject) }],
    subject,
  };
}

export function replace(node: TreeNode, subject: JsonObject): Operation {
  return { edits: [{ node, value: subject }], subject, replaces: node };
}

export function rename(node: TreeNode, name: string): Operation {
  return replace(
    node,
    revise(node.value, node.parent ? { name } : { info: revise(asObject(node.value.info), { name }) }),
  );
}

export function remove(node: TreeNode): Operation {
  return { edits: [{ node: parentOf(node), items: (items) => items.toSpliced(node.index, 1) }] };
}

function withNewIds(item: Json): Json {
  if (!isObject(item)) return item;
  const renew = (id: Json | undefined): Json | undefined => (id ? randomUUID() : id);
  const children = Array.isArray(item.item) ? item.item.map(withNewIds) : item.item;
  return revise(item, { id: renew(item.id), _postman_id: renew(item._postman_id), item: children });
}

export function duplicate(collection: Collection, node: TreeNode): Operation {
  parentOf(node);
  const copy = revise(asObject(withNewIds(node.value)), { name: `${node.name} copy` });
  const source = sourceAt(collection.file.text, jsonPathOf(collection, node));
  return addAfter(node, verbatim(rewriteJson(source, node.value, copy)));
}

export function move(collection: Collection, node: TreeNode, folder: TreeNode): Operation {
  if (folder.kind === "request" || lineage(folder).includes(node)) {
    throw new PerseusError("usage", "Move it to a folder outside itself.");
  }
  const subject = verbatim(sourceAt(collection.file.text, jsonPathOf(collection, node)));
  return { edits: [...remove(node).edits, ...add(folder, subject).edits], subject, replaces: node };
}

/** Moves a node `offset` places among its siblings. */
export function reorder(node: TreeNode, offset: number): Operation {
  const parent = parentOf(node);
  const to = Math.max(0, Math.min(node.index + offset, asList(parent.value.item).length - 1));
  const items = (list: Json[]): Json[] => list.toSpliced(node.index, 1).toSpliced(to, 0, node.value);
  return { edits: [{ node: parent, items }], subject: node.value };
}
