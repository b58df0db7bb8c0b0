// One schema object as it is written, with its neighbours found when they are first needed.

import { asObject, asText, isObject, type JsonObject } from "../json/value";
import { childOf, childrenOf, type Located, rootOf } from "../structured/located";
import { findTarget, ignoresRefSiblings, requireTarget } from "./refs";

/** What authors mean to count beside a `$ref`, even in a dialect that ignores it. */
const ANNOTATIONS = /^(\$ref|description|title|default|examples?|deprecated|(x-)?nullable|(read|write)Only)$/;

/** Branches of which a value must fit one. */
export interface Choice {
  branches: Rule[];
  /** The branches are the subtypes of the rule that offers them. */
  isInherited?: boolean;
}

export class Rule {
  static #count = 0;
  readonly id = Rule.#count++;
  readonly keywords: JsonObject;
  readonly #children = new Map<string, Rule>();
  #target?: Rule;
  #choices?: Choice[];

  /** `known` makes one rule of one object, which is what ends a cycle. */
  constructor(
    readonly at: Located,
    private readonly known = new Map<object, Rule>(),
  ) {
    const written = asObject(at.value);
    known.set(written, this);
    this.keywords =
      typeof written.$ref === "string" && ignoresRefSiblings(at.file)
        ? Object.fromEntries(Object.entries(written).filter(([key]) => ANNOTATIONS.test(key)))
        : written;
  }

  #ruleAt(at: Located): Rule {
    return (isObject(at.value) && this.known.get(at.value)) || new Rule(at, this.known);
  }

  child(keyword: string, key?: string): Rule {
    const keys = key === undefined ? [keyword] : [keyword, key];
    const name = keys.join("/");
    const child = this.#children.get(name) ?? this.#ruleAt(childOf(this.at, ...keys));
    this.#children.set(name, child);
    return child;
  }

  /** The schema under a keyword, if there is one. */
  under(keyword: string): Rule[] {
    const value = this.keywords[keyword];
    return isObject(value) || typeof value === "boolean" ? [this.child(keyword)] : [];
  }

  list(keyword: string): Rule[] {
    const value = this.keywords[keyword];
    return Array.isArray(value) ? value.map((_, index) => this.child(keyword, String(index))) : [];
  }

  /** A dynamic reference is read as a plain one, which the schema that it would lead to extends. */
  get target(): Rule | undefined {
    if (this.#target) return this.#target;
    const { $ref, $dynamicRef, $recursiveRef } = this.keywords;
    const dynamic = $dynamicRef ?? $recursiveRef;
    const at =
      typeof $ref === "string"
        ? requireTarget(this.at, $ref)
        : typeof dynamic === "string" && dynamic.startsWith("#") && findTarget(this.at, dynamic);
    this.#target = at ? this.#ruleAt(at) : undefined;
    return this.#target;
  }

  /** What a discriminator calls it: its key among the definitions, or its file's name. */
  get name(): string {
    return this.at.path.at(-1) ?? this.at.file.source.replace(/^.*[/\\]|\.\w+$/g, "");
  }

  get discriminator(): string | undefined {
    const { discriminator } = this.keywords;
    const name = isObject(discriminator) ? discriminator.propertyName : discriminator;
    return typeof name === "string" ? name : undefined;
  }

  /** The discriminator's values, each with the rule that it stands for. */
  get mapping(): [string, Rule][] {
    return Object.entries(asObject(asObject(this.keywords.discriminator).mapping)).flatMap(([tag, ref]) => {
      if (typeof ref !== "string") return [];
      const isName = !/[#/]|\.(json|ya?ml)$/.test(ref);
      const at = findTarget(this.at, isName ? `#/components/schemas/${ref}` : ref);
      return at ? [[tag, this.#ruleAt(at)]] : [];
    });
  }

  get choices(): Choice[] {
    this.#choices ??= this.#findChoices();
    return this.#choices;
  }

  #findChoices(): Choice[] {
    const written = [this.list("oneOf"), this.list("anyOf")].filter((branches) => branches.length > 0);
    if (written.length > 0 || !this.discriminator) return written.map((branches) => ({ branches }));
    const subtypes = new Set([...this.mapping.map(([, rule]) => rule), ...this.#heirs()]);
    subtypes.delete(this);
    // The last branch is empty: a value may be of the base type itself.
    const branches = [...subtypes, this.child("discriminator", "")];
    return subtypes.size > 0 ? [{ branches, isInherited: true }] : [];
  }

  /** The definitions beside this one that extend it. */
  #heirs(): Rule[] {
    const { file, open, path } = this.at;
    const extendsThis = ({ value }: Located): boolean => {
      const { allOf } = asObject(value);
      return (
        Array.isArray(allOf) && allOf.some((each) => asText(asObject(each).$ref).endsWith(`/${this.name}`))
      );
    };
    const siblings = childrenOf(childOf(rootOf(file, open), ...path.slice(0, -1)));
    return siblings.flatMap(([, at]) => (extendsThis(at) ? [this.#ruleAt(at)] : []));
  }
}

/** The rules with all that they include by `$ref` and `allOf`, each once, the outer ones first. */
export function withIncluded(rules: readonly Rule[]): Rule[] {
  const all = new Set(rules);
  for (const rule of all) {
    if (rule.target) all.add(rule.target);
    for (const each of rule.list("allOf")) all.add(each);
  }
  return [...all];
}
