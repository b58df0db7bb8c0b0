// Translates the keywords that hold no schema to JSON Schema 2020-12. A malformed one throws, since
// skipping it would let anything pass.

import { asObject, type Json, type JsonObject } from "../../base/json/value";
import { COUNT_LIMITS } from "../../base/schema/limits";
import { shorten } from "../../base/schema/mismatch";
import { compilePattern, withoutDelimiters } from "../../base/schema/patterns";
import { isSmallEnoughToPrint, numberOf, TYPES } from "../../base/schema/values";
import { childOf, type LocatedValue } from "../../base/structured/located";
import { keywordError } from "./dialect";

type Syntax = [noun: string, fits: (value: Json) => boolean];

const NUMBER: Syntax = ["a number", (value) => numberOf(value) !== undefined];
const COUNT: Syntax = ["a whole number", (value) => Number.isInteger(numberOf(value))];
const TEXT: Syntax = ["a string", (value) => typeof value === "string"];

const SYNTAX: Record<string, Syntax> = {
  type: [
    `one of ${TYPES.join(", ")}`,
    (value) => [value].flat().every((type) => TYPES.some((each) => each === type)),
  ],
  enum: ["a list", (value) => Array.isArray(value) && value.every(isSmallEnoughToPrint)],
  const: ["a JSON value", isSmallEnoughToPrint],
  required: ["a list of names", isNameList],
  uniqueItems: ["true or false", (value) => typeof value === "boolean"],
  multipleOf: ["a number above 0", (value) => (numberOf(value) ?? 0) > 0],
  minimum: NUMBER,
  maximum: NUMBER,
  exclusiveMinimum: NUMBER,
  exclusiveMaximum: NUMBER,
  pattern: TEXT,
  format: TEXT,
  ...Object.fromEntries(COUNT_LIMITS.map((keyword) => [keyword, COUNT])),
};

export function isNameList(value: Json | undefined): value is string[] {
  return Array.isArray(value) && value.every((name) => typeof name === "string");
}

/** Rewrites what older versions spell differently. */
function modernized(keywords: JsonObject): JsonObject {
  const modern = { ...keywords };
  for (const [limit, exclusive] of [
    ["minimum", "exclusiveMinimum"],
    ["maximum", "exclusiveMaximum"],
  ] as const) {
    if (Math.abs(numberOf(modern[limit]) ?? 0) === Infinity) modern[limit] = undefined;
    if (modern[exclusive] === true) [modern[exclusive], modern[limit]] = [modern[limit], undefined];
    else if (modern[exclusive] === false) modern[exclusive] = undefined;
  }
  // Swagger 2.0's file may hold anything.
  if (modern.type === "file") modern.type = undefined;
  if (modern.required === false) modern.required = undefined;
  // YAML reads the unquoted type `null` as a value.
  if (Array.isArray(modern.type)) modern.type = modern.type.map((type) => type ?? "null");
  return modern;
}

/** Many patterns have needless escapes, such as `\_`, which are errors in Unicode mode. */
function regexFlagsOf(at: LocatedValue, { pattern, patternProperties }: JsonObject): string | undefined {
  const sources = [
    ...(typeof pattern === "string" ? [pattern] : []),
    ...Object.keys(asObject(patternProperties)),
  ];
  const [flags = "", ...otherFlags] = new Set(sources.map((source) => withoutDelimiters(source).flags));
  // The validator takes one set of flags for all of a schema's patterns.
  if (otherFlags.length > 0)
    throw keywordError(
      childOf(at, "patternProperties"),
      "the patterns of one schema have different flags. Write them without slashes and flags.",
    );
  if (sources.every((source) => compilePattern(source)?.unicode)) return flags ? `${flags}u` : undefined;
  const unreadable =
    sources.find((source) => !compilePattern(source)) ?? sources.find((source) => /\\p\{/i.test(source));
  if (unreadable === undefined) return flags;
  throw keywordError(
    childOf(at, unreadable === pattern ? "pattern" : "patternProperties"),
    `JavaScript cannot read the pattern ${shorten(unreadable)}. Rewrite it in ECMA-262 syntax.`,
  );
}

export function assertionsOf(at: LocatedValue, keywords: JsonObject): JsonObject {
  const assertions: JsonObject = {};
  for (const [keyword, value] of Object.entries(modernized(keywords))) {
    const syntax = Object.hasOwn(SYNTAX, keyword) ? SYNTAX[keyword] : undefined;
    if (!syntax || value === undefined || (value === null && keyword !== "const")) continue;
    const [noun, fits] = syntax;
    if (!fits(value)) throw keywordError(childOf(at, keyword), `"${keyword}" must be ${noun}. Correct it.`);
    assertions[keyword] = syntax === COUNT ? numberOf(value) : value;
  }
  if (typeof assertions.pattern === "string")
    assertions.pattern = withoutDelimiters(assertions.pattern).source;
  const regexFlags = regexFlagsOf(at, keywords);
  return regexFlags === undefined ? assertions : { ...assertions, regexFlags };
}
