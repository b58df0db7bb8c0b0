import { inheritanceOf, titleOf } from "../collection/inheritance";
import { type Collection, lineage, requestsUnder, surroundingsOf, type TreeNode } from "../collection/tree";
import { idOf, prunesBody, readItem } from "../postman/item";
import type { Request } from "../request/model";
import type { Job } from "../send/resolve";

export function jobOf(collection: Collection, node: TreeNode, request: Request, folders: string[]): Job {
  return {
    name: node.name || titleOf(node),
    trail: lineage(node)
      .slice(0, -1)
      .map(({ name }) => name),
    id: idOf(node.value) || undefined,
    request,
    inheritance: inheritanceOf(node),
    prunesBody: prunesBody(node.value, surroundingsOf(collection, node.parent)),
    folders,
  };
}

export interface StoredJob extends Job {
  node: TreeNode;
}

/** The requests under some nodes of a collection, in order. */
export function jobsUnder(
  collection: Collection,
  nodes: readonly TreeNode[],
  folders: string[],
): StoredJob[] {
  return nodes.flatMap(requestsUnder).map((node) => {
    const { request } = readItem(node.value, surroundingsOf(collection, node.parent));
    return { ...jobOf(collection, node, request, folders), node };
  });
}
