// Finds the requests and folders that capture a variable.

import { groupBy } from "../../base/lists";
import { memoized } from "../../base/memo";
import { enabled, type Row } from "../fields/rows";
import { pathFromRoot, type TreeNode } from "./node";

interface CaptureSite {
  node: TreeNode;
  row: Row;
}

function capturesOf(node: TreeNode): Row[] {
  try {
    return enabled((node.kind === "request" ? node.read().request : node.group()).captures);
  } catch {
    // Its error is reported where it is opened or sent.
    return [];
  }
}

function sitesUnder(node: TreeNode): CaptureSite[] {
  return [...capturesOf(node).map((row) => ({ node, row })), ...node.children.flatMap(sitesUnder)];
}

const sitesByName = memoized((root: TreeNode) => groupBy(sitesUnder(root), ({ row }) => row.key));

/** The captures in a node's collection or file, by variable. The first call reads every request. */
export function collectionCaptures(node: TreeNode | undefined): ReadonlyMap<string, CaptureSite[]> {
  return node ? sitesByName(pathFromRoot(node)[0] ?? node) : new Map();
}
