// All the rules that hold for one value. Nothing is read before it is asked for.

import { asObject, isObject, type Json } from "../json/value";
import type { Located } from "../structured/located";
import type { Matcher } from "./patterns";
import { type Choice, Rule, withIncluded } from "./rule";
import { isAmong, isEqual, isPrintable, TYPES, type Type, typeOf } from "./values";

const MAX_VARIANTS = 400;

/** The values of a discriminator that select a variant. */
export interface Tag {
  property: string;
  values: string[];
  /** They come from a mapping, and not from a definition's name. */
  isMapped: boolean;
}

function tagsFor(owner: Rule, choice: Choice, branch: Rule, mapping: [string, Rule][]): Tag[] {
  const property = owner.discriminator;
  const isBase = choice.isInherited && branch === choice.branches.at(-1);
  const named = isBase ? owner : choice.isInherited ? branch : branch.target;
  if (!property || !named) return [];
  const values = mapping.flatMap(([tag, rule]) => (rule === named || rule === named.target ? [tag] : []));
  return [{ property, values: values.length > 0 ? values : [named.name], isMapped: values.length > 0 }];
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
  return Array.isArray(values) && values.length > 0 && isPrintable(values) ? values : undefined;
}

/** It is located where its first rule is, so it can go wherever a schema's place can. */
export class Schema implements Located {
  readonly value: Located["value"];
  readonly file: Located["file"];
  readonly path: Located["path"];
  readonly open: Located["open"];
  readonly isNullable: boolean;
  /** Undefined if any will do. */
  readonly types: Type[] | undefined;
  readonly values: Json[] | undefined;
  readonly required: string[];
  /** The declared properties. */
  readonly names: Set<string>;
  readonly #known: Map<string, Schema>;
  readonly #children = new Map<string | number, Schema>();
  #variants?: Schema[];

  private constructor(
    at: Located,
    readonly rules: readonly Rule[],
    known: Map<string, Schema>,
    readonly tags: readonly Tag[] = [],
  ) {
    ({ value: this.value, file: this.file, path: this.path, open: this.open } = at);
    this.#known = known;
    this.isNullable = this.says("nullable") || this.says("x-nullable");
    for (const rule of rules) {
      const [types, values] = [declaredTypes(rule), declaredValues(rule)];
      const [oldTypes = types, oldValues = values] = [this.types, this.values];
      if (types && oldTypes)
        this.types = [...new Set([...oldTypes, ...types])].filter(
          (each) => isAmong(each, types) && isAmong(each, oldTypes),
        );
      if (values && oldValues)
        this.values =
          oldValues === values
            ? values
            : oldValues.filter((old) => values.some((each) => isEqual(old, each)));
    }
    this.required = [...new Set(rules.flatMap(({ keywords }) => stringsIn(keywords.required)))];
    // What a schema extends comes before what it adds.
    const ordered = [...rules].sort((a, b) => Number(!!a.keywords.allOf) - Number(!!b.keywords.allOf));
    this.names = new Set(ordered.flatMap(({ keywords }) => Object.keys(asObject(keywords.properties))));
  }

  /** What it learns is kept only as long as the result, since a file that it refers to may change. */
  static at(at: Located): Schema {
    return at instanceof Schema ? at : new Schema(at, withIncluded([new Rule(at)]), new Map());
  }

  /** A schema that a value fits by fitting one of these. */
  static either(schemas: readonly Schema[]): Schema | undefined {
    const [first, ...others] = new Set(schemas);
    if (!first || others.length === 0) return first;
    const union = new Schema(first, [], first.#known);
    union.#variants = [first, ...others].flatMap(({ variants }) => variants).slice(0, MAX_VARIANTS);
    return union;
  }

  /** The schema of other rules from the same files. */
  of(rules: readonly Rule[], tags: readonly Tag[] = []): Schema {
    const key = rules.map(({ id }) => id).join() + (tags.length > 0 ? JSON.stringify(tags) : "");
    const schema =
      this.#known.get(key) ??
      new Schema(rules[0]?.at ?? { ...this, value: undefined }, withIncluded(rules), this.#known, tags);
    this.#known.set(key, schema);
    return schema;
  }

  /** The outermost rule's word on a keyword. */
  get(keyword: string): Json | undefined {
    return this.rules.find(({ keywords }) => keywords[keyword] !== undefined)?.keywords[keyword];
  }

  says(keyword: string): boolean {
    return this.rules.some(({ keywords }) => keywords[keyword] === true);
  }

  /** Whether it has the flag itself, or in each variant but null. */
  isMarked(keyword: string): boolean {
    if (this.says(keyword)) return true;
    const real = this.variants.filter(({ types }) => types?.join() !== "null");
    return real.length > 0 && real.every((variant) => variant.says(keyword));
  }

  takes(value: Json): boolean {
    return !this.types || isAmong(typeOf(value), this.types) || (value === null && this.isNullable);
  }

  /** One schema for each way through its `oneOf`s and `anyOf`s. With too many ways, only itself. */
  get variants(): Schema[] {
    this.#variants ??= this.#expand() ?? [this];
    return this.#variants;
  }

  #openChoice(): [Rule, Choice] | undefined {
    const isTaken = (branch: Rule): boolean =>
      this.rules.includes(branch) || this.rules.includes(branch.target as Rule);
    // A union that names the subtypes itself goes first, and so settles the base type's choice.
    const open = this.rules.flatMap((rule) =>
      rule.choices
        .filter(({ branches }) => !branches.some(isTaken))
        .map((each): [Rule, Choice] => [rule, each]),
    );
    return open.find(([, { isInherited }]) => !isInherited) ?? open[0];
  }

  /** Whether some choice was left unread, so that more may be allowed than it seems. */
  get isVague(): boolean {
    return this.#openChoice() !== undefined || this.get("$dynamicRef") !== undefined;
  }

  #expand(): Schema[] | undefined {
    const variants: Schema[] = [];
    const waiting: Schema[] = [this];
    for (let made = 0, next = waiting.pop(); next; next = waiting.pop()) {
      const [owner, choice] = next.#openChoice() ?? [];
      if (!owner || !choice) {
        variants.push(next);
        continue;
      }
      made += choice.branches.length;
      if (made > MAX_VARIANTS) return undefined;
      const { mapping } = owner;
      for (const branch of choice.branches.toReversed())
        waiting.push(
          this.of([...next.rules, branch], [...next.tags, ...tagsFor(owner, choice, branch, mapping)]),
        );
    }
    return variants;
  }

  /** The rules that name a key, or have a pattern for it. Undefined if a pattern cannot tell. */
  rulesFor(key: string, matcher: Matcher): Rule[] | undefined {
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
  get otherKeys(): Rule[] {
    const additional = this.rules.flatMap((rule) => rule.under("additionalProperties"));
    return additional.length > 0
      ? additional
      : this.rules.flatMap((rule) => rule.under("unevaluatedProperties"));
  }

  property(key: string, matcher: Matcher): Schema {
    const known = this.#children.get(key);
    if (known) return known;
    const rules = this.rulesFor(key, matcher);
    const schema = this.of(rules?.length === 0 ? this.otherKeys : (rules ?? []));
    this.#children.set(key, schema);
    return schema;
  }

  /** How many elements have a schema of their own. */
  get tupleLength(): number {
    return this.rules.reduce((most, { keywords }) => {
      const tuple = keywords.prefixItems ?? keywords.items;
      return Array.isArray(tuple) ? Math.max(most, tuple.length) : most;
    }, 0);
  }

  item(index: number): Schema {
    const place = Math.min(index, this.tupleLength);
    const known = this.#children.get(place);
    if (known) return known;
    const rules = this.rules.flatMap((rule) => {
      const isOld = Array.isArray(rule.keywords.items);
      return (
        rule.list(isOld ? "items" : "prefixItems")[place] ?? rule.under(isOld ? "additionalItems" : "items")
      );
    });
    const isUnevaluated = rules.length === 0 && this.get("contains") === undefined;
    const schema = this.of(
      isUnevaluated ? this.rules.flatMap((rule) => rule.under("unevaluatedItems")) : rules,
    );
    this.#children.set(place, schema);
    return schema;
  }

  /** No value fits it. */
  get isForbidden(): boolean {
    return this.rules.some(({ at }) => at.value === false);
  }

  /** The keys that an object needs, given those that it has. */
  requiredBeside(has: (key: string) => boolean): string[] {
    const dependent = this.rules.flatMap(({ keywords }) =>
      Object.entries(asObject(keywords.dependentRequired ?? keywords.dependencies)).flatMap(([key, needs]) =>
        has(key) ? stringsIn(needs) : [],
      ),
    );
    return dependent.length > 0 ? [...new Set([...this.required, ...dependent])] : this.required;
  }
}
