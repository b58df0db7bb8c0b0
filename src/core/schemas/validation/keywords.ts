// json-schema-library's draft 2020-12, with the keywords that `translate.ts` adds, and with replacements for
// those that the library gets wrong or checks too slowly. Each replacement gives its reason.

import {
  type Draft,
  draft2020,
  extendDraft,
  isJsonError,
  type JsonError,
  type JsonSchemaValidatorParams,
  type Keyword,
  type SchemaNode,
  settings,
  type ValidationReturnType,
} from "json-schema-library";
import { PerseusError } from "../../base/errors";
import { compactJson } from "../../base/json/print";
import type { Json } from "../../base/json/value";
import { memoized } from "../../base/memo";
import { DUPLICATE_ITEM, type Mismatch, mismatchOf, wrongValue } from "../../base/schema/mismatch";
import { canonicalJson } from "../../base/schema/values";
import { checkFormat } from "./formats";
import { compare, isMultiple, isNumber, type JsonNumber, withPlainNumber } from "./numbers";

/** One keyword reports this many errors and counts the rest, since the library overflows on long lists. */
const MAX_ERRORS = 100;
/** These pass the value on to other schemas, and do not look at it. */
const COMBINATORS = ["allOf", "anyOf", "oneOf", "not", "if"];

// By default, `additionalProperties` overlooks a field named `_id`.
settings.propertyBlacklist = [];

export function defineKeyword(
  keyword: string,
  validate: (params: JsonSchemaValidatorParams) => ValidationReturnType,
): Keyword {
  return { id: keyword, keyword, addValidate: ({ schema }) => schema[keyword] !== undefined, validate };
}

/** An error that already has its message. It is created on demand, since most come from discarded branches. */
export function explainedError(node: SchemaNode, pointer: string, explain: () => Mismatch): JsonError {
  return node.createError("explained", { pointer, schema: node.schema, value: undefined, explain }, "");
}

function assertion(
  keyword: string,
  check: (data: Json, expected: Json, params: JsonSchemaValidatorParams) => string | undefined,
): Keyword {
  return defineKeyword(keyword, (params) => {
    const { node, data, pointer } = params;
    const message = check(data as Json, node.schema[keyword], params);
    return message === undefined ? undefined : explainedError(node, pointer, () => mismatchOf(message));
  });
}

/** The library skips `maximum: 0`, and rounds long integers. */
function limit(
  keyword: string,
  words: string,
  fits: (data: JsonNumber, limit: JsonNumber) => boolean,
): Keyword {
  return assertion(keyword, (data, expected) =>
    !isNumber(data) || fits(data, expected as JsonNumber)
      ? undefined
      : `Expected ${words} ${compactJson(expected)}.`,
  );
}

/** The library's `enum` depends on the order of an object's keys. */
function valueList(keyword: string, valuesOf: (node: SchemaNode) => Json[]): Keyword {
  const textsOf = memoized((node: SchemaNode) => new Set(valuesOf(node).map(canonicalJson)));
  return defineKeyword(keyword, ({ node, data, pointer }) =>
    textsOf(node).has(canonicalJson(data as Json))
      ? undefined
      : explainedError(node, pointer, () => wrongValue(valuesOf(node), data as Json)),
  );
}

/** The library compares every pair of items. */
const uniqueItems = defineKeyword("uniqueItems", ({ node, data, pointer }) => {
  if (!node.schema.uniqueItems || !Array.isArray(data)) return undefined;
  const seen = new Set<string>();
  return data.flatMap((item, index) =>
    seen.size === seen.add(canonicalJson(item)).size
      ? explainedError(node, `${pointer}/${index}`, () => DUPLICATE_ITEM)
      : [],
  );
});

/** The library looks fields up in a plain object, where it finds `constructor` and crashes. */
const properties: Keyword = {
  ...(draft2020.keywords.find(({ keyword }) => keyword === "properties") as Keyword),
  parse(node) {
    const fields = Object.entries<object>(node.schema.properties).map(([name, schema]) => [
      name,
      node.compileSchema(schema, name),
    ]);
    node.properties = Object.setPrototypeOf(Object.fromEntries(fields), null);
  },
};

const OWN_KEYWORDS = [
  assertion("x-unchecked", (_, reason) => {
    throw new PerseusError("format", reason as string);
  }),
  assertion("x-write-only", () => "This field is write-only, so a response must not have it."),
  assertion("format", (_data, _format, params) => checkFormat(params)),
  limit("minimum", "at least", (data, limit) => compare(data, limit) >= 0),
  limit("maximum", "at most", (data, limit) => compare(data, limit) <= 0),
  limit("exclusiveMinimum", "more than", (data, limit) => compare(data, limit) > 0),
  limit("exclusiveMaximum", "less than", (data, limit) => compare(data, limit) < 0),
  limit("multipleOf", "a multiple of", isMultiple),
  valueList("enum", ({ schema }) => schema.enum),
  valueList("const", ({ schema }) => [schema.const]),
  uniqueItems,
];

/** The library would take a long number for an object. Its own keywords only need to know the type. */
function withPlainNumbers(keyword: Keyword): Keyword {
  const { validate } = keyword;
  if (!validate || COMBINATORS.includes(keyword.keyword)) return keyword;
  return {
    ...keyword,
    validate: (params) => validate({ ...params, data: withPlainNumber(params.data) }),
  };
}

/** How many errors an error stands for. */
export function countOf({ code, data }: JsonError): number {
  return code === "more" ? (data.count as number) : 1;
}

function withErrorLimit(keyword: Keyword): Keyword {
  const { validate } = keyword;
  if (!validate) return keyword;
  return {
    ...keyword,
    validate(params) {
      const result = validate(params);
      if (!Array.isArray(result) || result.length <= MAX_ERRORS) return result;
      const errors = result.filter(isJsonError);
      const count = errors.slice(MAX_ERRORS).reduce((sum, error) => sum + countOf(error), 0);
      const { node, pointer } = params;
      const more = node.createError("more", { pointer, schema: node.schema, value: undefined, count }, "");
      return count > 0 ? [...errors.slice(0, MAX_ERRORS), more] : errors;
    },
  };
}

export function draftWith(keywords: Keyword[]): Draft {
  // Definitions are compiled when a `$ref` first needs them.
  const kept = [...draft2020.keywords.filter(({ keyword }) => keyword !== "$defs"), properties];
  const all = [...kept.map(withPlainNumbers), ...OWN_KEYWORDS, ...keywords];
  return extendDraft(
    { ...draft2020, keywords: [] },
    {
      keywords: all.map(withErrorLimit),
      // The library's messages would print the whole value for every branch that is tried.
      errors: Object.fromEntries(Object.keys(draft2020.errors).map((code) => [code, ""])),
    },
  );
}
