// A three-way merge of lists of objects, such as items or headers.

import { asObject, type Json, sameJson } from "../../../base/json/value";
import { groupBy } from "../../../base/lists";
import { idOf } from "../fields/item";
import { labelOf, type Matching, matchElements } from "./match";

export type Side = "ours" | "theirs";

/** One element in its three versions; a missing one was not there yet, or was deleted. */
export type Versions = Partial<Record<Side | "base", Json>>;

export type Merge = (versions: Versions) => Json | undefined;

/** An element of the merged list. */
interface Slot extends Versions {
  isUnsure?: boolean;
}

/** Maps each element of a side to the slot of its base element, or to a new slot. */
function slotsOf(
  elements: readonly Json[],
  side: Side,
  { to, unsure }: Matching,
  baseSlots: readonly Slot[],
): Slot[] {
  const slots = elements.map((element): Slot => ({ [side]: element }));
  for (const [from, slot] of baseSlots.entries()) {
    const index = to[from];
    if (unsure.has(from)) slot.isUnsure = true;
    if (index !== undefined) slots[index] = Object.assign(slot, { [side]: elements[index] });
  }
  return slots;
}

/** Elements that both sides added under one name become one, unless their ids differ. */
function joinAdditions(ours: readonly Slot[], theirs: Slot[]): void {
  const isNew = (slot: Slot): boolean => slot.base === undefined;
  const added = groupBy(ours.filter(isNew), (slot) => labelOf(slot.ours));
  const mayBeSame = (a?: Json, b?: Json): boolean => !idOf(a) || !idOf(b) || idOf(a) === idOf(b);
  for (const fits of [sameJson, mayBeSame]) {
    for (const [index, slot] of theirs.entries()) {
      const element = slot.theirs;
      if (!isNew(slot) || slot.ours !== undefined) continue;
      const counterpart = added
        .get(labelOf(element))
        ?.find((each) => each.theirs === undefined && fits(each.ours, element));
      if (counterpart) theirs[index] = Object.assign(counterpart, { theirs: element });
    }
  }
}

function isReordered(slots: readonly Slot[], baseSlots: readonly Slot[]): boolean {
  const isKept = (slot: Slot): boolean =>
    slot.base !== undefined && slot.ours !== undefined && slot.theirs !== undefined;
  const order = baseSlots.filter(isKept);
  return slots.filter(isKept).some((slot, i) => slot !== order[i]);
}

/** `lead` sets the order. Each other slot goes after its predecessor in `rest`, and after `lead`'s additions there. */
function interleave(lead: readonly Slot[], rest: readonly Slot[]): Slot[] {
  const [inLead, inRest] = [new Set(lead), new Set(rest)];
  const followers = new Map<Slot | undefined, Slot[]>();
  let anchor: Slot | undefined;
  for (const slot of rest) {
    if (inLead.has(slot)) anchor = slot;
    else if (!followers.get(anchor)?.push(slot)) followers.set(anchor, [slot]);
  }
  let waiting = followers.get(undefined) ?? [];
  const merged = lead.flatMap((slot) => {
    if (!inRest.has(slot)) return [slot];
    const before = waiting;
    waiting = followers.get(slot) ?? [];
    return [...before, slot];
  });
  return [...merged, ...waiting];
}

/** Merges element by element. `winner` decides conflicts. */
export function mergeLists(base: Json[], ours: Json[], theirs: Json[], winner: Side, merge: Merge): Json[] {
  const baseSlots = base.map((element): Slot => ({ base: element }));
  const slots = {
    ours: slotsOf(ours, "ours", matchElements(base, ours), baseSlots),
    theirs: slotsOf(theirs, "theirs", matchElements(base, theirs), baseSlots),
  };
  joinAdditions(slots.ours, slots.theirs);

  // If a match is unsure and both sides changed elements of that name, they cannot be merged one by one.
  const unsureLabels = new Set(
    baseSlots.filter(({ isUnsure }) => isUnsure).map((slot) => labelOf(slot.base)),
  );
  const named = (list: Json[], label: string): Json[] => list.filter((element) => labelOf(element) === label);
  const conflictingLabels = new Set(
    [...unsureLabels].filter((label) =>
      [ours, theirs].every((list) => !sameJson(named(list, label), named(base, label))),
    ),
  );
  const isUnmatchedOnBothSides = baseSlots.some(
    (slot) => slot.isUnsure && slot.ours === undefined && slot.theirs === undefined,
  );
  const isConflict = (slot: Slot): boolean =>
    conflictingLabels.has(labelOf(slot.base ?? slot.ours ?? slot.theirs)) ||
    (isUnmatchedOnBothSides && slot.base === undefined);

  const usesTheirOrder =
    isReordered(slots.theirs, baseSlots) && (winner === "theirs" || !isReordered(slots.ours, baseSlots));
  const ordered = usesTheirOrder
    ? interleave(slots.theirs, slots.ours)
    : interleave(slots.ours, slots.theirs);
  const resolve = (slot: Slot): Json | undefined => {
    // A folder that both sides added gets the items of both.
    const isShared = slot.base !== undefined || [slot.ours, slot.theirs].every((each) => asObject(each).item);
    if (isConflict(slot)) return slot[sameJson(slot.ours, slot.theirs) ? "ours" : winner];
    if (isShared) return merge(slot);
    return sameJson(slot.ours, slot.theirs) ? slot.ours : (slot[winner] ?? slot.ours ?? slot.theirs);
  };
  return ordered.map(resolve).filter((element) => element !== undefined);
}
