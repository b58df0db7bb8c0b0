// Renames and moves nodes. A node moves by one rename, so it is never missing and never duplicated.

import { basename, dirname, join } from "node:path";
import { PerseusError } from "../../../base/errors";
import { lstatIfExists, readTreeForCopy } from "../../../base/files/file-tree";
import { caseFoldedName, freeName } from "../../../base/files/portable-name";
import type { JsonObject } from "../../../base/json/value";
import { resourcesFolderOf, stemOf } from "../tree/layout";
import type { V3Node } from "../tree/node";
import { FileNames, freeStem, withName } from "./names";
import { afterMove, editableValueOf, type PathMove, type Plan } from "./plan";
import { makeRoom, reorder, siblingsOf, withOrder } from "./position";
import { pathUpdater } from "./relative-paths";

/** Rewrites each file with a path that `move` breaks. `pendingValues` override the values on disk. */
function updateAllPaths(
  plan: Plan,
  move: PathMove,
  fileAfter: (file: string) => string,
  pendingValues: Map<V3Node, JsonObject>,
): void {
  const updatePaths = pathUpdater(plan.collection.path, move);
  for (const node of plan.collection.nodes) {
    const { path, yaml, readError } = node.file;
    if (!yaml || readError) continue;
    const value = pendingValues.get(node) ?? editableValueOf(node);
    plan.write(node, updatePaths(value, [path, fileAfter(path)]), fileAfter(path));
  }
}

/** Resources are copied first and removed last, so that the request can find them at every step. */
function moveWithResources(
  plan: Plan,
  node: V3Node,
  [from, to]: PathMove,
  values: Map<V3Node, JsonObject>,
): void {
  const resources = resourcesFolderOf(node.path);
  const hasResources = lstatIfExists(resources) !== undefined;
  if (hasResources) plan.create(resourcesFolderOf(to), readTreeForCopy(resources, resourcesFolderOf(to)));
  plan.steps.push({ type: "move", from, path: to });
  updateAllPaths(
    plan,
    [resources, resourcesFolderOf(to)],
    (file) => (file === node.path ? to : file),
    values,
  );
  if (!hasResources) return;
  const oldResources = resourcesFolderOf(from);
  plan.steps.push({ type: "remove", path: oldResources }, { type: "prune", path: dirname(oldResources) });
}

function stemOfNode({ kind, path }: V3Node): string {
  return kind === "request" ? stemOf(path) : basename(path);
}

/** A temporary stem, if a single rename would separate a request from its resources. */
function temporaryStemOf(node: V3Node, folder: string, stem: string): string | undefined {
  const [oldFolder, old] = [dirname(node.path), stemOfNode(node)];
  if (node.kind !== "request" || stem === old || !lstatIfExists(resourcesFolderOf(node.path)))
    return undefined;
  if (folder !== oldFolder) return stem;
  // On a case-insensitive file system, the copy would overwrite the original.
  if (caseFoldedName(stem) !== caseFoldedName(old)) return undefined;
  const names = FileNames.onDisk(oldFolder);
  return freeName(stem, (each) => names.isTaken(each, "request"));
}

function relocate(plan: Plan, node: V3Node, parent: V3Node, stem: string, name: string): void {
  const value = editableValueOf(node);
  const old = stemOfNode(node);
  const pathIn = (folder: string, each: string): string =>
    join(folder, each + basename(node.path).slice(old.length));
  const to = pathIn(parent.path, stem);
  const final = stem === old && name === node.name ? value : withName(value, name, stem);
  if (to === node.path) {
    plan.write(node, final);
    return;
  }
  if (lstatIfExists(node.path)?.isSymbolicLink())
    throw new PerseusError(
      "file",
      `${node.path} is a link. Rename or move it by hand, so that it keeps its target.`,
    );

  const stays = parent === node.parent;
  const siblings = stays ? siblingsOf(node) : parent.children;
  const order = makeRoom(plan, siblings, stays ? node.index : siblings.length, to, node);
  const temporaryStem = temporaryStemOf(node, parent.path, stem);
  // Until the file has its final stem, only the `name` field gives the right name.
  const interim = temporaryStem || name !== stem ? withName(value, name) : value;
  const values = (own: JsonObject) => new Map([...plan.written, [node, withOrder(own, order)]]);
  plan.moved = [node.path, to];
  plan.changedPath = to;

  if (node.kind !== "request") {
    plan.write(node, withOrder(interim, order));
    plan.steps.push({ type: "move", from: node.path, path: to });
    updateAllPaths(plan, [node.path, to], (file) => afterMove(file, [node.path, to]), values(final));
    return;
  }
  const finalValues = values(final);
  plan.write(node, interim);
  const temporaryPath = temporaryStem === undefined ? node.path : pathIn(dirname(node.path), temporaryStem);
  if (temporaryPath !== node.path)
    moveWithResources(plan, node, [node.path, temporaryPath], new Map([...finalValues, [node, interim]]));
  moveWithResources(plan, node, [temporaryPath, to], finalValues);
}

const kindOf = ({ kind }: V3Node): "request" | "folder" => (kind === "request" ? kind : "folder");

function ownPaths({ kind, path }: V3Node): string[] {
  return kind === "request" ? [path, resourcesFolderOf(path)] : [path];
}

/** The collection's own folder is not renamed, since buffers, state and scripts refer to its path. */
export function rename(plan: Plan, node: V3Node, name: string): void {
  const { parent, path } = node;
  if (name === node.name) return;
  if (parent) {
    const { stem } = FileNames.onDisk(parent.path, ownPaths(node)).claim(name, kindOf(node));
    relocate(plan, node, parent, stem, name);
  } else plan.write(node, withName(editableValueOf(node), name, basename(path)));
}

export function move(plan: Plan, node: V3Node, parent: V3Node): void {
  if (parent === node.parent) {
    reorder(plan, node, parent.children.length);
    return;
  }
  const [there, here] = [FileNames.onDisk(parent.path), FileNames.onDisk(dirname(node.path))];
  const [old, kind] = [stemOfNode(node), kindOf(node)];
  const isTaken = (stem: string): boolean => there.isTaken(stem, kind) || here.isTaken(stem, kind);
  const stem = there.isTaken(old, kind) ? freeStem(node.name, kind, isTaken) : old;
  relocate(plan, node, parent, stem, node.name);
}
