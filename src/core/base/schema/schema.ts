// A `Schema` merges all the rules (schema objects as written) that apply to one value; with none, it allows
// anything. A union expands into variants, one `Schema` for each choice of branches. Subschemas are read lazily.

import { asObject, isObject, type Json } from "../json/value";
import { memoized } from "../memo";
import type { StructuredFile } from "../structured/file";
import type { LocatedValue, Opener } from "../structured/located";
import type { PatternMatcher } from "./patterns";
import { includedRules, type Rule, Rules, type SchemaChoice } from "./rule";
import { isEqual, isSmallEnoughToPrint, isTypeAllowed, schemaTypeOf, TYPES, type Type } from "./values";

const MAX_VARIANTS = 400;
const MAX_CACHED = 20_000;

/** The cached rules and schemas of each file, for each function that opens `$ref`s. */
const caches = memoized(
  (_: Opener) => new WeakMap<StructuredFile, { rules: Rules; known: Map<string, Schema> }>(),
);

/** The values of a discriminator that select a variant. */
interface DiscriminatorTag {
  property: string;
  values: string[];
  /** The values come from the discriminator's `mapping`, not from a definition's name. */
  isFromMapping: boolean;
}

function tagsFor(
  owner: Rule,
  choice: SchemaChoice,
  branch: Rule,
  mapping: [string, Rule][],
): DiscriminatorTag[] {
  const property = owner.discriminator;
  const isBase = choice.isOfSubtypes && branch === choice.branches.at(-1);
  const named = isBase ? owner : choice.isOfSubtypes ? branch : branch.target;
  if (!property || !named) return [];
  const values = mapping.flatMap(([tag, rule]) => (rule === named || rule === named.target ? [tag] : []));
  // The default mapping also accepts values that are not listed.
  const isFromMapping = values.length > 0 && named !== owner.defaultMapping;
  return [{ property, values: values.length > 0 ? values : [named.name], isFromMapping }];
}

function stringsIn(value: Json | undefined): string[] {
  return Array.isArray(value) ? value.filter((each) => typeof each === "string") : [];
}

function declaredTypes({ at, keywords: { type } }: Rule): Type[] | undefined {
  if (at.value === false) return [];
  const names = (Array.isArray(type) ? type : [type]).map((name) =>
    name === "file" ? "string" : name === null ? "null" : name,
  );
  return names.length > 0 && names.every((name) => TYPES.includes(name as Type))
    ? (names as Type[])
    : undefined;
}

function declaredValues({ keywords }: Rule): Json[] | undefined {
  const values = keywords.const === undefined ? keywords.enum : [keywords.const];
  return Array.isArray(values) && values.length > 0 && isSmallEnoughToPrint(values) ? values : undefined;
}

/** Its location is that of its first rule. */
export class Schema implements LocatedValue {
  readonly value: LocatedValue["value"];
  readonly file: LocatedValue["file"];
  readonly path: LocatedValue["path"];
  readonly open: LocatedValue["open"];
  readonly isNullable: boolean;
  /** Undefined if any type is allowed. */
  readonly types: Type[] | undefined;
  readonly values: Json[] | undefined;
  readonly required: string[];
  /** The declared properties. */
  readonly names: Set<string>;
  /** How many elements have a schema of their own. */
  readonly tupleLength: number;
  /** No value fits it. */
  readonly isForbidden: boolean;
  readonly #known: Map<string, Schema>;
  readonly #children = new Map<string | number, Schema>();
  readonly #flags = new Map<string, boolean>();
  #variants?: Schema[];
  #hasUnresolvedParts?: boolean;

  private constructor(
    at: LocatedValue,
    readonly rules: readonly Rule[],
    known: Map<string, Schema>,
    readonly discriminatorTags: readonly DiscriminatorTag[] = [],
  ) {
    ({ value: this.value, file: this.file, path: this.path, open: this.open } = at);
    this.#known = known;
    this.isNullable = this.hasFlag("nullable") || this.hasFlag("x-nullable");
    for (const rule of rules) {
      const [types, values] = [declaredTypes(rule), declaredValues(rule)];
      const [oldTypes = types, oldValues = values] = [this.types, this.values];
      if (types && oldTypes)
        this.types = [...new Set([...oldTypes, ...types])].filter(
          (each) => isTypeAllowed(each, types) && isTypeAllowed(each, oldTypes),
        );
      if (values && oldValues)
        this.values =
          oldValues === values
            ? values
            : oldValues.filter((old) => values.some((each) => isEqual(old, each)));
    }
    this.isForbidden = rules.some(({ at }) => at.value === false);
    this.tupleLength = rules.reduce((most, { keywords }) => {
      const tuple = keywords.prefixItems ?? keywords.items;
      return Array.isArray(tuple) ? Math.max(most, tuple.length) : most;
    }, 0);
    this.required = [...new Set(rules.flatMap(({ keywords }) => stringsIn(keywords.required)))];
    // What a schema extends comes before what it adds.
    const ordered = [...rules].sort((a, b) => Number(!!a.keywords.allOf) - Number(!!b.keywords.allOf));
    this.names = new Set(ordered.flatMap(({ keywords }) => Object.keys(asObject(keywords.properties))));
  }

  static at(at: LocatedValue): Schema {
    if (at instanceof Schema) return at;
    const old = caches(at.open).get(at.file);
    const isReusable = old && !old.rules.spansFiles && old.known.size < MAX_CACHED;
    const kept = isReusable ? old : { rules: new Rules(at.file), known: new Map<string, Schema>() };
    caches(at.open).set(at.file, kept);
    const rule = kept.rules.ruleAt(at);
    const schema = kept.known.get(`${rule.id}`) ?? new Schema(at, includedRules([rule]), kept.known);
    kept.known.set(`${rule.id}`, schema);
    return schema;
  }

  /** Returns the union of these schemas. */
  static union(schemas: readonly Schema[]): Schema | undefined {
    const [first, ...others] = new Set(schemas);
    if (!first || others.length === 0) return first;
    const key = [first, ...others].map(({ rules }) => rules.map(({ id }) => id)).join("|");
    const union = first.#known.get(key) ?? new Schema(first, [], first.#known);
    union.#variants ??= [first, ...others].flatMap(({ variants }) => variants).slice(0, MAX_VARIANTS);
    first.#known.set(key, union);
    return union;
  }

  /** The schema of other rules from the same files. */
  forRules(rules: readonly Rule[], tags: readonly DiscriminatorTag[] = []): Schema {
    const key = rules.map(({ id }) => id).join() + (tags.length > 0 ? JSON.stringify(tags) : "");
    const schema =
      this.#known.get(key) ??
      new Schema(rules[0]?.at ?? { ...this, value: undefined }, includedRules(rules), this.#known, tags);
    this.#known.set(key, schema);
    return schema;
  }

  /** Returns a keyword's value in the outermost rule that has it. */
  get(keyword: string): Json | undefined {
    return this.rules.find(({ keywords }) => keywords[keyword] !== undefined)?.keywords[keyword];
  }

  hasFlag(keyword: string): boolean {
    return this.rules.some(({ keywords }) => keywords[keyword] === true);
  }

  /** Whether the keyword is true in this schema, or in all its variants other than null. */
  isMarked(keyword: string): boolean {
    const known = this.#flags.get(keyword);
    if (known !== undefined) return known;
    const nonNull = this.variants.filter(({ isNull }) => !isNull);
    const isMarked =
      this.hasFlag(keyword) || (nonNull.length > 0 && nonNull.every((variant) => variant.hasFlag(keyword)));
    this.#flags.set(keyword, isMarked);
    return isMarked;
  }

  get isNull(): boolean {
    return this.types?.join() === "null";
  }

  allowsTypeOf(value: Json): boolean {
    return (
      !this.types || isTypeAllowed(schemaTypeOf(value), this.types) || (value === null && this.isNullable)
    );
  }

  /**
   * One schema for each combination of `oneOf` and `anyOf` branches. If there are too many, only this schema.
   */
  get variants(): Schema[] {
    this.#variants ??= this.#expand() ?? [this];
    return this.#variants;
  }

  #undecidedChoice(): [Rule, SchemaChoice] | undefined {
    const taken = new Set<Rule | undefined>(this.rules);
    const isTaken = (branch: Rule): boolean => taken.has(branch) || taken.has(branch.target);
    // An explicit union goes first, because choosing its branch also decides the base type's subtype.
    const undecided = this.rules.flatMap((rule) =>
      rule.choices
        .filter(({ branches }) => !branches.some(isTaken))
        .map((each): [Rule, SchemaChoice] => [rule, each]),
    );
    return undecided.find(([, { isOfSubtypes }]) => !isOfSubtypes) ?? undecided[0];
  }

  /** Whether a union or `$dynamicRef` is unresolved, so that more may be allowed than the rules show. */
  get hasUnresolvedParts(): boolean {
    this.#hasUnresolvedParts ??=
      this.#undecidedChoice() !== undefined || this.get("$dynamicRef") !== undefined;
    return this.#hasUnresolvedParts;
  }

  #expand(): Schema[] | undefined {
    const variants: Schema[] = [];
    const waiting: Schema[] = [this];
    for (let made = 0, next = waiting.pop(); next; next = waiting.pop()) {
      const [owner, choice] = next.#undecidedChoice() ?? [];
      if (!owner || !choice) {
        variants.push(next);
        continue;
      }
      made += choice.branches.length;
      if (made > MAX_VARIANTS) return undefined;
      const { mapping } = owner;
      for (const branch of choice.branches.toReversed())
        waiting.push(
          this.forRules(
            [...next.rules, branch],
            [...next.discriminatorTags, ...tagsFor(owner, choice, branch, mapping)],
          ),
        );
    }
    return variants;
  }

  /** The rules that declare a key, or match it by pattern. Undefined if a pattern cannot be evaluated. */
  rulesFor(key: string, matcher: PatternMatcher): Rule[] | undefined {
    const found: Rule[] = [];
    for (const rule of this.rules) {
      const { properties, patternProperties } = rule.keywords;
      if (isObject(properties) && Object.hasOwn(properties, key)) found.push(rule.child("properties", key));
      for (const pattern of isObject(patternProperties) ? Object.keys(patternProperties) : []) {
        const matches = matcher.test(pattern, key);
        if (matches === undefined && !this.names.has(key)) return undefined;
        if (matches) found.push(rule.child("patternProperties", pattern));
      }
    }
    return found;
  }

  /** The rules for keys that no rule declares. */
  get otherKeyRules(): Rule[] {
    const additional = this.rules.flatMap((rule) => rule.childIfAny("additionalProperties"));
    return additional.length > 0
      ? additional
      : this.rules.flatMap((rule) => rule.childIfAny("unevaluatedProperties"));
  }

  property(key: string, matcher: PatternMatcher): Schema {
    const known = this.#children.get(key);
    if (known) return known;
    const rules = this.rulesFor(key, matcher);
    const schema = this.forRules(rules?.length === 0 ? this.otherKeyRules : (rules ?? []));
    if (this.names.has(key)) this.#children.set(key, schema);
    return schema;
  }

  item(index: number): Schema {
    const place = Math.min(index, this.tupleLength);
    const known = this.#children.get(place);
    if (known) return known;
    const rules = this.rules.flatMap((rule) => {
      const isLegacyTuple = Array.isArray(rule.keywords.items);
      return (
        rule.list(isLegacyTuple ? "items" : "prefixItems")[place] ??
        rule.childIfAny(isLegacyTuple ? "additionalItems" : "items")
      );
    });
    const isUnevaluated = rules.length === 0 && this.get("contains") === undefined;
    const schema = this.forRules(
      isUnevaluated ? this.rules.flatMap((rule) => rule.childIfAny("unevaluatedItems")) : rules,
    );
    this.#children.set(place, schema);
    return schema;
  }

  /** The required keys, including those that depend on the keys that are present. */
  requiredGiven(has: (key: string) => boolean): string[] {
    if (!this.rules.some(({ keywords }) => keywords.dependentRequired ?? keywords.dependencies))
      return this.required;
    const dependent = this.rules.flatMap(({ keywords }) =>
      Object.entries(asObject(keywords.dependentRequired ?? keywords.dependencies)).flatMap(([key, needs]) =>
        has(key) ? stringsIn(needs) : [],
      ),
    );
    return [...new Set([...this.required, ...dependent])];
  }
}
