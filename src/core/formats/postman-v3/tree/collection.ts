// A collection's folder as a tree of nodes, rebuilt only when a file has changed. Lists and runs use `readTree`,
// which stats every file. Opening, typing and saving check only one node and its ancestors.

import { basename, dirname, sep } from "node:path";
import { PerseusError } from "../../../base/errors";
import { lruCache } from "../../../base/lru";
import { memoized } from "../../../base/memo";
import { fingerprint } from "../../../base/text";
import { type Collection, collectionFrom, type TreeNode } from "../../../request/tree/node";
import { byOrder, decodeV3File, sortKey, type V3File } from "./file";
import { absolutePath, collectionRootOf, isDefinition, isRequestName } from "./layout";
import { V3Node } from "./node";
import { type ScannedFolder, Scanner } from "./scan";

const MAX_CACHED = 64;

export interface V3Collection extends Collection {
  root: V3Node;
  nodes: V3Node[];
}

const keyedEntry = memoized((entry: V3File | ScannedFolder) => ({
  entry,
  ...sortKey(entry.path, "entries" in entry ? entry.definition : entry),
}));

const sortedEntries = memoized(({ entries }: ScannedFolder) =>
  entries
    .map(keyedEntry)
    .sort(byOrder)
    .map(({ entry }) => entry),
);

function treeOf(top: ScannedFolder): V3Collection {
  const add = (entry: V3File | ScannedFolder, parent?: V3Node): V3Node => {
    if (!("entries" in entry)) return new V3Node(entry, parent);
    const node = new V3Node(entry.definition, parent, entry.path);
    for (const child of sortedEntries(entry)) add(child, node);
    return node;
  };
  return collectionFrom(top.path, top.revision, add(top));
}

const cache = lruCache<{ scanner: Scanner; top: ScannedFolder; collection: V3Collection }>(MAX_CACHED);

function scan(root: string, only?: readonly string[]): V3Collection {
  const old = cache.get(root);
  cache.delete(root);
  const scanner = old?.scanner ?? new Scanner(root);
  const top = scanner.scan(only);
  const collection = old?.top === top ? old.collection : treeOf(top);
  cache.set(root, { scanner, top, collection });
  return collection;
}

/** Reads the collection that contains a path, checking every file. */
export function readTree(path: string): V3Collection {
  return scan(collectionRootOf(path));
}

/** Returns the cached collection, checking only `paths` and the definitions above them. */
export function readTreeAt(path: string, paths: readonly string[]): V3Collection {
  const root = absolutePath(path);
  return scan(cache.has(root) ? root : collectionRootOf(root), paths);
}

/** Returns the cached collection if the node that `find` picks and its ancestors are unchanged, else rereads it. */
export function readTreeForNode(
  path: string,
  find: (collection: V3Collection) => TreeNode | undefined,
): V3Collection {
  const known = cache.get(absolutePath(path))?.collection;
  const node = known && (find(known) as V3Node | undefined);
  return node && scan(known.path, [node.path]) === known ? known : readTree(path);
}

/** The tree with one file replaced or added. */
function replaceFileInTree(folder: ScannedFolder, file: V3File): ScannedFolder {
  const revision = fingerprint(folder.revision + file.revision);
  if (folder.definition.path === file.path) return { ...folder, revision, definition: file };
  const entries =
    dirname(file.path) === folder.path
      ? [...folder.entries.filter(({ path }) => path !== file.path), file]
      : folder.entries.map((entry) =>
          "entries" in entry && file.path.startsWith(entry.path + sep)
            ? replaceFileInTree(entry, file)
            : entry,
        );
  return { ...folder, revision, entries };
}

/** Finds the node of a folder, request file or definition. With `text`, the file is not read and need not exist. */
export function locateInTree(given: string, text?: string): { collection: V3Collection; node: V3Node } {
  const [path, root] = [absolutePath(given), collectionRootOf(given)];
  const find = ({ nodes }: V3Collection): V3Node | undefined =>
    nodes.find((node) => node.path === path || node.file.path === path);
  let collection = readTreeForNode(root, find);
  const top = cache.get(collection.path)?.top;
  const isNodeFile = isDefinition(path) || isRequestName(basename(path));
  if (top && isNodeFile && text !== undefined) {
    // A buffer lacks the final newline, which a YAML block scalar at the end of the file would include.
    const bytes = Buffer.from(text.endsWith("\n") ? text : `${text}\n`);
    const stored = find(collection)?.file;
    const typed = decodeV3File(path, bytes, isDefinition(path), stored);
    if (typed !== stored)
      collection = treeOf(replaceFileInTree(top, { ...typed, messages: stored?.messages }));
  }
  const node = find(collection);
  if (node) return { collection, node };
  throw new PerseusError("file", `Cannot read ${path}: ${root} has no such request or folder.`);
}
