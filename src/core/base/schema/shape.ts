// A `Shape` summarises what a schema expects in a request, merged over the branches of its unions.

import { asText, isObject, type Json } from "../json/value";
import { lazy } from "../lazy";
import { memoized } from "../memo";
import type { LocatedValue } from "../structured/located";
import { PatternMatcher } from "./patterns";
import { Schema } from "./schema";
import { Validator } from "./validate";
import { canonicalJson, isSmallEnoughToPrint, schemaTypeOf, type Type } from "./values";
import { declaredKeyCount, discriminatorValues, highestScoring, narrow } from "./variants";

interface Property {
  schema: LocatedValue;
  required: boolean;
  readOnly: boolean;
}

interface ShapeBasics {
  /** Empty if the schema does not say. */
  types: Type[];
  /** The values that it lists. A union may allow others too. */
  enum?: Json[];
  description?: string;
  deprecated: boolean;
  format?: string;
  default?: Json;
  /** The value is a file's content, or a list of them. */
  isFile: boolean;
}

export interface Shape extends ShapeBasics {
  /** The required ones first. */
  readonly properties: Map<string, Property>;
  readonly items?: LocatedValue;
  /** The schema of any key, declared or not, or of the element at an index. */
  member(key: string | number): LocatedValue | undefined;
  /** The values that a discriminator gives a property. */
  discriminatorValuesOf(key: string): string[];
}

export function typesOf(variant: Schema): Type[] {
  if (variant.types) return variant.types;
  if (variant.values) return variant.values.map(schemaTypeOf);
  if (variant.names.size > 0 || variant.required.length > 0) return ["object"];
  return (variant.get("items") ?? variant.get("prefixItems")) ? ["array"] : [];
}

function holdsFile(variant: Schema): boolean {
  const isRaw = variant.get("contentMediaType") !== undefined && variant.get("contentEncoding") === undefined;
  const isText = /json|^text\//.test(asText(variant.get("contentMediaType")));
  return variant.get("format") === "binary" || variant.get("type") === "file" || (isRaw && !isText);
}

function basicsOf(schema: Schema, variants: Schema[]): ShapeBasics {
  const keywordValue = (keyword: string): Json | undefined =>
    [schema, ...variants].map((each) => each.get(keyword)).find((value) => value !== undefined);
  const text = (keyword: string): string | undefined => {
    const value = keywordValue(keyword);
    return typeof value === "string" ? value.trim() : undefined;
  };
  const types = variants.flatMap((each): Type[] => [
    ...typesOf(each),
    ...(each.isNullable ? ["null" as const] : []),
  ]);
  const values = new Map(
    variants.flatMap((each) => each.values ?? []).map((value) => [canonicalJson(value), value]),
  );
  const fallback = keywordValue("default");
  return {
    types: [...new Set(types)],
    enum: values.size > 0 ? [...values.values()] : undefined,
    description: text("description") ?? text("title"),
    deprecated: schema.isMarked("deprecated"),
    format: text("format"),
    default: isSmallEnoughToPrint(fallback) ? fallback : undefined,
    isFile: variants.some(
      (each) => holdsFile(each) || (typesOf(each).includes("array") && holdsFile(each.item(0))),
    ),
  };
}

/** Returns the variants that a possibly incomplete value most likely belongs to. */
export function likelyVariants(schema: Schema, value: Json, validator: Validator): Schema[] {
  const left = narrow(schema, value, validator.matcher).variants;
  const accepting = left.length > 0 ? left : schema.variants.filter((variant) => variant.allowsTypeOf(value));
  return highestScoring(accepting, (variant) => declaredKeyCount(variant, value)).flatMap((variant) => {
    const refined = validator.refine(variant, value);
    return refined === variant ? [variant] : likelyVariants(refined, value, validator);
  });
}

function buildShape(schema: Schema, value?: Json): Shape {
  const validator = new Validator("request");
  const likely = value === undefined ? [] : likelyVariants(schema, value, validator);
  const variants = likely.length > 0 ? likely : schema.variants;
  const ofType = (type: Type): Schema[] => variants.filter(({ types }) => !types || types.includes(type));
  const member = (key: string | number, matcher = new PatternMatcher()): Schema | undefined =>
    Schema.union(
      ofType(typeof key === "number" ? "array" : "object")
        .map((each) => (typeof key === "number" ? each.item(key) : each.property(key, matcher)))
        .filter((each) => each.rules.length > 0 && !each.isForbidden),
    );
  const properties = lazy((): Map<string, Property> => {
    const objects = ofType("object");
    const has = (key: string): boolean => isObject(value) && Object.hasOwn(value, key);
    const needs = objects.map((each) => each.requiredGiven(has));
    const names = new Set(objects.flatMap((each) => [...each.names, ...each.required]));
    const entries = [...names].flatMap((name): [string, Property][] => {
      const isUndeclared = objects.every((each) => !each.names.has(name));
      const found = member(name, validator.matcher) ?? (isUndeclared ? schema.forRules([]) : undefined);
      const declared =
        found ?? objects.find((each) => each.names.has(name))?.property(name, validator.matcher);
      if (!declared || declared.isForbidden) return [];
      const readOnly = validator.omitsField(declared);
      const required = !readOnly && needs.every((each) => each.includes(name));
      return [[name, { schema: declared, readOnly, required }]];
    });
    return new Map(entries.sort(([, a], [, b]) => Number(b.required) - Number(a.required)));
  });
  return {
    ...basicsOf(schema, variants),
    get properties() {
      return properties();
    },
    get items() {
      return member(0);
    },
    member,
    discriminatorValuesOf: (key) => [
      ...new Set(variants.flatMap((each) => discriminatorValues(each, key, validator.matcher) ?? [])),
    ],
  };
}

const plainShape = memoized((schema: Schema) => buildShape(schema));

/** With a value, only the variants and conditions that apply to it count. */
export function shapeOf(at: LocatedValue, value?: Json): Shape {
  return value === undefined ? plainShape(Schema.at(at)) : buildShape(Schema.at(at), value);
}
