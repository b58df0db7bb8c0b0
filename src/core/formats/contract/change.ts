import { PerseusError } from "../../base/errors";
import type { Group, InactiveBodies, Request } from "../../request/model/request";
import {
  type Collection,
  type Example,
  type Phase,
  pathFromRoot,
  type TreeNode,
} from "../../request/tree/node";
import type { NewItem } from "./new-item";

/** One change to a collection, independent of its format. */
export type Change = { node: TreeNode } & (
  | { type: "request"; request: Request; inactiveBodies: InactiveBodies }
  | { type: "group"; group: Group }
  | { type: "script"; phase: Phase; source: string }
  | { type: "example"; example: Example }
  /** Adds at the end of a folder, or after a request. */
  | { type: "add"; item: NewItem }
  | { type: "rename"; name: string }
  | { type: "duplicate" }
  | { type: "move"; folder: TreeNode }
  /** Moves the node by `offset` places among its siblings. */
  | { type: "reorder"; offset: number }
  | { type: "delete" }
);

export interface EditResult {
  before: Collection;
  after: Collection;
  /** The node that the first change added or changed. */
  changedNode?: TreeNode;
  /** Finds a node of `before` in `after`. Returns undefined if it was deleted. */
  nodeAfterEdit(node: TreeNode): TreeNode | undefined;
}

/** Throws for a change that no format can make. */
export function checkChange(change: Change): void {
  const { type, node } = change;
  if (!node.parent && ["duplicate", "move", "reorder", "delete"].includes(type))
    throw new PerseusError("usage", "That is the collection itself. Pick a request or folder.");
  if (type === "move" && (change.folder.kind === "request" || pathFromRoot(change.folder).includes(node)))
    throw new PerseusError("usage", "Move it to a folder outside itself.");
}
