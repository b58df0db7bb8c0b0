import { editJsonFile } from "../../base/json/file";
import { asObject, type Json, objectsIn, originalOf } from "../../base/json/value";
import type { Collection } from "../../request/tree/node";
import type { Change, EditResult } from "../contract/change";
import type { PostmanNode } from "./node";
import { operationFor, type TreeOperation } from "./operations";
import { applyEdits, collectionOf, type PostmanCollection } from "./tree";

/** The values of an edited tree in file order, matching `Collection.nodes`. */
function flatten(value: Json): Json[] {
  return [value, ...objectsIn(asObject(value).item).flatMap(flatten)];
}

/** Plans changes against the file as it is now, and writes them. */
export async function commit(path: string, plan: (collection: Collection) => Change[]): Promise<EditResult> {
  let planned: { before: PostmanCollection; operation: TreeOperation; edited: Json } | undefined;
  const file = await editJsonFile(path, (current) => {
    const before = collectionOf(current);
    const operations = plan(before).map((change) => operationFor(before, change));
    const operation = { ...operations[0], edits: operations.flatMap(({ edits }) => edits) };
    planned = { before, operation, edited: applyEdits(before, operation.edits) };
    return planned.edited;
  });
  if (!planned) throw new Error("the edit was not planned");
  const { before, operation, edited } = planned;

  const after = collectionOf(file);
  const values = flatten(before.hasCollectionKey ? (asObject(edited).collection ?? null) : edited);
  const newNodes = new Map(values.map((value, order) => [originalOf(value), after.nodes[order]]));
  const changedNode = operation.subject && newNodes.get(originalOf(operation.subject));
  const nodeAfterEdit = (node: PostmanNode): PostmanNode | undefined => {
    if (node === operation.replaces) return changedNode;
    const isMoved = operation.replaces && operation.replaces.value !== originalOf(operation.subject ?? null);
    if (newNodes.has(node.value) || !isMoved || !node.parent) return newNodes.get(node.value);
    // A moved folder is a copy, so its children are found by index.
    return nodeAfterEdit(node.parent)?.children.find((child) => child.index === node.index);
  };
  return { before, after, changedNode, nodeAfterEdit };
}
