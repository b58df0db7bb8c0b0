import { createRequire } from "node:module";
import { describe, expect, it } from "vitest";
import { INTROSPECTION_QUERIES } from "../../../../src/core/assist/graphql/introspection";
import { assistantFor, at, marked, offered, SDL } from "../../../support/graphql";

const require = createRequire(import.meta.url);
const isLoadedByImport = Object.keys(require.cache).some((path) => /node_modules.graphql/.test(path));
const { buildSchema, graphqlSync } = require("graphql");
const introspect = (source) => JSON.parse(JSON.stringify(graphqlSync({ schema: buildSchema(SDL), source })));

it("loads no library on import", () => expect(isLoadedByImport).toBe(false));

describe("SDL", () => {
  it.each([
    ["extensions", "extend type Query { b: Int }\ntype Query { a: Int }", "{ a b }"],
    ["an extension of nothing", "extend type Query { a: Int }\nextend type Query { b: Int }", "{ a b }"],
    ["joined files", "type Query { a: Int }\ntype Query { b: Int }", "{ a b }"],
    [
      "named roots",
      "schema { query: Q } extend schema { subscription: S } type Q { a: Int } type S { b: Int }",
      "query A { a } subscription B { b }",
    ],
    ["only mutations", "\uFEFFtype Mutation { a(file: Upload): Int }", "mutation { a }"],
    [
      "AppSync",
      'type Query @aws_iam { a(at: AWSDateTime): AWSJSON @aws_auth(groups: ["x"]) }',
      '{ a(at: "1") }',
    ],
    [
      "federation",
      'extend schema @link(url: "x", import: ["@key"])\nextend type User @key(fields: "id") { id: ID! @external }',
      "{ _service { sdl } _entities(representations: [{ id: 1 }]) { ... on User { id } } }",
    ],
    [
      "old syntax",
      "type Query {}\ninterface A { a: Int }\ninterface B { a: Int }\ntype C implements A, B { a: Int }\nextend type Query { c: B }",
      "{ c { ... on C { a } } }",
    ],
  ])("reads %s", (_name, sdl, query) => {
    expect(marked(assistantFor(sdl), query)).toEqual([]);
    expect(marked(assistantFor(sdl), query.replace(/ }$/, " nope }"))).toEqual(["nope"]);
  });

  it.each([
    ["type Query {\n  a Int\n}", 'api.graphql:2: broken GraphQL schema, Expected ":", found Name "Int".'],
    [
      "type Query {\n  a: Int\n  b: Nope\n}",
      "api.graphql:3: broken GraphQL schema, the type Nope is not defined.",
    ],
    ["type Query {\n\n  a: Int @deprecated(reason: 1)\n}", "api.graphql:3: broken GraphQL schema"],
    ["{ a }", "api.graphql:1: broken GraphQL schema, it defines no types."],
    ["", "api.graphql:1: broken GraphQL schema"],
  ])("names the line at fault in %j", (sdl, message) => expect(() => assistantFor(sdl)).toThrow(message));
});

describe("introspection", () => {
  it.each(INTROSPECTION_QUERIES.map((query, index) => [index, query]))(
    "reads the answer to query %i, with or without data",
    (_index, query) => {
      const result = introspect(query);
      for (const value of [result, result.data]) {
        const assistant = assistantFor(JSON.stringify(value), "http://localhost/graphql");
        expect(marked(assistant, "{ users(roles: [OWNER]) { nick nope ... on Node { id } } }")).toEqual([
          "OWNER",
          "nick",
          "nope",
        ]);
        const { path } = assistant.definitionAt(...at("{ user(i|d: 1) }"));
        expect(path.reduce((part, key) => part[key], value)).toMatchObject({
          name: "id",
          type: { kind: "NON_NULL" },
        });
      }
    },
  );

  it("learns of deprecated inputs from a server that can tell", () => {
    const assistant = assistantFor(JSON.stringify(introspect(INTROSPECTION_QUERIES[0])));
    expect(assistant.check(at("{ users(filter: { old: 1 }) { id } }|")[0])[0].message).toContain(
      "deprecated",
    );
  });

  it("asks old servers for nothing that they lack", () => {
    expect(INTROSPECTION_QUERIES[1]).not.toMatch(
      /isRepeatable|specifiedBy|isOneOf|(args|inputFields)\(|__InputValue.*isDeprecated/,
    );
  });

  it("reads what old servers answer", () => {
    const { __schema } = introspect(INTROSPECTION_QUERIES[1]).data;
    __schema.directives = [{ name: "live", args: [], onField: true }];
    __schema.types = __schema.types.filter(({ name }) => !name.startsWith("__") && name !== "Int");
    for (const type of __schema.types) if (type.interfaces?.length === 0) type.interfaces = null;
    __schema.types.find(({ name }) => name === "Query").fields[2].args[0].defaultValue = "two words";
    const assistant = assistantFor(JSON.stringify({ __schema }));
    expect(offered(assistant, "{ users @|")).toEqual(["live", "include", "skip"]);
    expect(marked(assistant, '{ search { __typename } users(first: "") { id } }')).toEqual(['""']);
  });

  it("says what is wrong with an answer", () => {
    expect(() => assistantFor('{ "errors": [{ "message": "Not\\nhere" }] }')).toThrow(
      "refused introspection (Not here)",
    );
    expect(() => assistantFor('{\n"data": }')).toThrow("api.graphql:2: broken JSON");
    const { __schema } = introspect(INTROSPECTION_QUERIES[1]).data;
    __schema.types = __schema.types.filter(({ name }) => name !== "Time");
    const text = JSON.stringify({ __schema }, null, 1);
    const line = text.split("\n").findIndex((each) => each.includes('"Time"')) + 1;
    expect(() => assistantFor(text, "api.json")).toThrow(
      new RegExp(`^api.json:${line}: .*unknown type: Time`),
    );
  });
});
