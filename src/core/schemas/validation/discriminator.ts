// Reads which schema each value of a discriminator selects.

import { asText, type Json, parseJsonOrString } from "../../base/json/value";
import { groupBy } from "../../base/lists";
import { includedRules, type Rule, type Rules } from "../../base/schema/rule";
import { childOf, childrenOf, type LocatedValue } from "../../base/structured/located";
import { keywordError } from "./dialect";

export interface Discriminator {
  property: string;
  cases: { values: Json[]; target: LocatedValue | Error }[];
  /** The mapping lists every choice, so any other value is wrong. */
  isExhaustive: boolean;
  /** The schema for a value that is absent or unknown. */
  fallback?: LocatedValue | Error;
}

/** A broken `$ref` is left out here, and reported where it is translated. */
export function rulesMergedInto(rule: Rule): Rule[] {
  try {
    return includedRules([rule]);
  } catch {
    return [rule];
  }
}

/** The definitions next to `base` that extend it, directly or not. */
function subtypesOf(base: Rule, rules: Rules): Rule[] {
  return base.siblings
    .map((at) => rules.ruleAt(at))
    .filter((rule) => rule.list("allOf").length > 0 && rulesMergedInto(rule).includes(base));
}

function brokenMapping(at: LocatedValue): Error {
  return keywordError(at, `the mapping "${asText(at.value)}" leads nowhere. Correct it.`);
}

/** Swagger 2.0 has no mapping, so generators added keywords of their own. */
function implicitValueOf({ keywords, name }: Rule): string {
  return asText(keywords["x-discriminator-value"] ?? keywords["x-ms-discriminator-value"] ?? name);
}

export function discriminatorOf(rule: Rule, rules: Rules): Discriminator | undefined {
  const property = rule.discriminator;
  if (property === undefined) return undefined;
  const mapping = new Map(rule.mapping);
  const branches = [...rule.list("oneOf"), ...rule.list("anyOf")];
  const named =
    branches.length > 0 ? branches.flatMap(({ target }) => target ?? []) : [rule, ...subtypesOf(rule, rules)];
  const targets = new Map([...named.map((each) => [implicitValueOf(each), each] as const), ...mapping]);
  const written = childrenOf(childOf(rule.at, "discriminator", "mapping"));
  const broken = written
    .filter(([value]) => !mapping.has(value))
    .map(([value, at]) => ({ values: [value], target: brokenMapping(at) }));
  const cases = [...groupBy(targets, ([, { id }]) => String(id)).values()].map((entries) => ({
    // The keys of a mapping are text, even if the property is a number.
    values: [...new Set(entries.flatMap(([value]) => [value, parseJsonOrString(value)]))],
    target: (entries[0] as [string, Rule])[1].at,
  }));
  const mapped = new Set<Rule | undefined>(mapping.values());
  const writtenDefault = childOf(rule.at, "discriminator", "defaultMapping");
  const hasDefault = writtenDefault.value !== undefined;
  return {
    property,
    cases: [...cases, ...broken],
    fallback: hasDefault ? (rule.defaultMapping?.at ?? brokenMapping(writtenDefault)) : undefined,
    isExhaustive: written.length > 0 && !hasDefault && branches.every(({ target }) => mapped.has(target)),
  };
}
