// Selects the nodes to run, and asks for permission to read the files that they need.

import { PerseusError, syntaxError } from "../base/errors";
import { type Access, type Gate, PermissionError } from "../base/files/gate";
import { type Collection, pathFromRoot, requestsUnder, type TreeNode } from "../request/tree/node";

/** Runs `work`, and rewrites "Line N" in its error as "path:N". */
export function withPathInErrors<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof PerseusError)) throw error;
    throw new PerseusError(
      error.code,
      error.message.replace(/^Line /, () => `${path}:`),
      error.line,
    );
  }
}

function deniedAccessesUnder(top: TreeNode): Access[] {
  return requestsUnder(top).flatMap((node) => {
    try {
      node.read();
      return [];
    } catch (error) {
      return error instanceof PermissionError ? error.access : [];
    }
  });
}

/**
 * Asks about each file that a `.http` file names in `run ./other.http`, and calls `read` again after each
 * answer. If the user refuses a file, only the request that needs it fails.
 */
export async function withPermissions<T extends { node: TreeNode }>(gate: Gate, read: () => T): Promise<T> {
  const asked = new Set<string>();
  for (;;) {
    const result = read();
    const isHttpFile = result.node.children[0]?.lines;
    const access =
      gate.policy.ask &&
      isHttpFile &&
      deniedAccessesUnder(result.node).find(({ target }) => !asked.has(target));
    if (!access) return result;
    asked.add(access.target);
    await gate
      .ask([access])
      .catch((error) => (error?.code === "cancelled" ? undefined : Promise.reject(error)));
  }
}

/** A folder's own children come before anything inside them. */
function findShallowest(folder: TreeNode, matches: (node: TreeNode) => boolean): TreeNode | undefined {
  let found = folder.children.find(matches);
  for (const child of folder.children) found ??= findShallowest(child, matches);
  return found;
}

/**
 * The folders or requests within `top` that have these names or ids, in file order. As in newman, a single
 * name picks the shallowest match, while several names each pick the first match.
 */
export function nodesNamed(
  collection: Collection,
  names: readonly string[],
  top = collection.root,
): TreeNode[] {
  const nodes = collection.nodes.filter((node) => pathFromRoot(node).includes(top));
  const picked = names.map((name) => {
    const matches = (each: TreeNode): boolean =>
      each.parent !== undefined && (each.name === name || (name !== "" && each.id() === name));
    const node = names.length === 1 && !matches(top) ? findShallowest(top, matches) : nodes.find(matches);
    if (!node) throw new PerseusError("usage", `--folder: no folder or request is named "${name}".`);
    return node;
  });
  return picked.sort((a, b) => a.order - b.order);
}

/** The request around a zero-based line of a text file. */
export function nodeAtLine({ nodes }: Collection, line: number): TreeNode {
  const node = nodes.find(({ lines }) => lines && lines.first <= line && line < lines.end);
  if (!node) throw syntaxError(line, "there is no request here. Put the cursor on one.");
  return node;
}
