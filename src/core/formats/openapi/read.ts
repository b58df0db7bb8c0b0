import { dirname } from "node:path";
import { messageOf, PerseusError } from "../../base/errors";
import { belongsTo, projectRoot, realPath } from "../../base/files/project";
import { canonicalPath } from "../../base/files/windows-path";
import { readStructured, type StructuredFile } from "../../base/structured/file";
import { isUrl, type Opener, rootOf } from "../../base/structured/located";
import { fingerprint } from "../../base/text";
import { type Collection, collectionFrom } from "../../request/tree/node";
import { readOutside } from "../contract/references";
import { apiOf } from "./model/api";
import { treeOf } from "./tree";

function openerFor(owner: string): Opener {
  const root = realPath(projectRoot(dirname(owner), process.cwd()));
  return (source) => {
    if (!isUrl(source) && belongsTo(root, realPath(source))) return readStructured(source);
    const allowed = readOutside(source, owner);
    if (allowed) return allowed;
    const remedy = isUrl(source)
      ? "which is not fetched unasked. Use :Perseus schema in one of its requests, or copy that file into the project"
      : "outside the project. Allow it with :Perseus schema in one of its requests, or move that file into the project";
    throw new PerseusError("file", `${owner} refers to ${source}, ${remedy}.`);
  };
}

interface Known {
  collection: Collection;
  /** Whether each file that was asked for is as it was, or still cannot be read. */
  isCurrent(): boolean;
}

const known = new WeakMap<StructuredFile, Known>();

function load(file: StructuredFile): Known {
  const open = openerFor(file.source);
  const stateOf = (source: string): string => {
    try {
      return open(source).revision;
    } catch (error) {
      return messageOf(error);
    }
  };
  const seen = new Map<string, string>();
  // A new object, so that nothing which was made from it outlives a change in another file.
  const own = { ...file };
  const watched: Opener = (source) => {
    if (source === file.source) return own;
    if (!seen.has(source)) seen.set(source, stateOf(source));
    return open(source);
  };
  const root = treeOf(apiOf(rootOf(own, watched)));
  return {
    collection: collectionFrom(file.source, fingerprint([file.revision, ...seen.values()].join()), root),
    isCurrent: () => [...seen].every(([source, state]) => stateOf(source) === state),
  };
}

export function readDescription(path: string): Collection {
  const file = readStructured(canonicalPath(path));
  const earlier = known.get(file);
  const current = earlier?.isCurrent() ? earlier : load(file);
  known.set(file, current);
  return current.collection;
}
