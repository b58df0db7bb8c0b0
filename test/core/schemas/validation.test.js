import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { mismatchLine } from "../../../src/core/base/schema/mismatch";
import { parseStructured, readStructured } from "../../../src/core/base/structured/file";
import { childOf, rootOf } from "../../../src/core/base/structured/located";
import { ValidationThread } from "../../../src/core/schemas/validation/thread";
import { translateSchema } from "../../../src/core/schemas/validation/translate";
import { tempFolder } from "../../support/files";

const thread = new ValidationThread();
const V2 = { swagger: "2.0" };
const V30 = { openapi: "3.0.3" };
const V31 = { openapi: "3.1.0" };

/** In the tests' schemas and values, the string "#123" stands for the number 123, with all its digits. */
const print = (value) => JSON.stringify(value).replace(/"#(-?[\d.]+)"/g, "$1");
const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const object = (properties, more) => ({ type: "object", properties, ...more });

function translated(schema, { version = V31, schemas, files = {} } = {}) {
  const text = print({ ...version, schema, components: { schemas } });
  const source = join(tempFolder(files), "api.json");
  const root = rootOf(parseStructured(text, source), (path) => readStructured(path));
  return translateSchema(childOf(root, "schema"), root);
}

async function check(schema, value, options) {
  const verdict = await thread.validate(translated(schema, options), print(value));
  return verdict.mismatches?.map(mismatchLine).join("\n") ?? `unchecked: ${verdict.unchecked}`;
}

describe("values", () => {
  const date = "Expected a date, such as 2025-01-31.";
  test.each([
    [{ format: "date" }, "2024-02-29", "2025-02-31", date],
    [{ format: "date" }, null, "", date],
    [{ format: "uri" }, "urn:a:b", "a b", "Expected an absolute URI, such as https://example.com."],
    [{ format: "uri-reference" }, "/a?b#c", '/a"b', 'Expected the format "uri-reference".'],
    [{ format: "ipv6" }, "0:0:0:0:0:0:0:1", "1:2", "Expected an IPv6 address, such as 2001:db8::1."],
    [{ format: "byte" }, "aGk=", "a b!", 'Expected the format "byte", such as c3RyaW5n.'],
    [{ format: "constructor", type: "string" }, "x", 1, "Expected a string, not a number."],
    [{ format: "int32" }, 2147483647, 2147483648, "Expected an integer that fits in 32 bits."],
    [
      { format: "int64" },
      "#9223372036854775807",
      "#9223372036854775808",
      "Expected an integer that fits in 64 bits.",
    ],
    [{ pattern: "/^[0-9]{4}$/" }, "2024", "24", "Expected text that matches ^[0-9]{4}$."],
    [{ pattern: "/^[a-z]\\_$/gi" }, "A_", "1_", "Expected text that matches ^[a-z]\\_$."],
    [{ pattern: "/^[a-z]+$/iu" }, "Ab", "1", "Expected text that matches ^[a-z]+$."],
    [{ pattern: "/api/" }, "/api/a", "api", "Expected text that matches /api/."],
    [
      { patternProperties: { "/^x-/i": { maximum: 0 } } },
      { "X-a": 0 },
      { "X-a": 1 },
      expect.stringContaining("at most 0"),
    ],
    [{ maximum: 0 }, 0, 1, "Expected at most 0."],
    [{ maximum: "5" }, 5, 6, "Expected at most 5."],
    [
      { maximum: "#9007199254740992" },
      "#9007199254740992",
      "#9007199254740993",
      "Expected at most 9007199254740992.",
    ],
    [{ const: "#9007199254740993" }, "#9007199254740993", "#9007199254740992", "Expected 9007199254740993."],
    [{ multipleOf: 2 }, "#9007199254740994", "#9007199254740993", "Expected a multiple of 2."],
    [{ multipleOf: 0.01 }, 19.99, 19.991, "Expected a multiple of 0.01."],
    [
      { type: "integer", required: ["a"] },
      "#9007199254740993",
      "#9007199254740993.5",
      "Expected an integer, not a fraction.",
    ],
    [
      { uniqueItems: true },
      ["#9007199254740992", "#9007199254740993"],
      [1, 1],
      "[1]: This item is in the list already.",
    ],
    [{ minimum: 1, exclusiveMinimum: true }, 2, 1, "Expected more than 1."],
    [{ minimum: 1, exclusiveMinimum: false }, 1, 0, "Expected at least 1."],
    [{ enum: [{ a: 1, b: 2 }] }, { b: 2, a: 1 }, { a: 1 }, 'Expected {"a":1,"b":2}.'],
    [{ pattern: "^a\\_b$" }, "a_b", "ab", "Expected text that matches ^a\\_b$."],
    [{ pattern: "^\\p{L}$" }, "é", "1", "Expected text that matches ^\\p{L}$."],
    [{ minLength: 2 }, "ab", "a", "Expected at least 2 characters."],
    [{ items: [{}], additionalItems: false }, [1], [1, 2], "The list has too many items."],
    [{ dependencies: { a: ["b"] } }, { constructor: 1 }, { a: 1 }, 'Missing required field "b".'],
    [
      object({ "a/b": { type: "null" } }),
      { constructor: 1 },
      { "a/b": 1 },
      "a/b: Expected null, not a number.",
    ],
    [{ additionalProperties: false }, {}, { _id: 1 }, '_id: Unknown field "_id".'],
    [
      object({ name: {} }, { additionalProperties: false }),
      { name: 1 },
      { nmae: 1 },
      'nmae: Unknown field "nmae". Did you mean "name"?',
    ],
    [
      { anyOf: [{ type: "string", deprecated: true }, { type: "null" }] },
      "a",
      1,
      "Expected a string or null, not a number.",
    ],
    [
      { oneOf: [{ type: "integer" }, { minimum: 2 }] },
      1,
      3,
      "This fits branches 1 and 2 of a oneOf, but must fit exactly one.",
    ],
    [
      { allOf: [object({ a: {} }, { required: [] })], unevaluatedProperties: false },
      { a: 1 },
      { a: 1, b: 1 },
      'b: Unknown field "b".',
    ],
    [
      {
        oneOf: [object({ k: { const: 1 }, a: {} }), object({ k: { const: 2 }, b: {} })],
        unevaluatedProperties: false,
      },
      { k: 1, a: 1 },
      { k: 1, b: 1 },
      'b: Unknown field "b".',
    ],
    [
      { oneOf: [object({ k: { const: 1 } }), object({ k: { const: 2 }, b: { type: "string" } })] },
      { k: 2, b: "" },
      { k: 2, b: 1 },
      "b: Expected a string, not a number.",
    ],
  ])("%j takes %j and refuses %j", async (schema, good, bad, message) => {
    expect([await check(schema, good), await check(schema, bad)]).toEqual(["", message]);
  });

  test("counts more mismatches than a call can take as arguments", async () => {
    const schema = translated(object({ rows: { items: { type: "string" } } }));
    const { mismatches, more } = await thread.validate(schema, print({ rows: Array(600_000).fill(1) }));
    expect(mismatches.length + more).toBe(600_000);
  });
});

describe("versions", () => {
  test.each([
    [V30, { type: "string", nullable: true }, ""],
    [V30, { type: "string", enum: ["a"], nullable: true }, ""],
    [V30, { allOf: [ref("Text")], nullable: true }, ""],
    [V2, { ...ref("Text"), "x-nullable": true }, ""],
    [V2, { type: "file" }, ""],
    [V30, { type: "string" }, "Expected a string, not null."],
    [
      V31,
      { type: "string", nullable: true },
      'Expected a string, not null. This version of the schema format ignores "nullable"; add "null" to the type.',
    ],
  ])("null under %j and %j", async (version, schema, message) => {
    expect(await check(schema, null, { version, schemas: { Text: { type: "string" } } })).toBe(message);
  });

  test.each([
    [V2, ""],
    [V30, ""],
    [{ ...V31, jsonSchemaDialect: "http://json-schema.org/draft-07/schema#" }, ""],
    [V31, "Expected at most 1 character."],
  ])("the siblings of a $ref in another file under %j", async (version, message) => {
    const files = { "b.json": { a: { $ref: "#/b", maxLength: 1 }, b: { type: "string" } } };
    expect(await check({ $ref: "b.json#/a" }, "ab", { version, files })).toBe(message);
  });
});

test("a write-only field is forbidden, and not required", async () => {
  const schemas = { Secret: { writeOnly: true }, User: object({ name: {}, password: ref("Secret") }) };
  const schema = { allOf: [ref("User"), { required: ["name", "password"] }] };
  expect(await check(schema, { name: "a" }, { schemas })).toBe("");
  expect(await check(schema, { password: "hunter2" }, { schemas })).toBe(
    'password: This field is write-only, so a response must not have it.\nMissing required field "name".',
  );
  const either = { ...ref("User"), oneOf: [{ required: ["password"] }, { required: ["name"] }] };
  expect(await check(either, { name: "a" }, { schemas })).toBe("");
});

describe("a discriminator", () => {
  const subtype = (field, base = "Base") => ({
    allOf: [ref(base), object({ [field]: { type: "integer" } })],
  });
  const base = object({ kind: { type: "string" } }, { required: ["kind"] });
  const pets = { Base: base, Cat: subtype("lives"), Dog: subtype("bones") };
  const discriminator = { propertyName: "kind" };
  const choice = { oneOf: [ref("Cat"), ref("Dog")], discriminator };
  const wrongLives = "lives: Expected an integer, not a string.";

  test.each([
    ["on a choice", choice, pets],
    ["on a choice that its branches include", ref("Base"), { ...pets, Base: { ...base, ...choice } }],
    ["reached from a branch", ref("Cat"), { ...pets, Base: { ...base, ...choice } }],
    ["on a base type", ref("Base"), { ...pets, Base: { ...base, discriminator } }],
    [
      "two levels up",
      ref("Base"),
      { Base: { ...base, discriminator: "kind" }, Pet: subtype("age"), Cat: subtype("lives", "Pet") },
    ],
  ])("%s selects the schema", async (_, schema, schemas) => {
    expect(await check(schema, { kind: "Cat", lives: 9 }, { schemas })).toBe("");
    expect(await check(schema, { kind: "Cat", lives: "9" }, { schemas })).toBe(wrongLives);
  });

  test.each([
    [{ kind: "cat", lives: 9 }, ""],
    [{ kind: "cat", lives: "9" }, wrongLives],
    [{ kind: "fox" }, expect.stringMatching(/^kind: Expected .*"cat".*"dog"/)],
    [{}, 'Missing required field "kind".'],
    [{ kind: "gone" }, expect.stringMatching(/^unchecked: .*the mapping "Gone" leads nowhere/)],
  ])("with a mapping, on %j", async (value, message) => {
    const mapping = { cat: "Cat", dog: ref("Dog").$ref, gone: "Gone" };
    const schema = { ...choice, discriminator: { ...discriminator, mapping } };
    expect(await check(schema, value, { schemas: pets })).toEqual(message);
  });
});

describe("references", () => {
  test("may be recursive, and go by $id and $anchor", async () => {
    const Tree = object(
      { size: { $ref: "#size" }, next: { $ref: "tree" } },
      {
        $id: "https://example.test/tree",
        $defs: { size: { $anchor: "size", type: "integer" } },
      },
    );
    expect(await check(ref("Tree"), { next: { next: { size: "1" } } }, { schemas: { Tree } })).toBe(
      "next.next.size: Expected an integer, not a string.",
    );
  });

  test("a $dynamicRef depends on the way to it", async () => {
    const listOf = (type) => ({
      $id: `${type}s`,
      $ref: "list",
      $defs: { item: { $dynamicAnchor: "item", type } },
    });
    const List = {
      $id: "list",
      items: { $dynamicRef: "#item" },
      $defs: { item: { $dynamicAnchor: "item" } },
    };
    const schemas = { List, A: listOf("string"), B: listOf("number") };
    expect(await check(object({ a: ref("A"), b: ref("B") }), { a: ["x"], b: ["x"] }, { schemas })).toBe(
      "b[0]: Expected a number, not a string.",
    );
  });

  test("an $id beside a $ref is ignored with the other siblings", async () => {
    const schemas = {
      A: { $id: "https://a.test/x", type: "string" },
      B: { $id: "https://b.test/x", type: "null" },
    };
    const version = { $schema: "http://json-schema.org/draft-07/schema#", $id: "https://b.test/" };
    expect(await check({ $id: "https://a.test/", $ref: "x" }, "", { version, schemas })).toBe(
      "Expected null, not a string.",
    );
  });

  test("a schema is translated once", () => {
    const root = rootOf(parseStructured('{ "a": {} }', "a.json"), readStructured);
    expect(translateSchema(childOf(root, "a"), root)).toBe(translateSchema(childOf(root, "a"), root));
  });
});

describe("what cannot be checked", () => {
  test.each([
    [{ pattern: "(?i)a++" }, /api\.json:1: JavaScript cannot read the pattern \(\?i\)a\+\+/],
    [{ patternProperties: { "\\Aa": {} } }, /cannot read the pattern \\Aa/],
    [ref("Gone"), /the \$ref ".*Gone" leads nowhere/],
    [{ $ref: "gone.json" }, /the \$ref "gone.json" leads nowhere/],
    [{ $schema: "https://example.test/mine" }, /the dialect "https:\/\/example.test\/mine" is unknown/],
    [{ type: "int" }, /"type" must be one of/],
    [{ required: true }, /"required" must be a list of names/],
    [{ allOf: {} }, /"allOf" must be a list/],
    [ref("Loop"), /includes itself/],
  ])("%j stops a value that reaches it, even in a choice", async (field, reason) => {
    const schema = object({ a: { not: { anyOf: [field] } } });
    const schemas = { Loop: { allOf: [ref("Loop")] } };
    expect(await check(schema, { a: "x" }, { schemas })).toMatch(
      new RegExp(`^unchecked: .*${reason.source}`),
    );
    expect(await check(schema, {}, { schemas })).toBe("");
  });

  const endless = () => [translated({ pattern: "^(a+)+$" }), print(`${"a".repeat(100)}!`)];

  test("a check ends at its time limit", async () => {
    expect(await new ValidationThread(50).validate(...endless())).toEqual({
      unchecked: expect.stringContaining("took longer than 50 ms"),
    });
  });

  test("a check ends with the run, and the next gets a new worker", async () => {
    const [schema, json] = endless();
    const run = new AbortController();
    const verdicts = Promise.all([thread.validate(schema, json, run.signal), thread.validate(schema, '"a"')]);
    setImmediate(() => run.abort());
    expect(await verdicts).toEqual([{ unchecked: "The run was stopped." }, { mismatches: [], more: 0 }]);
  });
});
