// Resolves JSON Schema references: by pointer, `$anchor` or `$id`, relative to the nearest `$id`.

import { asObject, asText, isObject } from "../json/value";
import { memoized } from "../memo";
import type { StructuredFile } from "../structured/file";
import { childOf, type LocatedValue, refError, resolveRef, rootOf } from "../structured/located";
import { splitOnce } from "../text";

/** A placeholder for the file's own URL, which no real `$id` uses. Its folders leave room for `../`. */
const FILE_BASE = "perseus://file/a/b/c/d/e/f/self";
const DATA_KEYS = new Set(["example", "examples", "const", "enum"]);

export function inSameFile({ file, open }: LocatedValue, path: readonly string[]): LocatedValue {
  return childOf(rootOf(file, open), ...path);
}

/** The base URL for the references inside a schema, which its `$id` may change. */
function baseAfter(base: string, value: unknown): string {
  const { $id, id, type, properties } = asObject(value);
  const own = $id ?? (type || properties ? id : undefined);
  return typeof own === "string" && URL.canParse(own, base)
    ? splitOnce(new URL(own, base).href, "#")[0]
    : base;
}

/** Maps each `$id` and anchor in a file to its path. Most files have none, and are not walked. */
const idPathsIn = memoized((file: StructuredFile): Map<string, string[]> => {
  const paths = new Map<string, string[]>();
  if (!/\$(?:id|anchor|dynamicAnchor)\b|draft-0[34]/.test(file.text)) return paths;
  const seen = new Set<unknown>();
  const walk = (value: unknown, outer: string, path: string[]): void => {
    if (typeof value !== "object" || value === null || seen.has(value)) return;
    seen.add(value);
    const base = baseAfter(outer, value);
    if (!paths.has(base)) paths.set(base, path);
    const { $anchor, $dynamicAnchor, $id, id } = asObject(value);
    for (const anchor of [
      $anchor,
      $dynamicAnchor,
      splitOnce(asText(typeof id === "string" ? id : $id), "#")[1],
    ])
      if (anchor && typeof anchor === "string") paths.set(`${base}#${anchor}`, path);
    for (const [key, child] of Object.entries(value))
      if (!DATA_KEYS.has(key)) walk(child, base, [...path, key]);
  };
  walk(file.value, FILE_BASE, []);
  return paths;
});

function baseAt({ file, open, path }: LocatedValue): string {
  let at = rootOf(file, open);
  let base = baseAfter(FILE_BASE, at.value);
  for (const key of path) {
    at = childOf(at, key);
    const isIgnored = typeof asObject(at.value).$ref === "string" && ignoresRefSiblings(file);
    if (!isIgnored) base = baseAfter(base, at.value);
  }
  return base;
}

/** Returns undefined if the target does not exist. Throws if its file cannot be read. */
export function findTarget(from: LocatedValue, ref: string): LocatedValue | undefined {
  const [address, fragment = ""] = splitOnce(ref, "#");
  const isAnchor = fragment !== "" && !/^(\/|%2f)/i.test(fragment);
  const within = (resource: LocatedValue): LocatedValue | undefined => {
    const path = isAnchor
      ? idPathsIn(resource.file).get(`${baseAt(resource)}#${fragment}`)
      : [...resource.path, ...resolveRef(resource, `#${fragment}`).path];
    const found = path && inSameFile(resource, path);
    return found?.value === undefined ? undefined : found;
  };
  const declared = idPathsIn(from.file);
  const path = declared.size > 0 && declared.get(baseAfter(baseAt(from), { $id: address }));
  const local = path && within(inSameFile(from, path));
  // Bundlers leave pointers that start at the file's root, ignoring any `$id` in between.
  return local || within(resolveRef(from, address));
}

export function requireTarget(from: LocatedValue, ref: string): LocatedValue {
  const target = findTarget(from, ref);
  if (target) return target;
  throw refError(from, `the $ref "${ref}" leads nowhere. Correct it.`);
}

/** Returns undefined if there are several possible targets, since the choice depends on the dynamic scope. */
export function dynamicTarget(
  from: LocatedValue,
  keyword: "$dynamicRef" | "$recursiveRef",
): LocatedValue | undefined {
  const ref = asObject(from.value)[keyword];
  if (typeof ref !== "string" || !ref.startsWith("#")) return undefined;
  if (keyword === "$recursiveRef") {
    const ancestors = from.path.map((_, depth) => inSameFile(from, from.path.slice(0, depth)));
    return ancestors.findLast(({ value }) => asObject(value).$recursiveAnchor === true);
  }
  const target = from.file.text.split("$dynamicAnchor").length <= 2 ? findTarget(from, ref) : undefined;
  // A generic schema has `not` there, as a placeholder that another file overrides.
  return asObject(target?.value).not === undefined ? target : undefined;
}

/** Before draft 2019-09 and OpenAPI 3.1, keywords beside a `$ref` are ignored. */
export function ignoresRefSiblings({ value }: StructuredFile): boolean {
  if (!isObject(value)) return false;
  return (
    value.swagger !== undefined ||
    /^3(\.0|$)/.test(asText(value.openapi)) ||
    /draft-0/.test(asText(value.$schema))
  );
}
