// Matches the members of an edited map or list with those in the old text, so they keep their formatting.

import { PerseusError } from "../errors";
import {
  asObject,
  asText,
  ExactNumber,
  entriesOf,
  fieldOf,
  hasExplicitOrder,
  isObject,
  type Json,
  type JsonObject,
  keysOf,
  originalOf,
} from "../json/value";
import { align, groupBy } from "../lists";
import { CAPITAL_BOOLEAN, parseYaml } from "./parse";
import { yamlEntriesOf } from "./print";
import type { YamlMember } from "./syntax";

/** A member of the new collection. Without a source it is new. */
export interface MemberMatch {
  key?: string;
  value: Json;
  source?: YamlMember;
  /** The value that the source had. */
  before?: Json;
}

const isNumber = (value: Json | undefined): boolean =>
  typeof value === "number" || value instanceof ExactNumber;

/** Like `sameJson`, but also compares key order if `wanted` has an explicit one. */
export function isSameYamlValue(found: Json | undefined, wanted: Json, checksOrder = true): boolean {
  if (found === wanted) return true;
  if (Array.isArray(wanted)) {
    if (!Array.isArray(found) || found.length !== wanted.length) return false;
    return wanted.every((item, i) => isSameYamlValue(found[i], item, checksOrder));
  }
  if (!isObject(wanted)) {
    return isNumber(found) && isNumber(wanted) && asText(found) === asText(wanted);
  }
  if (!isObject(found)) return false;
  const [have, want] = [entriesOf(found), entriesOf(wanted)];
  const isOrdered = checksOrder && hasExplicitOrder(wanted);
  return (
    have.length === want.length &&
    want.every(
      ([key, value], i) =>
        (!isOrdered || have[i]?.[0] === key) && isSameYamlValue(fieldOf(found, key), value, checksOrder),
    )
  );
}

/** Whether `text` is valid YAML for `value`, in any key order. */
export function parsesTo(text: string, value: Json): boolean {
  try {
    return isSameYamlValue(parseYaml(text, ""), value, false);
  } catch (error) {
    if (error instanceof PerseusError) return false;
    throw error;
  }
}

const isCollection = (value: Json | undefined): boolean => Array.isArray(value) || isObject(value);

function matchList(members: YamlMember[], before: Json[], after: Json[]): MemberMatch[] {
  const sources = align(before, after, [originalOf, (item) => JSON.stringify(item)]);
  return after.map((value, i) => {
    const at = sources[i] ?? -1;
    const old = before[at];
    // An unrelated map at the same index does not inherit the old comments.
    const isUnrelated =
      isObject(value) &&
      isObject(old) &&
      originalOf(value) !== old &&
      !isSameYamlValue(old, value) &&
      !entriesOf(value).some(([key, field]) => isSameYamlValue(fieldOf(old, key), field));
    return isUnrelated ? { value } : { value, source: members[at], before: old };
  });
}

/** Keeps existing keys in their old order. Each new key follows the key that precedes it in `keys`. */
function inOldOrder(oldKeys: string[], keys: string[]): string[] {
  const runs = new Map<string, string[]>(oldKeys.map((key) => [key, []]));
  const leading: string[] = [];
  let run = leading;
  for (const key of keys) {
    run = runs.get(key) ?? run;
    run.push(key);
  }
  return [...leading, ...[...runs.values()].flat()];
}

/** Treats a new key as a rename of a removed key with the same value, or of a scalar at the same position. */
function matchRenamedKeys(matches: MemberMatch[], members: YamlMember[], before: JsonObject): void {
  const removed = new Set(members.filter(({ isMerge }) => !isMerge));
  for (const { source } of matches) if (source) removed.delete(source);
  const oldValueOf = (member: YamlMember): Json | undefined => fieldOf(before, asText(member.key?.value));
  const rename = (match: MemberMatch, source: YamlMember | undefined): void => {
    if (!source || !removed.delete(source)) return;
    // `False` is a boolean only under some keys, so it is printed again after a rename.
    const isAmbiguous = source.node.form === "plain" && CAPITAL_BOOLEAN.test(asText(source.node.value));
    Object.assign(match, { source, before: isAmbiguous ? undefined : oldValueOf(source) });
  };
  const nextOf = new Map(members.map((member, i) => [members[i - 1], member]));
  const matchByPosition = (fits: (old: Json | undefined, value: Json) => boolean): void => {
    for (const [i, match] of matches.entries()) {
      const previous = matches[i - 1]?.source;
      if (match.source || (i > 0 && !previous)) continue;
      const source = nextOf.get(previous);
      if (source && fits(oldValueOf(source), match.value)) rename(match, source);
    }
  };
  if (removed.size === 0) return;
  matchByPosition((old, value) => originalOf(value) === old || isSameYamlValue(old, value));
  const byValue = groupBy(removed, (member) => JSON.stringify(oldValueOf(member)));
  for (const match of matches) {
    if (!match.source) rename(match, byValue.get(JSON.stringify(originalOf(match.value)))?.shift());
  }
  matchByPosition((old, value) => !isCollection(old) && !isCollection(value));
}

function matchMap(members: YamlMember[], before: JsonObject, after: JsonObject): MemberMatch[] {
  const own = new Map(members.filter((m) => !m.isMerge).map((m) => [asText(m.key?.value), m]));
  const keysInOldOrder = inOldOrder(keysOf(before), keysOf(after));
  const keys = hasExplicitOrder(after) ? keysOf(after) : keysInOldOrder;
  let matches = keys.map(
    (key): MemberMatch => ({
      key,
      value: after[key] as Json,
      source: own.get(key),
      before: fieldOf(before, key),
    }),
  );

  // `<<` is kept if all its keys remain, in the same order. Otherwise the merged keys are written out.
  const merge = members.find(({ isMerge }) => isMerge);
  const mergedKeys = new Set(merge ? [merge.node.value].flat().flatMap(keysOf) : []);
  const keepsMergedKeys = [...mergedKeys].every((key) => fieldOf(after, key) !== undefined);
  if (merge && keepsMergedKeys && keys.every((key, i) => key === keysInOldOrder[i])) {
    const added = matches.filter((match) => !match.source && !isSameYamlValue(match.before, match.value));
    const kept = members.flatMap((source) =>
      source === merge
        ? [{ key: "<<", value: merge.node.value, source, before: merge.node.value }]
        : matches.filter((match) => match.source === source),
    );
    matches = [...kept, ...added];
  }
  matchRenamedKeys(matches, members, before);
  return matches;
}

/** Whether both are non-empty collections of the same type, so that members can be edited one by one. */
export function canEditMembers(before: Json | undefined, after: Json): boolean {
  if (Array.isArray(before) !== Array.isArray(after)) return false;
  return yamlEntriesOf(before ?? null).length > 0 && yamlEntriesOf(after).length > 0;
}

export function matchMembers(members: YamlMember[], before: Json | undefined, after: Json): MemberMatch[] {
  return Array.isArray(after)
    ? matchList(members, before as Json[], after)
    : matchMap(members, asObject(before), asObject(after));
}
