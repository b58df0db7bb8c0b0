// Selects the variants of a union that a value may belong to, and merges their errors if it matches none.

import { fieldOf, isObject, type Json, type JsonObject } from "../json/value";
import { groupBy } from "../lists";
import { memoized } from "../memo";
import { type Mismatch, missingField, NO_VARIANT_FITS, wrongType, wrongValue } from "./mismatch";
import { PatternMatcher } from "./patterns";
import type { Schema } from "./schema";
import { hasVariable, isEqual, schemaTypeOf } from "./values";

const MAX_REMEMBERED = 200;
const MAX_SIGNATURE_LENGTH = 200;

/** All the values that fit, if they can be listed. */
export function listedValues(schema: Schema): Json[] | undefined {
  const lists = schema.variants.map(({ values, isNull }) => values ?? (isNull ? [null] : undefined));
  return lists.includes(undefined) ? undefined : (lists as Json[][]).flat();
}

/** Returns the discriminator values that select this variant and that the property's enum allows. */
export function discriminatorValues(
  variant: Schema,
  key: string,
  matcher: PatternMatcher,
): string[] | undefined {
  const tag = variant.discriminatorTags.findLast(({ property }) => property === key);
  const listed = tag && listedValues(variant.property(key, matcher));
  const values = tag?.values.filter((value) => !listed || listed.includes(value));
  return values?.length ? values : undefined;
}

interface Narrowed {
  variants: Schema[];
  /** Set if no variant is left. */
  mismatch?: Mismatch;
}

function narrowByKey(variants: Schema[], key: string, value: Json, matcher: PatternMatcher): Narrowed {
  const tags = variants.map((variant) => discriminatorValues(variant, key, matcher));
  const tagged = variants.filter((_, index) => tags[index]?.includes(value as string));
  if (tagged.length > 0) return { variants: tagged };
  const lists = variants.map((variant, index) => {
    const isMapped = variant.discriminatorTags.some(
      ({ property, isFromMapping }) => property === key && isFromMapping,
    );
    if (
      isMapped &&
      tags[index] &&
      !variant.discriminatorTags.some(({ values }) => values.includes(value as string))
    )
      return variant.rules.some(({ name }) => name === value) ? undefined : tags[index];
    return variant.names.has(key) ? listedValues(variant.property(key, matcher)) : undefined;
  });
  const left = variants.filter((_, index) => lists[index]?.some((each) => isEqual(each, value)) !== false);
  if (left.length === 0)
    return { variants: [], mismatch: { ...wrongValue(lists.flat() as Json[], value), path: [key] } };
  return { variants: left };
}

/**
 * The keys that distinguish variants. The most used comes first, so a typo in another one hides no variant.
 */
const distinguishingKeys = memoized(({ variants }: Schema): string[] => {
  const matcher = new PatternMatcher();
  const keys = variants.flatMap((variant) => [
    ...new Set([
      ...variant.discriminatorTags.map(({ property }) => property),
      ...[...variant.names].filter((name) => variant.property(name, matcher).values?.length === 1),
    ]),
  ]);
  return [...groupBy(keys, (key) => key)].sort(([, a], [, b]) => b.length - a.length).map(([key]) => key);
});

const narrowings = memoized((_: Schema) => new Map<string, Narrowed>());

function narrowBy(
  schema: Schema,
  value: Json,
  constants: [string, Json][],
  matcher: PatternMatcher,
): Narrowed {
  let variants = schema.variants.filter((variant) => variant.allowsTypeOf(value));
  if (variants.length === 0) {
    const types = schema.variants.flatMap((variant) => variant.types ?? []);
    return { variants, mismatch: wrongType(types, value) };
  }
  for (const [key, member] of constants) {
    if (variants.length === 1) break;
    const narrowed = narrowByKey(variants, key, member, matcher);
    if (narrowed.mismatch) return narrowed;
    variants = narrowed.variants;
  }
  return { variants };
}

/** Leaves out the variants that the value's type, its discriminator or a constant field rules out. */
export function narrow(schema: Schema, value: Json, matcher: PatternMatcher): Narrowed {
  const keys = isObject(value) && schema.variants.length > 1 ? distinguishingKeys(schema) : [];
  const constants = keys.flatMap((key): [string, Json][] => {
    const member = fieldOf(value as JsonObject, key);
    return member === undefined || typeof member === "object" || hasVariable(member) ? [] : [[key, member]];
  });
  const known = narrowings(schema);
  const signature = schemaTypeOf(value) + JSON.stringify(constants);
  const narrowed = known.get(signature) ?? narrowBy(schema, value, constants, matcher);
  if (known.size < MAX_REMEMBERED && signature.length < MAX_SIGNATURE_LENGTH) known.set(signature, narrowed);
  return narrowed;
}

export function highestScoring<T>(items: readonly T[], score: (item: T, index: number) => number): T[] {
  const scores = items.map(score);
  const best = Math.max(...scores);
  return items.filter((_, index) => scores[index] === best);
}

/** How many of an object's keys the variant declares. */
export function declaredKeyCount(variant: Schema, value: Json): number {
  return isObject(value) ? Object.keys(value).filter((key) => variant.names.has(key)).length : 0;
}

/** The mismatches that every list has. */
export function commonMismatches(lists: readonly Mismatch[][]): Mismatch[] {
  const keyOf = ({ path, message }: Mismatch): string => JSON.stringify([path, message]);
  const [first = [], ...others] = lists;
  const sets = others.map((list) => new Set(list.map(keyOf)));
  return first.filter((mismatch) => sets.every((set) => set.has(keyOf(mismatch))));
}

/** Merges one mismatch from each of several variants. */
export function mergeMismatches(mismatches: Mismatch[], root: Json): Mismatch {
  const { path = [] } = mismatches[0] ?? {};
  if (mismatches.some((each) => each.path.join() !== path.join())) return NO_VARIANT_FITS;
  const value = path.reduce((at, key) => (at as JsonObject)[key] as Json, root);
  const all = mismatches.map(({ expected = {} }) => expected);
  const fields = all.flatMap(({ field }) => field ?? []);
  const types = all.flatMap((each) => each.types ?? []);
  const values = all.flatMap((each) => each.values ?? []);
  if (fields.length === all.length) return { ...missingField(...fields), path };
  if (all.every((each) => each.types)) return { ...wrongType(types, value), path };
  return { ...(all.every((each) => each.values) ? wrongValue(values, value) : NO_VARIANT_FITS), path };
}

/**
 * Of each variant's mismatches, reports those of the variants that came closest: they fail deepest in the
 * value, up to `maxDepth`, and in the fewest places.
 */
export function closestMismatches(lists: readonly Mismatch[][], maxDepth: number, root: Json): Mismatch[] {
  const deepest = highestScoring(lists, (found) =>
    Math.min(...found.map(({ path }) => path.length), maxDepth),
  );
  const closest = highestScoring(deepest, (found) => -found.length);
  const common = commonMismatches(closest);
  const firsts = closest.map(([first]) => first as Mismatch);
  return common.length > 0 ? common : [mergeMismatches(firsts, root)];
}
