// Turns a response's schema, with everything that its references reach, into one JSON Schema 2020-12.
//
// Each schema that holds other schemas becomes an entry of `$defs`, so the result is flat whatever cycles
// the source has. These keywords are added, and `keywords.ts` implements them:
// - `x-unchecked` replaces a schema that cannot be read. The check stops if a value gets there.
// - `x-write-only` replaces a field that a response must not have.
// - `x-discriminated` marks a schema whose `oneOf` or `anyOf` branches may refer back to it.
// - `x-ignored-nullable` marks a `nullable` that has no effect in its version, for the message.

import { messageOf } from "../../base/errors";
import { compactJson } from "../../base/json/print";
import { asObject, isObject, type Json, type JsonObject } from "../../base/json/value";
import { memoized } from "../../base/memo";
import { withNumericLimits } from "../../base/schema/limits";
import { withoutDelimiters } from "../../base/schema/patterns";
import { requireTarget } from "../../base/schema/refs";
import { type Rule, Rules } from "../../base/schema/rule";
import { childOf, childrenOf, type LocatedValue, type Opener } from "../../base/structured/located";
import { assertionsOf, isNameList } from "./assertions";
import { type Dialect, dialectAt, keywordError } from "./dialect";
import { type Discriminator, discriminatorOf, rulesMergedInto } from "./discriminator";
import { type DynamicScope, enterScope, targetInScope } from "./dynamic-scope";

/** Keywords by what they hold. Those in `SAME_VALUE` add requirements for the value of their parent. */
const SINGLE = ["additionalProperties", "propertyNames", "unevaluatedProperties"]
  .concat(["items", "contains", "unevaluatedItems"])
  .concat(["not", "if", "then", "else"]);
const LISTS = ["allOf", "anyOf", "oneOf", "prefixItems"];
const MAPS = ["properties", "patternProperties", "dependentSchemas"];
const SAME_VALUE = ["allOf", "anyOf", "oneOf", "then", "else", "dependentSchemas"];
const REFERENCES = ["$ref", "$dynamicRef", "$recursiveRef"];
const NESTING = [...SINGLE, ...LISTS, ...MAPS, ...REFERENCES, "dependencies", "discriminator"];

/** What a schema's meaning depends on, besides its own text. */
interface Context {
  dialect: Dialect;
  scope: DynamicScope;
  /** The write-only fields of the value, which another schema of an `allOf` may require. */
  writeOnly: readonly string[];
}

function unchecked(error: unknown): JsonObject {
  return { "x-unchecked": messageOf(error) };
}

const writeOnlyFieldsOf = memoized((rule: Rule): string[] =>
  rulesMergedInto(rule).flatMap((each) =>
    Object.keys(asObject(each.keywords.properties)).filter((name) =>
      rulesMergedInto(each.child("properties", name)).some(({ keywords }) => keywords.writeOnly === true),
    ),
  ),
);

function withNull(schema: JsonObject): JsonObject {
  const isOnlyTypeLimited = [...NESTING, "enum", "const"].every((keyword) => schema[keyword] === undefined);
  if (!isOnlyTypeLimited) return { if: { type: "null" }, else: schema };
  return schema.type === undefined ? schema : { ...schema, type: [...new Set([schema.type, "null"].flat())] };
}

function conditional(condition: Json, branch: "then" | "else", schema: Json): JsonObject {
  return { if: condition, [branch]: schema };
}

class Translator {
  readonly #rules: Rules;
  readonly #names = new Map<string, string>();
  readonly #pending: [name: string, at: LocatedValue, context: Context][] = [];

  constructor(private readonly root: LocatedValue) {
    this.#rules = new Rules(root.file);
  }

  translate(dialect: Dialect): JsonObject {
    const schema = this.#subschema(this.root, { dialect, scope: new Map(), writeOnly: [] });
    const $defs: JsonObject = {};
    for (const [name, at, context] of this.#pending) $defs[name] = this.#schemaOrUnchecked(at, context);
    return { allOf: [schema], $defs };
  }

  #subschema(at: LocatedValue, context: Context): Json {
    const { value } = at;
    if (typeof value === "boolean") return value;
    // In YAML, a key with nothing after it is null.
    if (value === null) return true;
    if (!isObject(value)) return unchecked(keywordError(at, "a schema must be an object. Correct it."));
    if (!NESTING.some((keyword) => keyword in value)) return this.#schemaOrUnchecked(at, context);
    const anchors = [...context.scope].map(([name, anchor]) => [name, this.#rules.ruleAt(anchor).id]);
    const key = JSON.stringify([this.#rules.ruleAt(at).id, context.dialect, context.writeOnly, anchors]);
    if (!this.#names.has(key)) {
      const name = String(this.#names.size);
      this.#names.set(key, name);
      this.#pending.push([name, at, context]);
    }
    return { $ref: `#/$defs/${this.#names.get(key)}` };
  }

  #schemaOrUnchecked(at: LocatedValue, outer: Context): JsonObject {
    try {
      const dialect = dialectAt(at, outer.dialect);
      const writeOnly = [
        ...new Set([...outer.writeOnly, ...writeOnlyFieldsOf(this.#rules.ruleAt(at))]),
      ].sort();
      const context = { dialect, scope: enterScope(outer.scope, at), writeOnly };
      const written = asObject(at.value);
      const { $ref } = written;
      const ignoresSiblings = typeof $ref === "string" && dialect !== "2020-12";
      const schema = this.#schema(at, ignoresSiblings ? { $ref } : withNumericLimits(written), context);
      if (written.nullable !== true && written["x-nullable"] !== true) return schema;
      return dialect === "openapi-3.0" ? withNull(schema) : { ...schema, "x-ignored-nullable": true };
    } catch (error) {
      return unchecked(error);
    }
  }

  #schema(at: LocatedValue, keywords: JsonObject, context: Context): JsonObject {
    const schema = { ...assertionsOf(at, keywords), ...this.#applicators(at, keywords, context) };
    const isWriteOnly = (name: string): boolean => context.writeOnly.includes(name);
    if (isNameList(schema.required)) schema.required = schema.required.filter((name) => !isWriteOnly(name));
    for (const name of Object.keys(asObject(schema.properties)).filter(isWriteOnly))
      asObject(schema.properties)[name] = { "x-write-only": true };
    const parts = [...this.#references(at, keywords, context), ...this.#dependencies(at, keywords, context)];

    const rule = this.#rules.ruleAt(at);
    // A choice between write-only fields leaves several branches that a response fits.
    const requiresWriteOnly = ({ keywords: { required } }: Rule): boolean =>
      isNameList(required) && required.some((name) => writeOnlyFieldsOf(rule).includes(name));
    if (schema.oneOf && !keywords.discriminator && rule.list("oneOf").some(requiresWriteOnly)) {
      parts.push({ anyOf: schema.oneOf });
      delete schema.oneOf;
    }
    const discriminator = keywords.discriminator ? discriminatorOf(rule, this.#rules) : undefined;
    if (discriminator) {
      const keyword = schema.oneOf ? "oneOf" : "anyOf";
      parts.push(
        ...this.#cases(discriminator, schema[keyword] ? { [keyword]: schema[keyword] } : true, context),
      );
      delete schema[keyword];
      schema["x-discriminated"] = true;
    }
    if (parts.length === 0) return schema;
    return Object.keys(schema).length === 0 && parts.length === 1 && isObject(parts[0])
      ? parts[0]
      : { ...schema, allOf: [...parts, ...((schema.allOf as Json[] | undefined) ?? [])] };
  }

  #applicators(at: LocatedValue, keywords: JsonObject, context: Context): JsonObject {
    const schema: JsonObject = {};
    // Before 2020-12, a list of `items` was the prefix, and `additionalItems` described the rest.
    const oldNames: Record<string, string> = Array.isArray(keywords.items)
      ? { prefixItems: "items", items: "additionalItems" }
      : {};
    for (const keyword of [...SINGLE, ...LISTS, ...MAPS]) {
      const written = oldNames[keyword] ?? keyword;
      const value = keywords[written];
      if (value === undefined || value === null) continue;
      const child = childOf(at, written);
      const inner = SAME_VALUE.includes(keyword) ? context : { ...context, writeOnly: [] };
      if (SINGLE.includes(keyword)) {
        schema[keyword] = this.#subschema(child, inner);
        continue;
      }
      const isList = LISTS.includes(keyword);
      if (!(isList ? Array.isArray(value) : isObject(value)))
        throw keywordError(child, `"${written}" must be ${isList ? "a list" : "an object"}. Correct it.`);
      const keyOf = (key: string): string =>
        keyword === "patternProperties" ? withoutDelimiters(key).source : key;
      const members = childrenOf(child).map(
        ([key, each]) => [keyOf(key), this.#subschema(each, inner)] as const,
      );
      if (members.length > 0)
        schema[keyword] = isList ? members.map(([, each]) => each) : Object.fromEntries(members);
    }
    return schema;
  }

  #references(at: LocatedValue, keywords: JsonObject, context: Context): Json[] {
    return REFERENCES.flatMap((keyword) => {
      const ref = keywords[keyword];
      if (ref === undefined) return [];
      if (typeof ref !== "string")
        throw keywordError(childOf(at, keyword), `"${keyword}" must be a string. In YAML, put it in quotes.`);
      const target = keyword === "$ref" ? requireTarget(at, ref) : targetInScope(context.scope, at, ref);
      return [this.#subschema(target, context)];
    });
  }

  /** `dependencies` is the old name of both `dependentRequired` and `dependentSchemas`. */
  #dependencies(at: LocatedValue, keywords: JsonObject, context: Context): Json[] {
    return ["dependencies", "dependentRequired"]
      .flatMap((keyword) => (keywords[keyword] ? childrenOf(childOf(at, keyword)) : []))
      .map(([name, each]) =>
        conditional(
          { type: "object", required: [name] },
          "then",
          isNameList(each.value)
            ? { required: each.value.filter((other) => !context.writeOnly.includes(other)) }
            : this.#subschema(each, context),
        ),
      );
  }

  /** A mapped value selects one schema. Any other gets the default mapping, or else `choice`. */
  #cases({ property, cases, isExhaustive, fallback }: Discriminator, choice: Json, context: Context): Json[] {
    const hasProperty = { type: "object", required: [property] };
    const among = (values: Json[]): Json => ({
      ...hasProperty,
      properties: { [property]: { enum: values } },
    });
    const known = among(cases.flatMap(({ values }) => values));
    const otherwise = isExhaustive ? { ...conditional(hasProperty, "then", known), else: choice } : choice;
    const selected = (target: LocatedValue | Error): Json =>
      target instanceof Error ? unchecked(target) : this.#subschema(target, context);
    return [
      ...cases.map(({ values, target }) => conditional(among(values), "then", selected(target))),
      conditional(known, "else", fallback ? selected(fallback) : otherwise),
    ];
  }
}

/** A description gets a new opener whenever one of its files changes. */
const translations = memoized((_: Opener) => new Map<string, { text: string }>());

/**
 * Returns the same object for the same schema. It holds JSON text, which keeps long integers on the way to
 * the worker. `description` gives its version to the files that name none.
 */
export function translateSchema(schema: LocatedValue, description: LocatedValue): { text: string } {
  const known = translations(schema.open);
  const key = JSON.stringify([schema.file.source, schema.path]);
  const translation = known.get(key) ?? {
    text: compactJson(new Translator(schema).translate(dialectAt(description, "2020-12"))),
  };
  known.set(key, translation);
  return translation;
}
