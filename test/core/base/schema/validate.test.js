import { describe, expect, test } from "vitest";
import { parseExactJson } from "../../../../src/core/base/json/parse";
import { mismatchLine } from "../../../../src/core/base/schema/mismatch";
import { findParameterProblem } from "../../../../src/core/base/schema/parameter";
import { sample } from "../../../../src/core/base/schema/sample";
import { validate } from "../../../../src/core/base/schema/validate";
import { located, object } from "../../../support/schemas.js";

const [string, integer] = [{ type: "string" }, { type: "integer" }];
const closed = { additionalProperties: false };
const ref = (name) => ({ $ref: `#/$defs/${name}` });
const said = (schema, value, direction = "request", ...path) =>
  validate(located(schema, ...path), value, { direction }).map(mismatchLine);

const tagged = {
  oneOf: [
    object({ kind: { const: "a" }, n: integer }, ["n"]),
    object({ kind: { const: "b" }, s: string }, ["s"]),
  ],
};
const conditional = JSON.parse(
  '{"if":{"properties":{"k":{"const":1}},"required":["k"]},"then":{"required":["a"]},"else":{"required":["b"]}}',
);

describe("one finding for each mistake", () => {
  test.each([
    [string, 1, "Expected a string, not a number."],
    [integer, 1.5, "Expected an integer, not a fraction."],
    [{ enum: ["a", "b"] }, "c", 'Expected "a" or "b".'],
    [{ minimum: 1, exclusiveMinimum: true }, 1, "Expected more than 1."],
    [{ exclusiveMaximum: 3 }, 3, "Expected less than 3."],
    [{ multipleOf: 0.1 }, 0.35, "Expected a multiple of 0.1."],
    [{ minLength: 2, pattern: "^a" }, "😀", "Expected at least 2 characters."],
    [{ pattern: "^a\\-$" }, "b", "Expected text that matches ^a\\-$."],
    [{ format: "date" }, "31.1.25", "Expected a date, such as 2025-01-31."],
    [
      { uniqueItems: true },
      [
        { a: 1, b: 2 },
        { b: 2, a: 1 },
      ],
      "[1]: This item is in the list already.",
    ],
    [{ prefixItems: [string], items: integer }, ["a", "b"], "[1]: Expected an integer, not a string."],
    [{ items: [string], additionalItems: false }, ["a", 1, 2], "[1]: The list has too many items."],
    [{ contains: integer }, ["a"], "Too few items are of the kind that this list must contain."],
    [object({ tags: string }), { tag: "" }, 'tag: Unknown field "tag". Did you mean "tags"?'],
    [object({ a: false }), { a: 1 }, 'a: "a" is not allowed here.'],
    [object({ name: string }, ["name"]), { nmae: "" }, 'nmae: Unknown field "nmae". Did you mean "name"?'],
    [object({ userId: string }), { user_id: "" }, 'user_id: Unknown field "user_id". Did you mean "userId"?'],
    [object({ a: string }, [], closed), { zzz: 1 }, 'zzz: Unknown field "zzz".'],
    [
      { allOf: [object({ a: string })], unevaluatedProperties: false },
      { a: "", z: 1 },
      'z: Unknown field "z".',
    ],
    [
      { patternProperties: { "^x-": integer }, ...closed },
      { "x-a": "" },
      "x-a: Expected an integer, not a string.",
    ],
    [{ dependentRequired: { a: ["b"] } }, { a: 1 }, 'Missing required field "b".'],
    [{ dependencies: { a: { required: ["b"] } } }, { a: 1 }, 'Missing required field "b".'],
    [conditional, { k: 1 }, 'Missing required field "a".'],
    [conditional, { k: 2 }, 'Missing required field "b".'],
    [{ not: { required: ["a", "b"] } }, { a: 1, b: 1 }, '"a" with "b" is not allowed here.'],
    [{ anyOf: [string, { type: "null" }] }, 1, "Expected a string or null, not a number."],
    [{ oneOf: [{ const: "a" }, { const: "b" }] }, "c", 'Expected "a" or "b".'],
    [{ oneOf: [{ required: ["a"] }, { required: ["b"] }] }, {}, 'Missing required field "a" or "b".'],
    [tagged, { kind: "b", s: 1 }, "s: Expected a string, not a number."],
    [tagged, { kind: "c" }, 'kind: Expected "a" or "b".'],
    [{ ...ref("s"), maxLength: 1, $defs: { s: string } }, "ab", "Expected at most 1 character."],
    [{ $ref: "#s", $defs: { a: { $anchor: "s", ...string } } }, 1, "Expected a string, not a number."],
    [
      {
        $id: "https://example.com/a",
        $ref: "b",
        $defs: { b: { $id: "b", ...ref("c"), $defs: { c: string } } },
      },
      1,
      "Expected a string, not a number.",
    ],
  ])("%j with %j", (schema, value, line) => expect(said(schema, value)).toEqual([line]));

  test("up to a hundred", () => expect(said({ items: string }, Array(500).fill(1))).toHaveLength(100));
});

describe("no finding", () => {
  test.each([
    [{ ...string, enum: ["a"], nullable: true }, null],
    [{ allOf: [string], "x-nullable": true }, null],
    [{ ...integer, enum: [1] }, "{{n}}"],
    [object({ a: string }, ["a"], closed), { "{{key}}": 1 }],
    [{ minItems: 2 }, ["{{ids}}"]],
    [{ uniqueItems: true }, ["{{$guid}}", "{{$guid}}"]],
    [conditional, { k: "{{k}}" }],
    [{ not: { const: 1 } }, "{{n}}"],
    [{ format: "novel", novel: 1, type: "novel" }, "a"],
    [{ pattern: "(?i)^a$" }, "b"],
    [{ pattern: "\\Aa\\z" }, "a"],
    [{ $dynamicRef: "#nowhere" }, 1],
    [{ oneOf: [integer, { type: "number" }] }, 1],
    [{ not: { properties: { a: { oneOf: [integer, { type: "number" }] } } } }, { a: 1 }],
    [{ multipleOf: 0.01 }, 19.99],
    [object({ data: string, line1: string, name: string }), { date: 1, line2: 1, name: "", nmae: 1 }],
    [{ $dynamicRef: "#T", $defs: { T: { $dynamicAnchor: "T", not: true } } }, 1],
    [object({ a: string }, [], closed), { $schema: "x" }],
    [{ allOf: [object({ a: string }, [], closed), object({ b: string })] }, { a: "", b: "" }],
    [
      { anyOf: [object({ a: string }), object({ b: string })], unevaluatedProperties: false },
      { a: "", b: "" },
    ],
    [
      { $schema: "http://json-schema.org/draft-07/schema#", ...ref("s"), maxLength: 1, $defs: { s: string } },
      "ab",
    ],
    [object({}), JSON.parse('{"__proto__":1,"constructor":2}')],
  ])("%j with %j", (schema, value) => expect(said(schema, value)).toEqual([]));
});

test("each direction goes without its own fields, and only a request has variables", () => {
  const schema = {
    allOf: [object({ id: { readOnly: true }, pin: { writeOnly: true }, n: integer })],
    required: ["id", "pin"],
  };
  expect(said(schema, { n: "{{n}}" })).toEqual(['Missing required field "pin".']);
  expect(said(schema, { n: "{{n}}" }, "response")).toEqual([
    'Missing required field "id".',
    "n: Expected an integer, not a string.",
  ]);
});

test("large integers keep their digits", () => {
  const ids = parseExactJson("[9007199254740993, 9007199254740992, 1.0]", "");
  expect(said({ items: integer, uniqueItems: true }, ids)).toEqual([]);
});

describe("a discriminator", () => {
  const to = (name) => ({ $ref: `#/components/schemas/${name}` });
  const schemas = {
    Pet: object({ kind: string }, ["kind"], { discriminator: { propertyName: "kind" } }),
    Cat: { allOf: [to("Pet"), object({ lives: integer }, ["lives"])] },
    Dog: { allOf: [to("Pet"), object({ bark: string }, ["bark"])] },
    Named: { oneOf: [to("Cat"), to("Dog")], discriminator: { propertyName: "kind" } },
    Mapped: {
      oneOf: [to("Cat"), to("Dog")],
      discriminator: { propertyName: "kind", mapping: { c: "Cat", d: to("Dog").$ref } },
    },
  };
  test.each([
    ["Pet", { kind: "Dog" }, ['Missing required field "bark".']],
    ["Pet", { kind: "Fish" }, []],
    ["Cat", { kind: "Cat", lives: 9 }, []],
    ["Named", { kind: "Dog", lives: 9 }, ['Missing required field "bark".']],
    ["Mapped", { kind: "c", bark: "" }, ['Missing required field "lives".']],
    ["Mapped", { kind: "x" }, ['kind: Expected "c" or "d".']],
    ["Mapped", { kind: "{{kind}}", bark: "" }, []],
  ])("in %s with %j", (name, value, lines) =>
    expect(
      said({ openapi: "3.0.3", components: { schemas } }, value, "request", "components", "schemas", name),
    ).toEqual(lines),
  );
});

describe("a schema that would never end", () => {
  const doubling = (keyword) => ({
    ...ref(0),
    $defs: Object.fromEntries(
      Array.from({ length: 61 }, (_, n) => [n, n === 60 ? string : { [keyword]: [ref(n + 1), ref(n + 1)] }]),
    ),
  });
  test.each([
    [{ $ref: "#" }, 1, []],
    [{ not: { $ref: "#" }, if: { $ref: "#" } }, 1, []],
    [doubling("allOf"), 1, ["Expected a string, not a number."]],
    [doubling("oneOf"), 1, []],
    [{ items: { pattern: "^(a+)+$" } }, Array.from({ length: 200 }, (_, n) => `${"a".repeat(300 - n)}!`), []],
  ])("is cut short: %#", (schema, value, lines) => expect(said(schema, value)).toEqual(lines));
});

test("a schema that holds itself, as YAML can write one, is checked and sampled", () => {
  const value = { type: "object" };
  Object.assign(value, { properties: { a: value }, enum: [value], example: value });
  const schema = { ...located({}), value };
  const found = validate(schema, { a: { a: 1 } }, { direction: "request" });
  expect(found.map(mismatchLine)).toEqual(["a.a: Expected an object, not a number."]);
  expect(sample(schema)).toEqual({});
});

test("a change in another file is seen", () => {
  let other = located(string).file;
  const schema = { ...located({ $ref: "other.json" }), open: () => other };
  expect(validate(schema, 1, { direction: "request" })).toHaveLength(1);
  other = located(integer).file;
  expect(validate(schema, 1, { direction: "request" })).toEqual([]);
});

test("a reference that leads nowhere is named", () => {
  expect(() => said(ref("gone"), 1)).toThrow('the $ref "#/$defs/gone" leads nowhere');
});

test.each([
  [integer, "007", undefined],
  [integer, "", undefined],
  [integer, "{{n}}0", undefined],
  [integer, "x", "Expected an integer."],
  [{ ...integer, maximum: 5 }, "6", "Expected at most 5."],
  [{ ...string, enum: ["1"] }, "1", undefined],
  [{ type: "boolean" }, "yes", "Expected a boolean."],
  [{ type: "array", items: integer, minItems: 3 }, "1,2", undefined],
  [{ type: "array", items: { enum: ["a", "b"] } }, "a,c", 'Expected "a" or "b".'],
  [object({ a: integer }), "a,1", undefined],
])("text for %j: %j", (schema, text, message) =>
  expect(findParameterProblem(located(schema), text)).toBe(message),
);
