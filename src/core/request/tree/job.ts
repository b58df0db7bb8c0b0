import type { Request } from "../model/request";
import type { Inheritance } from "./inheritance";
import { inheritanceOf, titleOf } from "./inheritance";
import type { Habits, StoredRequest, TreeNode } from "./node";
import { lineage, requestsUnder } from "./node";

/** A request with its surroundings. */
export interface Job extends Habits {
  name: string;
  /** The collection's name and the folders' down to the request. */
  trail: string[];
  id?: string;
  request: Request;
  inheritance: Inheritance;
  /** Where relative paths start, in the order they are tried. */
  folders: string[];
  /** No variable is filled in, as in a request that a script sends. */
  isLiteral?: boolean;
  /** Remarks from reading the request. */
  notices?: string[];
}

export interface StoredJob extends Job {
  node: TreeNode;
}

/** The job of a node: with its stored request, or with the one that a buffer has made of that. */
export function jobOf(
  node: TreeNode,
  folders: string[],
  { request, notices }: Omit<StoredRequest, "shelf"> = node.read(),
): StoredJob {
  return {
    ...node.habits(request),
    node,
    name: node.name || titleOf(node),
    trail: lineage(node)
      .slice(0, -1)
      .map(({ name }) => name),
    id: node.id() || undefined,
    request,
    inheritance: inheritanceOf(node),
    folders,
    notices,
  };
}

/** The requests under some nodes, in order and each once. */
export function jobsUnder(nodes: readonly TreeNode[], folders: string[]): StoredJob[] {
  return [...new Set(nodes.flatMap(requestsUnder))].map((node) => jobOf(node, folders));
}
