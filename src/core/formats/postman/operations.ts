// Changes to a collection's tree. Each returns the edits to make; none touches the disk.

import { randomUUID } from "node:crypto";
import { verbatim } from "../../base/json/print";
import { rewriteJson } from "../../base/json/rewrite";
import { sourceAt } from "../../base/json/scan";
import { asList, asObject, isObject, type Json, type JsonObject, withFields } from "../../base/json/value";
import type { Change } from "../contract/change";
import { writeExample } from "./fields/example";
import { writeGroup, writeItem } from "./fields/item";
import { writeScript } from "./fields/scripts";
import { newItemOrFolder } from "./new-item";
import type { PostmanNode } from "./node";
import { jsonPathOf, type PostmanCollection, type TreeEdit } from "./tree";

export interface TreeOperation {
  edits: TreeEdit[];
  /** The value of the node that was added or changed. */
  subject?: JsonObject;
  /** The node that `subject` replaces. */
  replaces?: PostmanNode;
}

const parentOf = (node: PostmanNode): PostmanNode => node.parent as PostmanNode;

/** Adds `subject` at the end of a folder, or after a request. */
function add(at: PostmanNode, subject: JsonObject): TreeOperation {
  if (at.kind !== "request") return { edits: [{ node: at, items: (items) => [...items, subject] }], subject };
  return addAfter(at, subject);
}

function addAfter(node: PostmanNode, subject: JsonObject): TreeOperation {
  return {
    edits: [{ node: parentOf(node), items: (items) => items.toSpliced(node.index + 1, 0, subject) }],
    subject,
  };
}

function replace(node: PostmanNode, subject: JsonObject): TreeOperation {
  return { edits: [{ node, value: subject }], subject, replaces: node };
}

function rename(node: PostmanNode, name: string): TreeOperation {
  return replace(
    node,
    withFields(
      node.value,
      node.parent ? { name } : { info: withFields(asObject(node.value.info), { name }) },
    ),
  );
}

function remove(node: PostmanNode): TreeOperation {
  return { edits: [{ node: parentOf(node), items: (items) => items.toSpliced(node.index, 1) }] };
}

function withNewIds(item: Json): Json {
  if (!isObject(item)) return item;
  const renew = (id: Json | undefined): Json | undefined => (id ? randomUUID() : id);
  const children = Array.isArray(item.item) ? item.item.map(withNewIds) : item.item;
  return withFields(item, { id: renew(item.id), _postman_id: renew(item._postman_id), item: children });
}

function duplicate(collection: PostmanCollection, node: PostmanNode): TreeOperation {
  const copy = withFields(asObject(withNewIds(node.value)), { name: `${node.name} copy` });
  const source = sourceAt(collection.file.text, jsonPathOf(collection, node));
  return addAfter(node, verbatim(rewriteJson(source, node.value, copy)));
}

function move(collection: PostmanCollection, node: PostmanNode, folder: PostmanNode): TreeOperation {
  const subject = verbatim(sourceAt(collection.file.text, jsonPathOf(collection, node)));
  return { edits: [...remove(node).edits, ...add(folder, subject).edits], subject, replaces: node };
}

/** Moves a node `offset` places among its siblings. */
function reorder(node: PostmanNode, offset: number): TreeOperation {
  const parent = parentOf(node);
  const to = Math.max(0, Math.min(node.index + offset, asList(parent.value.item).length - 1));
  const items = (list: Json[]): Json[] => list.toSpliced(node.index, 1).toSpliced(to, 0, node.value);
  return { edits: [{ node: parent, items }], subject: node.value };
}

export function operationFor(collection: PostmanCollection, change: Change): TreeOperation {
  const node = change.node as PostmanNode;
  const { value } = node;
  switch (change.type) {
    case "request":
      return replace(node, writeItem(value, change.request, change.inactiveBodies, node.itemContext()));
    case "group":
      return replace(node, writeGroup(value, change.group, node.itemContext()));
    case "script":
      return replace(node, writeScript(value, change.phase, change.source));
    case "example": {
      const response = [...asList(value.response), writeExample(change.example, node.itemContext())];
      return replace(node, withFields(value, { response }));
    }
    case "add":
      return add(node, newItemOrFolder(change.item, node.itemContext()));
    case "rename":
      return rename(node, change.name);
    case "duplicate":
      return duplicate(collection, node);
    case "move":
      return move(collection, node, change.folder as PostmanNode);
    case "reorder":
      return reorder(node, change.offset);
    case "delete":
      return remove(node);
  }
}
