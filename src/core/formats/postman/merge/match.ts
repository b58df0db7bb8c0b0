// Matches the elements of a changed list to those of the old list.

import { compactJson } from "../../../base/json/print";
import { asList, asObject, asText, type Json } from "../../../base/json/value";
import { groupBy } from "../../../base/lists";
import { idOf } from "../fields/item";

export interface Matching {
  /** For each old index, the new one; none if the element is gone. */
  to: (number | undefined)[];
  /** Old elements that may have become any of several new ones. */
  unsure: Set<number>;
}

/** The name of an item or example, the key of a row, or the phase of a script. */
export function labelOf(element: Json | undefined): string {
  const { name, key, listen } = asObject(element);
  return asText(key ?? name ?? listen);
}

/** The content that identifies an element even after a rename. */
export function signatureOf(element: Json | undefined): string {
  const { request, item, value } = asObject(element);
  if (item !== undefined) return asList(item).map(labelOf).join("\n");
  return asText(
    request === undefined ? value : [asObject(request).method ?? null, asObject(request).url ?? request],
  );
}

export function matchElements(before: readonly Json[], after: readonly Json[]): Matching {
  const to = before.map((): number | undefined => undefined);
  const unsure = new Set<number>();
  // The old and the new indexes that have no match yet.
  const [unmatchedOld, unmatchedNew] = [new Set(before.keys()), new Set(after.keys())];
  const pair = (from: number, index: number): void => {
    to[from] = index;
    unmatchedOld.delete(from);
    unmatchedNew.delete(index);
  };
  /** Calls `visit` with the unmatched old and new elements of each key that both lists have. */
  const eachGroup = (
    keyOf: (element: Json | undefined) => string,
    visit: (old: number[], now: number[], key: string) => void,
  ): void => {
    const groups = groupBy(unmatchedNew, (index) => keyOf(after[index]));
    for (const [key, old] of groupBy(unmatchedOld, (from) => keyOf(before[from]))) {
      const now = groups.get(key);
      if (now) visit(old, now, key);
    }
  };
  const pairIfAlone = ([from, ...others]: number[], [index, ...rivals]: number[]): boolean => {
    if (from === undefined || index === undefined || others.length + rivals.length > 0) return false;
    pair(from, index);
    return true;
  };

  eachGroup(idOf, (old, now, id) => id && pairIfAlone(old, now));
  eachGroup(
    (element) => compactJson(element ?? null),
    (old, now) => {
      // If one of several identical elements changed or was removed, we cannot know which.
      if (now.length < old.length) for (const from of old) unsure.add(from);
      for (const [nth, index] of now.slice(0, old.length).entries()) pair(old[nth] ?? 0, index);
    },
  );
  const newSignatures = new Set([...unmatchedNew].map((index) => signatureOf(after[index])));
  eachGroup(labelOf, (old, now) => {
    // If another request now has this one's address, the name may have passed from one to the other.
    const [was, is] = [before[old[0] ?? 0], after[now[0] ?? 0]];
    const isNameReused =
      "request" in asObject(was) &&
      signatureOf(was) !== signatureOf(is) &&
      newSignatures.has(signatureOf(was));
    if (!pairIfAlone(old, now) || isNameReused) for (const from of old) unsure.add(from);
  });
  eachGroup(
    signatureOf,
    (old, now, signature) => signature && !old.some((from) => unsure.has(from)) && pairIfAlone(old, now),
  );
  // A renamed folder matches if it shares items with exactly one old folder.
  const sharesItems = (from: number, index: number): boolean => {
    const labels = new Set(asList(asObject(before[from]).item).map(labelOf));
    return asList(asObject(after[index]).item).some((child) => labels.has(labelOf(child)));
  };
  const folders = (indexes: Set<number>, list: readonly Json[]): number[] =>
    [...indexes].filter((index) => asObject(list[index]).item);
  for (const from of folders(unmatchedOld, before).filter((each) => !unsure.has(each))) {
    const candidates = folders(unmatchedNew, after).filter((index) => sharesItems(from, index));
    pairIfAlone(
      folders(unmatchedOld, before).filter((other) => sharesItems(other, candidates[0] ?? -1)),
      candidates,
    );
  }
  // An unmatched element may have been renamed and edited: a row at the same index, an item anywhere.
  const mayBeSame = (from: number, index: number): boolean => !(idOf(before[from]) && idOf(after[index]));
  for (let from = 0, place = 0; from < before.length; from++) {
    if (unmatchedOld.has(from)) {
      const candidates =
        "name" in asObject(before[from]) ? [...unmatchedNew] : unmatchedNew.has(place) ? [place] : [];
      if (candidates.some((index) => mayBeSame(from, index))) unsure.add(from);
    }
    place = (to[from] ?? place - 1) + 1;
  }
  return { to, unsure };
}
