// Finds conflicting moves, which a folder-by-folder merge would mistake for additions.

import { asList, asObject, type Json } from "../../../base/json/value";
import { groupBy } from "../../../base/lists";
import { idOf } from "../fields/item";
import { labelOf } from "./match";

interface ItemInFolder {
  item: Json;
  folder: string;
}

function indexItems(root: Json): { items: Map<string, ItemInFolder[]>; folders: Set<string> } {
  const placed: ItemInFolder[] = [];
  const folders = new Set<string>();
  const visit = (holder: Json, folder: string): void => {
    folders.add(folder);
    for (const item of asList(asObject(holder).item)) {
      placed.push({ item, folder });
      if (asObject(item).item) visit(item, `${folder}\n${labelOf(item)}`);
    }
  };
  visit(asObject(root).collection ?? root, "");
  return { items: groupBy(placed, ({ item }) => idOf(item) || labelOf(item)), folders };
}

/** The items that `side` moved while `other` deleted them or moved them elsewhere. */
export function conflictingMoves(base: Json, side: Json, other: Json): Set<Json> {
  const [old, mine, theirs] = [indexItems(base), indexItems(side), indexItems(other)];
  const conflicting = new Set<Json>();
  for (const [identity, [origin, ...duplicates]] of old.items) {
    const [moved, ...copies] = mine.items.get(identity) ?? [];
    if (!origin || !moved || duplicates.length + copies.length > 0) continue;
    const folders = (theirs.items.get(identity) ?? []).map(({ folder }) => folder);
    // If the old folder is gone, it may only have been renamed, which is not a move.
    const isMoved = moved.folder !== origin.folder && mine.folders.has(origin.folder);
    const hasLeft =
      !folders.includes(origin.folder) && (folders.length === 0 || theirs.folders.has(origin.folder));
    if (isMoved && hasLeft && !folders.includes(moved.folder)) conflicting.add(moved.item);
  }
  return conflicting;
}
