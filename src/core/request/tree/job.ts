import { type Failure, PerseusError, toFailure } from "../../base/errors";
import { fastMerge } from "../../base/objects";
import { messagesOf } from "../model/messages";
import { newRequest, type Request } from "../model/request";
import {
  type Inheritance,
  inheritanceOf,
  NO_INHERITANCE,
  requireReadableInheritance,
  titleOf,
} from "./inheritance";
import { pathFromRoot, type SendBehavior, type StoredRequest, type TreeNode } from "./node";

/** A request with all that is needed to send it. */
export interface Job extends SendBehavior {
  name: string;
  /** The names of the collection and of the folders above the request. */
  trail: string[];
  id?: string;
  request: Request;
  inheritance: Inheritance;
  /** Where relative paths start, in the order they are tried. */
  folders: string[];
  /** No variable is filled in, as in a request that a script sends. */
  isLiteral?: boolean;
  /** Warnings from reading the request. */
  notices?: string[];
  /** The notices about something that is skipped. Each one fails a run. */
  notRun?: string[];
  /** Set if the request cannot be read. It then fails with this error, and none of its scripts run. */
  unreadable?: Failure;
}

export interface StoredJob extends Job {
  node: TreeNode;
}

function trailAbove(node: TreeNode): string[] {
  return pathFromRoot(node)
    .slice(0, -1)
    .map(({ name }) => name);
}

/** Builds the job of a node, from its stored request or from the edited one in a buffer. */
export function jobOf(
  node: TreeNode,
  folders: string[],
  { request, notices = node.fileNotices(), notRun }: Omit<StoredRequest, "inactiveBodies"> = node.read(),
): StoredJob {
  return fastMerge(node.sendBehavior(request), {
    messages: messagesOf(request),
    node,
    name: node.name || titleOf(node),
    trail: trailAbove(node),
    id: node.id() || undefined,
    request,
    inheritance: requireReadableInheritance(inheritanceOf(node)),
    folders,
    notices,
    notRun,
  });
}

/** In a run, a request that cannot be read fails alone. */
function jobInRun(node: TreeNode, folders: string[]): StoredJob {
  try {
    return jobOf(node, folders);
  } catch (error) {
    if (!(error instanceof PerseusError)) throw error;
    return {
      node,
      name: node.name || titleOf(node),
      trail: trailAbove(node),
      request: newRequest(),
      inheritance: NO_INHERITANCE,
      folders,
      unreadable: toFailure(error),
    };
  }
}

/** An unreadable folder may contain requests, so it is run as a job that fails. */
function runnablesUnder(node: TreeNode): TreeNode[] {
  const isLeaf = node.kind === "request" || (node.children.length === 0 && node.readError());
  return isLeaf ? [node] : node.children.flatMap(runnablesUnder);
}

/** The requests under some nodes, in order and each once. */
export function jobsUnder(nodes: readonly TreeNode[], folders: string[]): StoredJob[] {
  return [...new Set(nodes.flatMap(runnablesUnder))].map((node) => jobInRun(node, folders));
}
