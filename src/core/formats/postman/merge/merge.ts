// A three-way merge of collections. It is done twice, once with each side winning every conflict:
// the merge is clean if both give the same, and otherwise their difference is the conflict.

import { messageOf } from "../../../base/errors";
import { parseExactJson } from "../../../base/json/parse";
import { rewriteJson } from "../../../base/json/rewrite";
import {
  asObject,
  fieldOf,
  isObject,
  type Json,
  type JsonObject,
  sameJson,
  withFields,
} from "../../../base/json/value";
import { rawUrl, readUrl } from "../fields/url";
import { mergeEventsWithChecks } from "./checks";
import { conflictingMoves } from "./conflicting-moves";
import { applyEditsToMoved, editedMoves } from "./edited-moves";
import { mergeLines, withConflictMarkers } from "./lines";
import { type Merge, mergeLists, type Side, type Versions } from "./merge-lists";

function isListOf<T extends Json>(
  value: Json | undefined,
  fits: (element: Json) => element is T,
): value is T[] {
  return Array.isArray(value) && value.every(fits);
}

function isText(value: Json): value is string {
  return typeof value === "string";
}

function mergeObjects(base: JsonObject, ours: JsonObject, theirs: JsonObject, winner: Side): JsonObject {
  const keys = new Set([...Object.keys(ours), ...Object.keys(theirs)]);
  const merged = [...keys].map((key) => [
    key,
    mergeValues(
      { base: fieldOf(base, key), ours: fieldOf(ours, key), theirs: fieldOf(theirs, key) },
      winner,
      key,
    ),
  ]);
  return withFields(ours, Object.fromEntries(merged));
}

/** `raw` repeats the URL's parts, so it is rebuilt from them when both sides changed the URL. */
function mergeUrls(base: JsonObject, ours: JsonObject, theirs: JsonObject, winner: Side): JsonObject {
  const rawOf = (stored: JsonObject): string => rawUrl(readUrl(stored));
  const merged = mergeObjects(base, ours, theirs, winner);
  const isDerived = [ours, theirs].every((url) => url.host && url.raw === rawOf(url));
  return isDerived ? withFields(merged, { raw: rawOf(merged) }) : merged;
}

function mergeValues(versions: Versions, winner: Side, key = ""): Json | undefined {
  const { base, ours, theirs } = versions;
  if (sameJson(ours, theirs) || sameJson(base, theirs)) return ours;
  const merge: Merge = (each) => mergeValues(each, winner);
  const events = key === "event" && !sameJson(base, ours) && mergeEventsWithChecks(versions, winner, merge);
  if (events) return events.event;
  // Merge into our objects and lists even if only they changed, to keep our formatting.
  if (isObject(ours) && isObject(theirs) && (isObject(base) || (base === undefined && key !== "url"))) {
    return (key === "url" ? mergeUrls : mergeObjects)(asObject(base), ours, theirs, winner);
  }
  const old = base ?? [];
  if (isListOf(old, isObject) && isListOf(ours, isObject) && isListOf(theirs, isObject)) {
    const merged = mergeLists(old, ours, theirs, winner, merge);
    return sameJson(base, ours) && !sameJson(merged, theirs) ? theirs : merged;
  }
  if (sameJson(base, ours)) return theirs;
  const isScript =
    key === "exec" && isListOf(base, isText) && isListOf(ours, isText) && isListOf(theirs, isText);
  return (isScript && mergeLines(base, ours, theirs)) || versions[winner];
}

interface Merged {
  text: string;
  /** Why the text holds conflict markers. */
  conflict?: string;
}

/** Merges into the text of `ours`. An empty base means that both sides added the file. */
export function mergeCollections(baseText: string, oursText: string, theirsText: string): Merged {
  if (theirsText === oursText || theirsText === baseText) return { text: oursText };
  let base: Json, ours: Json, theirs: Json;
  try {
    base = baseText.trim() === "" ? {} : parseExactJson(baseText, "base");
    [ours, theirs] = [parseExactJson(oursText, "ours"), parseExactJson(theirsText, "theirs")];
  } catch (error) {
    if (oursText === baseText) return { text: theirsText };
    return {
      text: withConflictMarkers(oursText, theirsText),
      conflict: `Cannot merge request by request: ${messageOf(error)}`,
    };
  }
  const sides = { ours, theirs };
  const moves = editedMoves(base, sides);
  const mergeFor = (winner: Side, loser: Side): Json => {
    const dropped = conflictingMoves(base, sides[loser], sides[winner]);
    for (const { moved } of moves) dropped.delete(moved);
    const merge: Merge = (versions) => mergeValues(versions, winner);
    return merge({ base, ...applyEditsToMoved(sides, moves, dropped, merge) }) ?? null;
  };
  const [oursWinning, theirsWinning] = [mergeFor("ours", "theirs"), mergeFor("theirs", "ours")];
  const text = rewriteJson(oursText, ours, oursWinning);
  if (sameJson(oursWinning, theirsWinning)) return { text };
  return {
    text: withConflictMarkers(text, rewriteJson(oursText, ours, theirsWinning)),
    conflict: "Both sides changed the same thing. Choose between the conflict markers.",
  };
}
