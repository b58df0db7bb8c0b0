// Generates sample values for a schema: it tries candidates until the validator accepts one.

import { isObject, type Json, type JsonObject } from "../json/value";
import type { LocatedValue } from "../structured/located";
import { sampleNumbers, sampleTexts } from "./scalar-sample";
import { Schema } from "./schema";
import { likelyVariants, typesOf } from "./shape";
import { Validator } from "./validate";
import { childEntries, hasVariable, isScalar, isSmallEnoughToPrint, numberOf, type Type } from "./values";
import { discriminatorValues, highestScoring } from "./variants";

const MAX_VALUES = 10_000;
/** With more values than this, no further optional field is added. */
const MAX_OPTIONAL_VALUES = 1000;
const MAX_DEPTH = 40;
const MAX_ITEMS = 1000;
const OPTIONAL_DEPTH = 4;
/** An added field can trigger conditions that require more fields. */
const MAX_ROUNDS = 5;

interface SampleOptions {
  requiredOnly?: boolean;
  /** How many levels of objects get their optional fields too. */
  optionalDepth?: number;
}

function isNullOnly(variant: Schema): boolean {
  return typesOf(variant).join() === "null";
}

class Sampler {
  readonly #validator = new Validator("request");
  /** The schemas being generated, to stop recursion. */
  readonly #inProgress = new Set<Schema>();
  #made = 0;

  #fits(schema: Schema, value: Json): boolean {
    return this.#validator.check(schema, value).length === 0;
  }

  /** Returns undefined for endless recursion, and the first candidate if none is valid. */
  make(schema: Schema, optionalDepth: number, nth = 0): Json | undefined {
    if (this.#inProgress.size > MAX_DEPTH || schema.isForbidden) return undefined;
    const variants = schema.variants.toSorted((a, b) => Number(isNullOnly(a)) - Number(isNullOnly(b)));
    let first: Json | undefined;
    for (const variant of variants) {
      if (this.#inProgress.has(variant) && variant.rules.length > 0) continue;
      this.#inProgress.add(variant);
      try {
        for (const value of this.#candidates(variant, schema, optionalDepth, nth)) {
          if (this.#made++ > MAX_VALUES) return first;
          if (value !== undefined && this.#fits(variant, value) && this.#fits(schema, value)) return value;
          first ??= value;
        }
      } finally {
        this.#inProgress.delete(variant);
      }
    }
    return first ?? (variants.some(({ isNullable }) => isNullable) ? null : undefined);
  }

  *#candidates(
    variant: Schema,
    union: Schema,
    optionalDepth: number,
    nth: number,
  ): Generator<Json | undefined> {
    const types = typesOf(variant).toSorted((a, b) => Number(a === "null") - Number(b === "null"));
    const examples = variant.get("examples");
    const given = [
      variant.get("example"),
      ...(Array.isArray(examples) ? examples : []),
      variant.get("default"),
    ];
    for (const value of nth === 0 ? given : []) {
      // An example of an object would bring its optional fields along.
      const isWanted = value !== null && (optionalDepth > 0 || !isObject(value));
      if (isWanted && isSmallEnoughToPrint(value) && this.#fits(variant, value))
        yield this.withoutReadOnly(variant, value);
    }
    if (variant.values) {
      const values = variant.values.toSorted((a, b) => Number(a === null) - Number(b === null));
      yield* [...values.slice(nth), ...values];
    }
    const guesses: Type[] =
      variant.get("minimum") === undefined ? ["string", "integer", "object"] : ["number"];
    for (const type of types.length > 0 ? types : guesses) {
      if (type === "string") yield* sampleTexts(variant, nth);
      else if (type === "boolean") yield* nth === 0 ? [false, true] : [true];
      else if (type === "null") yield null;
      else if (type === "array") yield* this.#arrays(variant, optionalDepth);
      else if (type === "object") yield* this.#objects(variant, union, optionalDepth, nth);
      else yield* sampleNumbers(variant, type === "integer", nth);
    }
  }

  *#arrays(schema: Schema, optionalDepth: number): Generator<Json> {
    const min = Math.min(numberOf(schema.get("minItems")) ?? 0, MAX_ITEMS);
    const contained = schema.rules.flatMap((rule) => rule.childIfAny("contains"));
    const needed = contained.length > 0 ? Math.min(numberOf(schema.get("minContains")) ?? 1, MAX_ITEMS) : 0;
    const length = Math.max(min, schema.tupleLength + needed, Number(schema.item(0).rules.length > 0));
    const items: Json[] = [];
    for (let index = 0; index < length; index++) {
      const own = schema.item(index);
      const itemSchema = index >= length - needed ? schema.forRules([...own.rules, ...contained]) : own;
      const item = this.make(itemSchema, optionalDepth, schema.hasFlag("uniqueItems") ? index : 0);
      if (item === undefined) break;
      items.push(item);
    }
    yield items;
    yield items.slice(0, min);
  }

  #field(variant: Schema, name: string, optionalDepth: number, nth = 0): Json | undefined {
    const { matcher } = this.#validator;
    const schema = variant.property(name, matcher);
    return (
      discriminatorValues(variant, name, matcher)?.[0] ??
      (schema.isForbidden && !variant.names.has(name) ? "string" : this.make(schema, optionalDepth, nth))
    );
  }

  *#objects(variant: Schema, union: Schema, optionalDepth: number, nth: number): Generator<Json | undefined> {
    const { matcher } = this.#validator;
    const needed = new Set([
      ...this.#validator.missingFrom(variant, {}),
      ...variant.discriminatorTags.map(({ property }) => property),
    ]);
    // Fields that other variants require are left out, or the object would match those variants too.
    const requiredElsewhere = new Set(union.variants.flatMap(({ required }) => required));
    const minFields = Math.min(numberOf(variant.get("minProperties")) ?? 0, MAX_ITEMS);
    for (const levels of optionalDepth > 0 ? [optionalDepth, 0] : [0]) {
      const fields = new Map<string, Json>();
      let stillNeeded = minFields - needed.size;
      const invented = Array.from({ length: Math.max(0, stillNeeded) }, (_, index) => `key${index + 1}`);
      for (const name of new Set([...variant.names, ...needed, ...invented])) {
        const isWanted =
          levels > 0 &&
          this.#made < MAX_OPTIONAL_VALUES &&
          variant.names.has(name) &&
          !requiredElsewhere.has(name);
        if (!needed.has(name) && !isWanted && stillNeeded <= 0) continue;
        const schema = variant.property(name, matcher);
        if (!needed.has(name) && (this.#validator.omitsField(schema) || schema.isMarked("deprecated")))
          continue;
        const value = this.#field(variant, name, Math.max(0, levels - 1), nth);
        if (value === undefined && needed.has(name)) return;
        if (value === undefined || (!needed.has(name) && !this.#fits(schema, value))) continue;
        fields.set(name, value);
        if (!needed.has(name)) stillNeeded--;
      }
      yield this.#withFields(variant, Object.fromEntries(fields));
    }
  }

  /** The variant that the value is closest to fitting. */
  #closest(schema: Schema, value: Json): Schema | undefined {
    const likely = likelyVariants(schema, value, this.#validator);
    if (likely.length < 2) return likely[0];
    return highestScoring(likely, (variant) => -this.#validator.check(variant, value).length)[0];
  }

  #withFields(schema: Schema, given: JsonObject): JsonObject {
    let object = given;
    let variant = schema;
    for (let round = 0; round < MAX_ROUNDS && !Object.keys(object).some(hasVariable); round++) {
      variant = this.#closest(variant, object) ?? variant;
      const added = this.#validator
        .missingFrom(variant, object)
        .map((name) => [name, this.#field(variant, name, 0) ?? null]);
      if (added.length === 0) break;
      object = { ...object, ...Object.fromEntries(added) };
    }
    return object;
  }

  #mapMembers(variant: Schema, value: Json, map: (schema: Schema, member: Json) => Json | undefined): Json {
    if (Array.isArray(value)) return value.map((item, index) => map(variant.item(index), item) ?? item);
    const members = childEntries(value).map(([key, member]) => [
      key,
      map(variant.property(key, this.#validator.matcher), member),
    ]);
    return Object.fromEntries(members.filter(([, member]) => member !== undefined));
  }

  withRequired(schema: Schema, value: Json): Json {
    const variant = !isScalar(value) && !this.#fits(schema, value) && this.#closest(schema, value);
    if (!variant) return value;
    const filled = this.#mapMembers(variant, value, (inner, member) => this.withRequired(inner, member));
    return isObject(filled) ? this.#withFields(variant, filled) : filled;
  }

  withoutReadOnly(schema: Schema, value: Json): Json {
    const variant = !isScalar(value) && this.#closest(schema, value);
    if (!variant) return value;
    return this.#mapMembers(variant, value, (inner, member) =>
      this.#validator.omitsField(inner) ? undefined : this.withoutReadOnly(inner, member),
    );
  }
}

/** Returns a valid value, unless the schema is contradictory or endlessly recursive. */
export function sample(
  schema: LocatedValue,
  { requiredOnly, optionalDepth = OPTIONAL_DEPTH }: SampleOptions = {},
): Json {
  const made = new Sampler().make(Schema.at(schema), requiredOnly ? 0 : optionalDepth);
  return made === undefined ? {} : made;
}

/** Adds the missing required fields, at any depth. */
export function withRequired(schema: LocatedValue, value: Json): Json {
  return new Sampler().withRequired(Schema.at(schema), value);
}

/** An example is often shared with a response, and then has fields that only the server sets. */
export function withoutReadOnly(schema: LocatedValue, value: Json): Json {
  return new Sampler().withoutReadOnly(Schema.at(schema), value);
}
