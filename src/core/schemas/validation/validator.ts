// Validates values against one translated schema, with json-schema-library.

import {
  compileSchema,
  type JsonError,
  type JsonSchema,
  type Keyword,
  type SchemaNode,
} from "json-schema-library";
import { PerseusError } from "../../base/errors";
import { isObject } from "../../base/json/value";
import { mismatchOf, unknownField } from "../../base/schema/mismatch";
import { defineKeyword, draftWith, explainedError } from "./keywords";

interface Visit {
  node: SchemaNode;
  data: unknown;
}

export class SchemaValidator {
  readonly #root: SchemaNode;
  readonly #nodes = new Map<JsonSchema | boolean, SchemaNode>();
  /** The definitions that are being checked, the innermost last. */
  #visits: Visit[] = [];
  /** Without these, nested choices take exponential time. */
  #results = new Map<SchemaNode, Map<unknown, JsonError[]>>();
  #cycles = 0;

  constructor(private readonly schema: JsonSchema) {
    const draft = draftWith([
      // The library compiles the target of a `$ref` again for every value.
      defineKeyword("$ref", ({ node, data, pointer }) => this.#follow(node.schema.$ref, data, pointer)),
      this.#unevaluated("unevaluatedProperties", isObject),
      this.#unevaluated("unevaluatedItems", Array.isArray),
    ]);
    this.#root = compileSchema(schema, { drafts: [draft] });
  }

  /** Calls `use` with the errors, while `errorsOf` can still look into branches cheaply. */
  validate<T>(data: unknown, use: (errors: JsonError[]) => T): T {
    try {
      return use(this.#root.validate(data).errors);
    } finally {
      this.#visits = [];
      this.#results = new Map();
    }
  }

  errorsOf(schema: JsonSchema | boolean, data: unknown, pointer: string): JsonError[] {
    return this.#nodeOf(schema).validate(data, pointer).errors;
  }

  #nodeOf(schema: JsonSchema | boolean): SchemaNode {
    const node = this.#nodes.get(schema) ?? this.#root.compileSchema(schema as JsonSchema, "#");
    this.#nodes.set(schema, node);
    return node;
  }

  #definition(ref: string): JsonSchema {
    return this.schema.$defs[ref.slice("#/$defs/".length)];
  }

  /** A subtype includes its base, whose discriminator leads back to the subtype. Any other cycle throws. */
  #isCycle(node: SchemaNode, data: unknown): boolean {
    const start = this.#visits.findLastIndex((visit) => visit.node === node || visit.data !== data);
    if (start < 0 || this.#visits[start]?.data !== data) return false;
    const isDiscriminated = ({ node: { schema } }: Visit): boolean =>
      schema["x-discriminated"] ?? schema.else?.["x-discriminated"];
    if (this.#visits.slice(start).some(isDiscriminated)) return true;
    throw new PerseusError("format", "The schema includes itself without end. Remove the circular $ref.");
  }

  #follow(ref: string, data: unknown, pointer: string): JsonError[] {
    const node = this.#nodeOf(this.#definition(ref));
    const known = this.#results.get(node)?.get(data);
    if (known) return known;
    if (this.#isCycle(node, data)) {
      this.#cycles += 1;
      return [];
    }
    const cycles = this.#cycles;
    this.#visits.push({ node, data });
    const { errors } = node.validate(data, pointer);
    this.#visits.pop();
    // A scalar may occur at several pointers, and a result that skipped a cycle holds only inside that cycle.
    if (typeof data === "object" && data !== null && cycles === this.#cycles)
      this.#results.set(node, (this.#results.get(node) ?? new Map()).set(data, errors));
    return errors;
  }

  /** The schema, and all that apply to the same value through it. */
  #applied(start: JsonSchema, data: object, pointer: string): JsonSchema[] {
    const fits = (schema: JsonSchema): boolean => this.errorsOf(schema, data, pointer).length === 0;
    const applied = new Set([start]);
    for (const schema of applied) {
      const { $ref, allOf = [], anyOf = [], oneOf = [], dependentSchemas = {} } = schema;
      const conditional =
        schema.if === undefined ? [] : fits(schema.if) ? [schema.if, schema.then] : [schema.else];
      const dependent = Object.keys(dependentSchemas)
        .filter((name) => isObject(data) && Object.hasOwn(data, name))
        .map((name) => dependentSchemas[name]);
      const chosen = [...anyOf, ...oneOf].filter(fits);
      for (const each of [$ref && this.#definition($ref), ...allOf, ...chosen, ...conditional, ...dependent])
        if (isObject(each)) applied.add(each);
    }
    return [...applied];
  }

  #evaluates(schema: JsonSchema, data: object, key: string, pointer: string): boolean {
    if (Array.isArray(data)) {
      const { items, prefixItems = [], contains } = schema;
      if (items !== undefined || Number(key) < prefixItems.length) return true;
      return contains !== undefined && this.errorsOf(contains, data[Number(key)], pointer).length === 0;
    }
    return (
      schema.additionalProperties !== undefined ||
      Object.hasOwn(schema.properties ?? {}, key) ||
      (this.#nodeOf(schema).patternProperties ?? []).some(({ pattern }) => pattern.test(key))
    );
  }

  /** The library also counts what a failed branch of a choice has evaluated. */
  #unevaluated(keyword: string, applies: (data: unknown) => data is object): Keyword {
    return defineKeyword(keyword, ({ node, data, pointer }) => {
      if (!applies(data)) return undefined;
      const applied = this.#applied(node.schema, data, pointer);
      if (applied.slice(1).some((schema) => schema[keyword] !== undefined)) return undefined;
      return Object.entries(data).flatMap(([key, member]) => {
        const at = `${pointer}/${key}`;
        if (applied.some((schema) => this.#evaluates(schema, data, key, at))) return [];
        if (node.schema[keyword] !== false) return this.errorsOf(node.schema[keyword], member, at);
        return explainedError(node, at, () =>
          Array.isArray(data)
            ? mismatchOf("The list has too many items.")
            : unknownField(key, undefined, false),
        );
      });
    });
  }
}
