import { expect, test } from "vitest";
import { sample } from "../../../../src/core/base/schema/sample";
import { validate } from "../../../../src/core/base/schema/validate";
import { located, object } from "../../../support/schemas.js";

const string = { type: "string" };

test.each([
  { ...string, pattern: "^AC[0-9a-fA-F]{32}$", minLength: 34 },
  { ...string, pattern: "^(?:\\+|00)\\d{2,3}-(x|y)+\\.[^a-z]$" },
  { ...string, pattern: "^id_\\w+$", minLength: 12, maxLength: 12 },
  { ...string, pattern: "^(?=.*[A-Z])(?=.*\\d).{8,}$" },
  { ...string, maxLength: 2, example: "too long" },
  { type: "integer", exclusiveMinimum: 10, multipleOf: 7 },
  { type: "integer", maximum: -3, exclusiveMaximum: true },
  { type: "number", exclusiveMinimum: 0, exclusiveMaximum: 0.1 },
  { type: "array", minItems: 3, uniqueItems: true, items: { ...string, format: "uuid" } },
  { type: "array", minItems: 2, uniqueItems: true, items: object({ a: string }, ["a"]) },
  { type: "array", prefixItems: [string, { type: "integer" }], items: false },
  { type: "array", items: { type: "integer" }, contains: { minimum: 5 } },
  { type: "object", minProperties: 2, additionalProperties: { type: "integer" } },
  object({ a: string, b: string }, [], { maxProperties: 1 }),
  object({ a: string, b: string }, ["a"], { dependentRequired: { a: ["b"] } }),
  object({ self: { $ref: "#" }, all: { type: "array", items: { $ref: "#" } } }, ["all"]),
  object({ next: { anyOf: [{ $ref: "#" }, { type: "null" }] } }, ["next"]),
  { enum: ["a", "b"], not: { const: "a" } },
])("a sample fits %j", (schema) => {
  for (const requiredOnly of [true, false]) {
    const value = sample(located(schema), { requiredOnly });
    expect(validate(located(schema), value, { direction: "request" })).toEqual([]);
  }
});

test("a sample prefers examples, and leaves out what is read-only, deprecated or another variant's", () => {
  const schema = object(
    {
      id: { readOnly: true },
      old: { deprecated: true },
      name: { example: "Rex" },
      age: { default: 3 },
      a: string,
      b: string,
    },
    ["id", "name"],
    { oneOf: [{ required: ["a"] }, { required: ["b"] }] },
  );
  expect(sample(located(schema))).toEqual({ name: "Rex", age: 3, a: "string" });
  expect(sample(located(schema), { requiredOnly: true })).toEqual({ name: "Rex", a: "string" });
});

test("a schema whose samples double at each level gives a small one", () => {
  const next = (n) => ({ $ref: `#/$defs/${n + 1}` });
  const levels = Array.from({ length: 31 }, (_, n) =>
    n === 30 ? string : object({ a: next(n), b: next(n) }, ["a", "b"]),
  );
  expect(JSON.stringify(sample(located({ ...next(-1), $defs: { ...levels } }))).length).toBeLessThan(1e6);
});
