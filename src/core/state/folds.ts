// Remembers which folders are closed in the explorer.

import { crc32 } from "node:zlib";
import * as z from "zod/mini";
import { storedValueOf } from "../base/files/identity";
import { groupBy } from "../base/lists";
import type { Collection, TreeNode } from "../request/tree/node";
import { encodedRouteOf } from "../request/tree/uri";
import { StateFile } from "./state-file";

/** A collection with more lines than this starts folded. */
const MAX_UNFOLDED_LINES = 60;

/** Whether each folder is closed, keyed by `Fold.mark`. */
export const closedSchema = z.record(z.string(), z.boolean());
type Closed = z.infer<typeof closedSchema>;
const schema = z.object({ collections: z.record(z.string(), closedSchema) });

interface Fold {
  /** Identifies the folder: checksums of its id and of its children's names, and its path in the collection. */
  mark: string;
  closed: boolean;
}

function markOf(folder: TreeNode): string {
  const names = JSON.stringify(folder.children.map(({ name }) => name));
  return `${crc32(folder.id())} ${crc32(names)} ${encodedRouteOf(folder)}`;
}

function parseMark(mark: string) {
  const [id = "", content = "", route = ""] = mark.split(" ");
  return { mark, id, content, route };
}

function isOnlyTopFolder({ parent }: TreeNode): boolean {
  return !parent || (parent.children.length === 1 && isOnlyTopFolder(parent));
}

/** Finds each folder's stored mark, even if the folder was renamed, moved or edited since. */
function storedMarks(marks: Map<TreeNode, string>, stored: Closed): Map<TreeNode, string> {
  const present = new Set(marks.values());
  const lost = Object.keys(stored)
    .filter((mark) => !present.has(mark))
    .map(parseMark);
  const finder = (part: "id" | "content" | "route") => {
    const groups = groupBy(lost, (each) => each[part]);
    return (value: string) => (groups.get(value)?.length === 1 ? groups.get(value)?.[0]?.mark : undefined);
  };
  const [byId, byContent, byRoute] = [finder("id"), finder("content"), finder("route")];
  const matches = new Map<TreeNode, string>();
  for (const [folder, mark] of marks) {
    const { id, content, route } = parseMark(mark);
    const above = folder.parent && matches.get(folder.parent);
    const found =
      mark in stored
        ? mark
        : (folder.id() && byId(id)) ||
          byContent(content) ||
          byRoute(above ? parseMark(above).route + route.slice(route.lastIndexOf("/")) : route);
    if (found) matches.set(folder, found);
  }
  return matches;
}

export class FoldStore {
  readonly #file;

  constructor(path: string) {
    this.#file = new StateFile(path, schema, { collections: {} });
  }

  #stored(file: string): Closed | undefined {
    try {
      return storedValueOf(this.#file.read().collections, file);
    } catch {
      // The explorer still opens. The error is reported when a fold is next saved.
      return undefined;
    }
  }

  /** The fold state of each folder that has children. */
  of({ path, nodes }: Collection): { folds: Map<TreeNode, Fold>; isRemembered: boolean } {
    const stored = this.#stored(path);
    const folders = nodes.filter(({ kind, children }) => kind === "folder" && children.length > 0);
    const marks = new Map(folders.map((folder) => [folder, markOf(folder)]));
    const matches = stored && storedMarks(marks, stored);
    const folds = new Map<TreeNode, Fold>();
    for (const [folder, mark] of marks) {
      const closed =
        stored?.[matches?.get(folder) ?? ""] ??
        (nodes.length > MAX_UNFOLDED_LINES && !isOnlyTopFolder(folder));
      folds.set(folder, { mark, closed });
    }
    return { folds, isRemembered: stored !== undefined };
  }

  remember(file: string, closed: Closed): void {
    this.#file.update(({ collections }) => ({ collections: { ...collections, [file]: closed } }));
  }
}
