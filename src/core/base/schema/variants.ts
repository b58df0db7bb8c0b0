// Which variants of a union a value is meant to be, and what to say when it fits none.

import { isObject, type Json, type JsonObject } from "../json/value";
import { type Mismatch, missingField, wrong, wrongType, wrongValue } from "./mismatch";
import type { Matcher } from "./patterns";
import type { Schema } from "./schema";
import { hasVariable, isEqual, membersOf } from "./values";

/** All the values that fit, if they can be listed. */
export function listedValues(schema: Schema): Json[] | undefined {
  const lists = schema.variants.map(
    ({ values, types }) => values ?? (types?.join() === "null" ? [null] : undefined),
  );
  return lists.includes(undefined) ? undefined : (lists as Json[][]).flat();
}

/** The values that a discriminator gives a variant's property, unless the property's own list denies them. */
export function tagValues(variant: Schema, key: string, matcher: Matcher): string[] | undefined {
  const tag = variant.tags.findLast(({ property }) => property === key);
  const listed = tag && listedValues(variant.property(key, matcher));
  const values = tag?.values.filter((value) => !listed || listed.includes(value));
  return values?.length ? values : undefined;
}

export interface Narrowed {
  variants: Schema[];
  /** Why none is left. */
  mismatch?: Mismatch;
}

function narrowByKey(variants: Schema[], key: string, value: Json, matcher: Matcher): Narrowed {
  const tags = variants.map((variant) => tagValues(variant, key, matcher));
  const tagged = variants.filter((_, index) => tags[index]?.includes(value as string));
  if (tagged.length > 0) return { variants: tagged };
  const lists = variants.map((variant, index) => {
    const isMapped = variant.tags.some(({ property, isMapped }) => property === key && isMapped);
    if (isMapped && tags[index] && !variant.tags.some(({ values }) => values.includes(value as string)))
      return variant.rules.some(({ name }) => name === value) ? undefined : tags[index];
    return variant.names.has(key) ? listedValues(variant.property(key, matcher)) : undefined;
  });
  const left = variants.filter((_, index) => lists[index]?.some((each) => isEqual(each, value)) !== false);
  if (left.length === 0)
    return { variants: [], mismatch: { ...wrongValue(lists.flat() as Json[], value), path: [key] } };
  return { variants: left };
}

/** Leaves out the variants that the value's type, its discriminator or a constant field rules out. */
export function narrow(schema: Schema, value: Json, matcher: Matcher): Narrowed {
  let variants = schema.variants.filter((variant) => variant.takes(value));
  if (variants.length === 0)
    return {
      variants,
      mismatch: wrongType(
        schema.variants.flatMap(({ types }) => types ?? []),
        value,
      ),
    };
  if (!isObject(value) || variants.length === 1) return { variants };
  // The key with the most say goes first, so that a slip in another does not hide the variant.
  const say = (key: string): number =>
    variants.filter(
      (each) =>
        each.tags.some(({ property }) => property === key) ||
        (each.names.has(key) && each.property(key, matcher).values?.length === 1),
    ).length;
  const keys = membersOf(value)
    .filter(([, member]) => typeof member !== "object" && !hasVariable(member))
    .map(([key, member]) => ({ key, member, say: say(key) }))
    .filter(({ say }) => say > 0)
    .sort((a, b) => b.say - a.say);
  for (const { key, member } of keys) {
    if (variants.length === 1) break;
    const narrowed = narrowByKey(variants, key, member, matcher);
    if (narrowed.mismatch) return narrowed;
    variants = narrowed.variants;
  }
  return { variants };
}

export function withHighest<T>(items: readonly T[], score: (item: T) => number): T[] {
  const scores = items.map(score);
  const best = Math.max(...scores);
  return items.filter((_, index) => scores[index] === best);
}

/** How many of an object's keys the variant declares. */
export function familiarity(variant: Schema, value: Json): number {
  return isObject(value) ? Object.keys(value).filter((key) => variant.names.has(key)).length : 0;
}

/** The mismatches that every list has. */
export function shared(lists: readonly Mismatch[][]): Mismatch[] {
  const textOf = ({ path, message }: Mismatch): string => JSON.stringify([path, message]);
  const [first = [], ...others] = lists;
  const sets = others.map((list) => new Set(list.map(textOf)));
  return first.filter((mismatch) => sets.every((set) => set.has(textOf(mismatch))));
}

/** One mismatch for several variants, given the first of each. */
export function summarize(firsts: Mismatch[], root: Json): Mismatch {
  const { path = [] } = firsts[0] ?? {};
  const vague = wrong("This fits none of the forms that are allowed here.");
  if (firsts.some((each) => each.path.join() !== path.join())) return vague;
  const value = path.reduce((at, key) => (at as JsonObject)[key] as Json, root);
  const wants = firsts.map((each) => each.wants ?? {});
  const fields = wants.flatMap((each) => ("field" in each ? [each.field as string] : []));
  if (fields.length === firsts.length) return { ...missingField(...fields), path };
  const all = <T>(key: string): T[] | undefined =>
    wants.every((each) => key in each)
      ? wants.flatMap((each) => (each as Record<string, T[]>)[key] ?? [])
      : undefined;
  const [types, values] = [all<Parameters<typeof wrongType>[0][0]>("types"), all<Json>("values")];
  return { ...(types ? wrongType(types, value) : values ? wrongValue(values, value) : vague), path };
}
