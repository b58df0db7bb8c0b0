// A `Rule` is one schema object as it is written in a file. Its subschemas and `$ref` are resolved lazily.

import { asObject, asText, isObject, type JsonObject } from "../json/value";
import type { StructuredFile } from "../structured/file";
import { childOf, childrenOf, type LocatedValue } from "../structured/located";
import { withNumericLimits } from "./limits";
import { dynamicTarget, findTarget, ignoresRefSiblings, inSameFile, requireTarget } from "./refs";

/** Keywords that count beside a `$ref` even in old dialects, because authors expect them to. */
const ANNOTATIONS = /^(\$ref|description|title|default|examples?|deprecated|(x-)?nullable|(read|write)Only)$/;

/** A `oneOf`, an `anyOf`, or the subtypes of a discriminator. */
export interface SchemaChoice {
  branches: Rule[];
  /** The branches are subtypes of the rule that has the discriminator. */
  isOfSubtypes?: boolean;
}

/** The rules reached from one file. Each object has only one rule, so cycles end. */
export class Rules {
  readonly #known = new Map<object, Rule>();
  /** Whether some rules come from another file, which may change independently. */
  spansFiles = false;

  constructor(private readonly file: StructuredFile) {}

  ruleAt(at: LocatedValue): Rule {
    this.spansFiles ||= at.file !== this.file;
    if (!isObject(at.value)) return new Rule(at, this);
    const rule = this.#known.get(at.value) ?? new Rule(at, this);
    this.#known.set(at.value, rule);
    return rule;
  }
}

export class Rule {
  static #count = 0;
  readonly id = Rule.#count++;
  readonly keywords: JsonObject;
  readonly #children = new Map<string, Rule>();
  #target?: Rule | null;
  #choices?: SchemaChoice[];

  constructor(
    readonly at: LocatedValue,
    private readonly rules: Rules,
  ) {
    const written = withNumericLimits(asObject(at.value));
    this.keywords =
      typeof written.$ref === "string" && ignoresRefSiblings(at.file)
        ? Object.fromEntries(Object.entries(written).filter(([key]) => ANNOTATIONS.test(key)))
        : written;
  }

  child(keyword: string, key?: string): Rule {
    const keys = key === undefined ? [keyword] : [keyword, key];
    const name = keys.join("/");
    const child = this.#children.get(name) ?? this.rules.ruleAt(childOf(this.at, ...keys));
    this.#children.set(name, child);
    return child;
  }

  /** Returns the subschema of a keyword as a list of zero or one. */
  childIfAny(keyword: string): Rule[] {
    const value = this.keywords[keyword];
    return isObject(value) || typeof value === "boolean" ? [this.child(keyword)] : [];
  }

  list(keyword: string): Rule[] {
    const value = this.keywords[keyword];
    return Array.isArray(value) ? value.map((_, index) => this.child(keyword, String(index))) : [];
  }

  get target(): Rule | undefined {
    if (this.#target === undefined) {
      const { $ref } = this.keywords;
      const at =
        typeof $ref === "string"
          ? requireTarget(this.at, $ref)
          : (dynamicTarget(this.at, "$dynamicRef") ?? dynamicTarget(this.at, "$recursiveRef"));
      this.#target = at ? this.rules.ruleAt(at) : null;
    }
    return this.#target ?? undefined;
  }

  /** Its name for a discriminator: its key among the definitions, or its file's name. */
  get name(): string {
    return this.at.path.at(-1) ?? this.at.file.source.replace(/^.*[/\\]|\.\w+$/g, "");
  }

  get discriminator(): string | undefined {
    const { discriminator } = this.keywords;
    const name = isObject(discriminator) ? discriminator.propertyName : discriminator;
    return typeof name === "string" ? name : undefined;
  }

  /** The discriminator's values, each with the rule that it selects. */
  get mapping(): [string, Rule][] {
    return Object.entries(asObject(asObject(this.keywords.discriminator).mapping)).flatMap(([tag, ref]) => {
      const rule = this.#mapped(ref);
      return rule ? [[tag, rule]] : [];
    });
  }

  /** The rule that the discriminator selects if its value is absent or unknown. */
  get defaultMapping(): Rule | undefined {
    return this.#mapped(asObject(this.keywords.discriminator).defaultMapping);
  }

  #mapped(ref: unknown): Rule | undefined {
    if (typeof ref !== "string") return undefined;
    const isName = !/[#/]|\.(json|ya?ml)$/.test(ref);
    const at = findTarget(this.at, isName ? `#/components/schemas/${ref}` : ref);
    return at && this.rules.ruleAt(at);
  }

  get choices(): SchemaChoice[] {
    this.#choices ??= this.#findChoices();
    return this.#choices;
  }

  #findChoices(): SchemaChoice[] {
    const written = [this.list("oneOf"), this.list("anyOf")].filter((branches) => branches.length > 0);
    if (written.length > 0 || !this.discriminator) return written.map((branches) => ({ branches }));
    const subtypes = new Set([...this.mapping.map(([, rule]) => rule), ...this.#subtypes()]);
    subtypes.delete(this);
    // The last branch is empty: a value may be of the base type itself.
    const branches = [...subtypes, this.child("discriminator", "")];
    return subtypes.size > 0 ? [{ branches, isOfSubtypes: true }] : [];
  }

  /** The sibling definitions that extend this one through `allOf`. */
  #subtypes(): Rule[] {
    const extendsThis = ({ value }: LocatedValue): boolean => {
      const { allOf } = asObject(value);
      return (
        Array.isArray(allOf) && allOf.some((each) => asText(asObject(each).$ref).endsWith(`/${this.name}`))
      );
    };
    return this.siblings.filter(extendsThis).map((at) => this.rules.ruleAt(at));
  }

  /** The definitions in the same object as this one. */
  get siblings(): LocatedValue[] {
    return childrenOf(inSameFile(this.at, this.at.path.slice(0, -1))).map(([, at]) => at);
  }
}

/** These rules, and all that they include through `$ref` and `allOf`, each once, the outer ones first. */
export function includedRules(rules: readonly Rule[]): Rule[] {
  const all = new Set(rules);
  for (const rule of all) {
    if (rule.target) all.add(rule.target);
    for (const each of rule.list("allOf")) all.add(each);
  }
  return [...all];
}
