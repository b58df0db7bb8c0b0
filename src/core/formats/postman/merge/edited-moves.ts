// If one side moved an item to another folder and the other side edited it, this applies the edit at the new place.
// That happens before the merge, which works folder by folder and then sees a plain move.
import {
  asObject,
  isObject,
  type Json,
  type JsonObject,
  objectsIn,
  sameJson,
  withFields,
} from "../../../base/json/value";
import { idOf } from "../fields/item";
import { labelOf, matchElements, signatureOf } from "./match";
import type { Merge, Side } from "./merge-lists";

type Sides = Record<Side, Json>;

interface EditedMove {
  mover: Side;
  base: JsonObject;
  /** The item as the moving side has it, and as the other side has it. */
  moved: JsonObject;
  edited: JsonObject;
}

const collectionIn = (file: Json): JsonObject => asObject(asObject(file).collection ?? file);

const descendantsOf = (folder: JsonObject): JsonObject[] =>
  objectsIn(folder.item).flatMap((each) => [each, ...descendantsOf(each)]);

/** What happened to the base's items on one side. */
interface ItemChanges {
  stayed: Map<JsonObject, JsonObject>;
  moved: Map<JsonObject, JsonObject>;
  unsure: Set<JsonObject>;
  /** The items that were added or moved to their folder. */
  arrivals: JsonObject[];
}

function itemChangesOf(base: Json, side: Json): ItemChanges {
  const changes: ItemChanges = { stayed: new Map(), moved: new Map(), unsure: new Set(), arrivals: [] };
  const departures: JsonObject[] = [];
  const visit = (was: JsonObject, is: JsonObject): void => {
    const [before, after] = [objectsIn(was.item), objectsIn(is.item)];
    const { to, unsure } = matchElements(before, after);
    for (const [from, item] of before.entries()) {
      const match = after[to[from] ?? -1];
      if (match) changes.stayed.set(item, match);
      else departures.push(item, ...descendantsOf(item));
      if (match && unsure.has(from)) changes.unsure.add(item);
      if (match && item.item) visit(item, match);
    }
    const taken = new Set(to);
    for (const [index, item] of after.entries())
      if (!taken.has(index)) changes.arrivals.push(item, ...descendantsOf(item));
  };
  visit(collectionIn(base), collectionIn(side));

  const { to, unsure } = matchElements(departures, changes.arrivals);
  for (const [from, item] of departures.entries()) {
    const match = changes.arrivals[to[from] ?? -1];
    if (!match || unsure.has(from)) continue;
    // A name alone proves nothing: many folders have a "List".
    if (idOf(item) && idOf(match) ? idOf(item) === idOf(match) : signatureOf(item) === signatureOf(match))
      changes.moved.set(item, match);
  }
  return changes;
}

function movesOf(mover: Side, own: ItemChanges, other: ItemChanges): EditedMove[] {
  const otherMoved = new Set(other.moved.values());
  const otherArrivals = new Set(other.arrivals.map(labelOf));
  // If the other side wins a conflict over the new folder, the item must still be in the old one.
  const inConflictingFolder = new Set(
    [...own.stayed].flatMap(([was, is]) => (other.stayed.has(was) ? [] : descendantsOf(is))),
  );
  return [...own.moved].flatMap(([base, moved]) => {
    const edited = other.stayed.get(base);
    if (!edited || other.unsure.has(base) || sameJson(base, edited)) return [];
    const hasMovedChild = descendantsOf(edited).some((item) => otherMoved.has(item));
    return hasMovedChild || inConflictingFolder.has(moved) || otherArrivals.has(labelOf(moved))
      ? []
      : [{ mover, base, moved, edited }];
  });
}

/** The items that one side moved and the other edited. */
export function editedMoves(base: Json, sides: Sides): EditedMove[] {
  const [ours, theirs] = [itemChangesOf(base, sides.ours), itemChangesOf(base, sides.theirs)];
  return [...movesOf("ours", ours, theirs), ...movesOf("theirs", theirs, ours)];
}

/** Returns both sides with each edit applied at the item's new place, and without the `dropped` items. */
export function applyEditsToMoved(
  sides: Sides,
  moves: readonly EditedMove[],
  dropped: ReadonlySet<Json>,
  merge: Merge,
): Sides {
  if (moves.length + dropped.size === 0) return sides;
  const byMoved = new Map<Json, EditedMove>(moves.map((move) => [move.moved, move]));
  const byEdited = new Map<Json, EditedMove>(moves.map((move) => [move.edited, move]));
  const updateChildren = (value: Json): Json => {
    if (!isObject(value)) return value;
    if (isObject(value.collection))
      return withFields(value, { collection: updateChildren(value.collection) });
    if (!Array.isArray(value.item)) return value;
    return withFields(value, { item: value.item.filter((item) => !dropped.has(item)).map(updateItem) });
  };
  const updateItem = (item: Json): Json => {
    const move = byMoved.get(item);
    if (!move) return byEdited.get(item)?.base ?? updateChildren(item);
    const [moved, edited] = [updateChildren(item), updateChildren(move.edited)];
    const [ours, theirs] = move.mover === "ours" ? [moved, edited] : [edited, moved];
    return merge({ base: move.base, ours, theirs }) ?? moved;
  };
  return { ours: updateChildren(sides.ours), theirs: updateChildren(sides.theirs) };
}
