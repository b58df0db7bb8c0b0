import { editJsonFile } from "../../base/json/file";
import { asList, asObject, isObject, type Json, originOf } from "../../base/json/value";
import type { Operation } from "./operations";
import { applyEdits, type Collection, collectionOf, type TreeNode } from "./tree";

export interface Committed {
  before: Collection;
  after: Collection;
  /** The node that was added or changed. */
  subject?: TreeNode;
  /** What became of a node of `before`; nothing if it was deleted. */
  follow(node: TreeNode): TreeNode | undefined;
}

/** The values of an edited tree in file order, matching `Collection.nodes`. */
function flatten(value: Json): Json[] {
  return [value, ...asList(asObject(value).item).filter(isObject).flatMap(flatten)];
}

/** Plans an operation against the file as it is now, and writes it. */
export async function commit(path: string, plan: (collection: Collection) => Operation): Promise<Committed> {
  let planned: { before: Collection; operation: Operation; edited: Json } | undefined;
  const file = await editJsonFile(path, (current) => {
    const before = collectionOf(current);
    const operation = plan(before);
    planned = { before, operation, edited: applyEdits(before, operation.edits) };
    return planned.edited;
  });
  if (!planned) throw new Error("the edit was not planned");
  const { before, operation, edited } = planned;

  const after = collectionOf(file);
  const values = flatten(before.isWrapped ? (asObject(edited).collection ?? null) : edited);
  const successors = new Map(values.map((value, order) => [originOf(value), after.nodes[order]]));
  const subject = operation.subject && successors.get(originOf(operation.subject));
  const follow = (node: TreeNode): TreeNode | undefined => {
    if (node === operation.replaces) return subject;
    const isMoved = operation.replaces && operation.replaces.value !== originOf(operation.subject ?? null);
    if (successors.has(node.value) || !isMoved || !node.parent) return successors.get(node.value);
    // A moved folder is a copy, so its children are found by their places in it.
    return follow(node.parent)?.children.find((child) => child.index === node.index);
  };
  return { before, after, subject, follow };
}
