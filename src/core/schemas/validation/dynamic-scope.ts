// Resolves `$dynamicRef` and `$recursiveRef`, whose targets depend on how a schema was reached.

import { asObject, type Json } from "../../base/json/value";
import { memoized } from "../../base/memo";
import { findTarget, requireTarget } from "../../base/schema/refs";
import { childEntries } from "../../base/schema/values";
import type { StructuredFile } from "../../base/structured/file";
import type { LocatedValue } from "../../base/structured/located";
import { splitOnce } from "../../base/text";

/** The outermost schema for each dynamic anchor. `$recursiveAnchor` has the empty name. */
export type DynamicScope = ReadonlyMap<string, LocatedValue>;

function anchorNameOf(value: Json | undefined): string | undefined {
  const { $dynamicAnchor, $recursiveAnchor } = asObject(value);
  if (typeof $dynamicAnchor === "string") return $dynamicAnchor;
  return $recursiveAnchor === true ? "" : undefined;
}

const anchorNamesIn = memoized((file: StructuredFile): string[] => {
  if (!/\$(?:dynamic|recursive)Anchor/.test(file.text)) return [];
  const values = new Set([file.value]);
  for (const value of values) for (const [, child] of childEntries(value)) values.add(child);
  return [...new Set([...values].flatMap((value) => anchorNameOf(value) ?? []))];
});

/** Adds the anchors of the resource that holds `at`. */
export function enterScope(scope: DynamicScope, at: LocatedValue): DynamicScope {
  const added = anchorNamesIn(at.file).flatMap((name): [string, LocatedValue][] => {
    const anchor = scope.has(name) ? undefined : findTarget(at, `#${name}`);
    return anchor && anchorNameOf(anchor.value) === name ? [[name, anchor]] : [];
  });
  return added.length > 0 ? new Map([...scope, ...added]) : scope;
}

export function targetInScope(scope: DynamicScope, from: LocatedValue, ref: string): LocatedValue {
  const target = requireTarget(from, ref);
  const [, name = ""] = splitOnce(ref, "#");
  return (anchorNameOf(target.value) === name && scope.get(name)) || target;
}
