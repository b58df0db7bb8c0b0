// Validates a value against a schema, and reports nothing when it is unsure. vscode-json-languageservice and
// openapi-sampler are not used: they need a dereferenced schema, which takes seconds, do not know variables,
// and do not bound their work. The sampler also does not validate its output.

import { asObject, isObject, type Json, type JsonObject } from "../json/value";
import { memoized } from "../memo";
import type { LocatedValue } from "../structured/located";
import { closestName } from "./closest-name";
import { checkLimits } from "./limits";
import {
  DUPLICATE_ITEM,
  type Mismatch,
  mismatchOf,
  missingField,
  quoted,
  shorten,
  unknownField,
  wrongType,
  wrongValue,
} from "./mismatch";
import { insideSlashes, PatternMatcher } from "./patterns";
import type { Rule } from "./rule";
import { Schema } from "./schema";
import { canonicalJson, childEntries, hasVariable, isEqual } from "./values";
import { closestMismatches, commonMismatches, declaredKeyCount, highestScoring, narrow } from "./variants";

const MAX_MISMATCHES = 100;
const MAX_STEPS = 1_000_000;
const MAX_DEPTH = 300;
/** The cost of comparing a key with each declared name, in steps. */
const GUESS_COST = 20;

type Direction = "request" | "response";

export class Validator {
  readonly matcher = new PatternMatcher();
  readonly #results = memoized((_: Schema) => new Map<Json, { mismatches: Mismatch[]; unchecked: number }>());
  readonly #typos = memoized((_: Schema) => new Map<string, boolean>());
  #steps = 0;
  #depth = 0;
  /** Counts the values that were accepted without a check. */
  #unchecked = 0;

  constructor(private readonly direction: Direction) {}

  /** Whether a field is read-only in a request, or write-only in a response. */
  omitsField(field: Schema): boolean {
    return field.isMarked(this.direction === "request" ? "readOnly" : "writeOnly");
  }

  #isVariable(value: Json): boolean {
    return this.direction === "request" && hasVariable(value);
  }

  #acceptUnchecked(): Mismatch[] {
    this.#unchecked++;
    return [];
  }

  check(schema: Schema, value: Json): Mismatch[] {
    const isOverBudget = this.#steps > MAX_STEPS || this.#depth > MAX_DEPTH;
    if (isOverBudget || (typeof value === "string" && this.#isVariable(value)))
      return this.#acceptUnchecked();
    this.#steps++;
    const results = typeof value === "object" ? this.#results(schema) : undefined;
    const known = results?.get(value);
    this.#unchecked += known?.unchecked ?? 0;
    if (known) return known.mismatches;
    const unchecked = this.#unchecked;
    this.#depth++;
    const mismatches = this.#checkVariants(schema, value);
    this.#depth--;
    results?.set(value, { mismatches, unchecked: Math.sign(this.#unchecked - unchecked) });
    return mismatches;
  }

  /** Returns undefined if a part of the value could not be checked. */
  #fits(schema: Schema, value: Json): boolean | undefined {
    const unchecked = this.#unchecked;
    if (this.check(schema, value).some(({ isGuess }) => !isGuess)) return false;
    return this.#unchecked === unchecked ? true : undefined;
  }

  #checkVariants(schema: Schema, value: Json): Mismatch[] {
    if (schema.variants.length === 1) return this.#checkVariant(schema.variants[0] as Schema, value, schema);
    const { variants, mismatch } = narrow(schema, value, this.matcher);
    if (mismatch) return [mismatch];
    const lists: Mismatch[][] = [];
    for (const variant of variants) {
      const found = this.#checkVariant(variant, value, schema);
      // Matching several `oneOf` branches is tolerated, but must not count as a match under `not` or `if`.
      if (found.length === 0)
        return variants.length > 1 && variant.get("oneOf") ? this.#acceptUnchecked() : found;
      lists.push(found);
    }
    const common = commonMismatches(lists);
    if (lists.some((found) => found.length === common.length)) return common;
    const onlyTypos = lists.find((found) => found.every(({ isGuess }) => isGuess));
    if (onlyTypos) return onlyTypos;
    const likeliest = highestScoring(lists, (_, index) => declaredKeyCount(variants[index] as Schema, value));
    return closestMismatches(likeliest, 2, value);
  }

  /** Adds the rules that `if` and `dependentSchemas` select for this value. */
  refine(variant: Schema, value: Json): Schema {
    const added: Rule[] = [];
    for (const rule of variant.rules) {
      const { if: condition, dependentSchemas, dependencies } = rule.keywords;
      const holds =
        condition === undefined ? undefined : this.#fits(variant.forRules(rule.childIfAny("if")), value);
      if (holds !== undefined) added.push(...rule.childIfAny(holds ? "then" : "else"));
      if (!isObject(value) || !(dependentSchemas ?? dependencies)) continue;
      const keyword = dependentSchemas ? "dependentSchemas" : "dependencies";
      for (const [key, each] of childEntries(rule.keywords[keyword]))
        if (Object.hasOwn(value, key) && !Array.isArray(each)) added.push(rule.child(keyword, key));
    }
    const fresh = added.filter((rule) => !variant.rules.includes(rule));
    return fresh.length > 0
      ? variant.forRules([...variant.rules, ...fresh], variant.discriminatorTags)
      : variant;
  }

  #checkVariant(schema: Schema, value: Json, union: Schema): Mismatch[] {
    this.#steps += 1 + (schema.rules.length >> 2);
    if (value === null && schema.isNullable) return [];
    const { values } = schema;
    // Some API descriptions list enum values of another type than they declare. The list wins.
    const isListed = values?.some((each) => isEqual(each, value));
    if (!isListed && !schema.allowsTypeOf(value)) return [wrongType(schema.types ?? [], value)];
    if (values && !isListed)
      return this.#isVariable(value) ? this.#acceptUnchecked() : [wrongValue(values, value)];
    const refined = this.refine(schema, value);
    if (refined !== schema) return this.check(refined, value);
    if (schema.hasUnresolvedParts) this.#acceptUnchecked();
    const members = isObject(value)
      ? this.#checkObject(schema, value, union)
      : Array.isArray(value)
        ? this.#checkItems(schema, value)
        : [];
    // A missing or unknown field already explains a wrong number of fields.
    const isExplained = isObject(value) && members.some(({ path, on }) => on === "key" && path.length <= 1);
    for (const rule of isListed || isExplained ? [] : schema.rules) {
      const message = this.#checkRule(schema, rule, value);
      if (message) return [mismatchOf(message), ...members];
    }
    return members;
  }

  #checkRule(schema: Schema, rule: Rule, value: Json): string | undefined {
    const { keywords } = rule;
    // A variable may stand for any number of fields or items.
    const isCounted =
      (keywords.minItems ?? keywords.minProperties) !== undefined && typeof value === "object";
    const parts = isCounted ? (Array.isArray(value) ? value : Object.keys(asObject(value))) : [];
    const isOpenEnded = parts.some((each) => typeof each === "string" && this.#isVariable(each));
    const broken = isOpenEnded ? undefined : checkLimits(keywords, value);
    if (broken) return broken;
    if (typeof value === "string" && typeof keywords.pattern === "string") {
      const matches = this.matcher.test(keywords.pattern, value);
      const other = matches === false ? insideSlashes(keywords.pattern) : undefined;
      if (matches === false && (!other || this.matcher.test(other, value) === false))
        return `Expected text that matches ${shorten(keywords.pattern)}.`;
      if (!matches) this.#acceptUnchecked();
    }
    if (Array.isArray(value) && keywords.contains !== undefined) {
      const results = value.map((item) => this.#fits(schema.forRules(rule.childIfAny("contains")), item));
      const { minContains = 1, maxContains = Infinity } = keywords;
      if (results.filter((each) => each !== false).length < Number(minContains))
        return "Too few items are of the kind that this list must contain.";
      if (results.filter(Boolean).length > Number(maxContains)) return "Too many items are of one kind.";
    }
    const banned = rule.childIfAny("not");
    if (banned.length === 0 || !this.#fits(schema.forRules(banned), value)) return undefined;
    const { required } = schema.forRules(banned);
    if (!isObject(value) || required.length === 0) return "This value is not allowed here.";
    return `${required.map(quoted).join(" with ")} is not allowed here.`;
  }

  #checkItems(schema: Schema, items: Json[]): Mismatch[] {
    const found: Mismatch[] = [];
    const seen = schema.hasFlag("uniqueItems") ? new Set<string>() : undefined;
    for (const [index, item] of items.entries()) {
      if (found.length >= MAX_MISMATCHES) break;
      const itemSchema = schema.item(index);
      if (itemSchema.isForbidden)
        return [...found, { ...mismatchOf("The list has too many items."), path: [`${index}`] }];
      const inner = this.check(itemSchema, item);
      const isRepeat = seen && !this.#isVariable(item) && seen.size === seen.add(canonicalJson(item)).size;
      for (const each of isRepeat && inner.length === 0 ? [DUPLICATE_ITEM] : inner)
        found.push({ ...each, path: [`${index}`, ...each.path] });
    }
    return found;
  }

  /** Whether a conditional schema or another variant declares the key. */
  #isMentioned(schema: Schema, key: string, union: Schema): boolean {
    const conditional = schema.rules.flatMap((rule) =>
      ["if", "then", "else"].flatMap((each) => rule.childIfAny(each)),
    );
    const others = schema.get("additionalProperties") === false ? [] : union.variants;
    return [...schema.forRules(conditional).variants, ...others].some(({ names }) => names.has(key));
  }

  /** Whether a key looks like a typo. Cached, because the items of a list have the same keys. */
  #isLikelyTypo(schema: Schema, key: string): boolean {
    const known = this.#typos(schema);
    if (!known.has(key)) {
      this.#steps += GUESS_COST;
      known.set(key, this.#steps < MAX_STEPS && closestName(key, schema.names, "strict") !== undefined);
    }
    return known.get(key) === true;
  }

  #checkUndeclared(schema: Schema, key: string, object: JsonObject, union: Schema): Mismatch[] {
    const { otherKeyRules, names, required, discriminatorTags } = schema;
    const isClosed = otherKeyRules.some(({ at }) => at.value === false);
    const isMap = otherKeyRules.some(({ keywords }) => Object.keys(keywords).length > 0);
    if (!isClosed && (isMap || this.direction === "response" || names.size === 0)) return [];
    if (
      key === "$schema" ||
      required.includes(key) ||
      discriminatorTags.some(({ property }) => property === key)
    )
      return [];
    if (!isClosed && !this.#isLikelyTypo(schema, key)) return [];
    this.#steps += GUESS_COST;
    if (this.#steps > MAX_STEPS || schema.hasUnresolvedParts || this.#isMentioned(schema, key, union))
      return [];
    const absent = [...names].filter((name) => !Object.hasOwn(object, name));
    const near = closestName(key, absent, isClosed ? "loose" : "strict");
    if (isClosed) return [unknownField(key, near, false)];
    return near === undefined ? [] : [unknownField(key, near, !required.includes(near))];
  }

  #checkObject(schema: Schema, object: JsonObject, union: Schema): Mismatch[] {
    const found: Mismatch[] = [];
    const suggested = new Set<string | undefined>();
    const keyRules =
      schema.get("propertyNames") === undefined
        ? []
        : schema.rules.flatMap((rule) => rule.childIfAny("propertyNames"));
    let hasVariableKeys = false;
    for (const [key, value] of childEntries(object)) {
      if (found.length >= MAX_MISMATCHES) break;
      if (this.#isVariable(key)) {
        hasVariableKeys = true;
        continue;
      }
      const isDeclared = schema.names.has(key) || schema.rulesFor(key, this.matcher)?.length !== 0;
      const [unknown] = isDeclared ? [] : this.#checkUndeclared(schema, key, object, union);
      const [badName] = keyRules.length > 0 ? this.check(schema.forRules(keyRules), key) : [];
      const field = schema.property(key, this.matcher);
      suggested.add(unknown?.suggestion);
      if (unknown) found.push(unknown);
      else if (badName)
        found.push({ path: [key], on: "key", message: `This name is not allowed. ${badName.message}` });
      else if (!field.isForbidden)
        for (const each of this.check(field, value)) found.push({ ...each, path: [key, ...each.path] });
      else if (isDeclared)
        found.push({ path: [key], on: "key", message: `${quoted(key)} is not allowed here.` });
    }
    if (hasVariableKeys) return [...this.#acceptUnchecked(), ...found];
    const missing = this.missingFrom(schema, object).filter((name) => !suggested.has(name));
    return [...missing.map((name) => missingField(name)), ...found];
  }

  missingFrom(schema: Schema, object: Json): string[] {
    const has = (key: string): boolean => Object.hasOwn(asObject(object), key);
    return schema
      .requiredGiven(has)
      .filter((name) => !has(name) && !this.omitsField(schema.property(name, this.matcher)));
  }
}

/** In a request, a text with a `{{variable}}` in it fits any schema. Throws if a `$ref` is broken. */
export function validate(
  schema: LocatedValue,
  value: Json,
  { direction }: { direction: Direction },
): Mismatch[] {
  return new Validator(direction).check(Schema.at(schema), value).slice(0, MAX_MISMATCHES);
}
