import { describe, expect, it } from "vitest";
import { parse } from "../../../../src/core/request/text/parse";
import { assistantFor, at, HEAD, marked, offered } from "../../../support/graphql";

const assistant = assistantFor();
const ADD = "mutation($in: NewUser!, $n: Int) { add(input: $in) { posts(first: $n) { id } } }";
const FIND = "query($f: Filter, $r: [Role!]) { users(filter: $f, roles: $r) { id } }";
const withVariables = (query, json) => `${query}\n[Variables]\n${json}`;

describe("checks", () => {
  it.each([
    [ADD, '{ "in": { "name": "a", "role": "ADMIN", "age": null, "tags": "one" }, "n": null }', []],
    [ADD, '{ "in": { "name": {{name}}, "role": "{{role}}" }, "n": {{n}} }', []],
    [ADD, "{{variables}}", []],
    [ADD, '{ "in": { "name": 1, "role": "BOSS" }, "n": 1.5 }', ["1", '"BOSS"', "1.5"]],
    [ADD, '{ "in": null, "n": 3000000000 }', ["null", "3000000000"]],
    [ADD, '{ "in": { "name": "a" } }', ['"in"']],
    [ADD, "", ["$in"]],
    [FIND, '{ "f": { "and": [{ "rol": 1 }, { "role": "X" }] }, "g": 1 }', ['"rol"', '"X"', '"g"']],
    [FIND, '{ "f": { "since": { "any": 1 }, "and": { "role": null } }, "r": "ADMIN" }', []],
    [FIND, '{ "f": null, "r": ["ADMIN", "X", null] }', ['"X"', "null"]],
    [FIND, '{ "f": { "old": 1 } }', ['"old"']],
    [FIND, '{ "f": { "and": [{ "role": "OWNER" }] }, "r": ["OWNER"] }', ['"OWNER"', '"OWNER"']],
    ["query($id: ID!) { user(id: $id) { id } }", '{ "id": 7 }', []],
    ["query($id: ID! = 1) { user(id: $id) { id } }", "null", []],
    ["query({{declared}}) { users { id } }", '{ "a": 1 }', []],
    ["{{query}}", '{ "a": 1 }', []],
    ["query {{head}} { users { id } }", '{ "a": 1 }', []],
    ["query($a: ) { users { id } }", '{ "a": 1 }', [")"]],
    [
      "query A($a: ID!) { user(id: $a) { id } } query B($a: Boolean) { user(id: 1, active: $a) { id } }",
      '{ "a": true }',
      [],
    ],
  ])("of %s with %s", (query, json, tokens) =>
    expect(marked(assistant, withVariables(query, json))).toEqual(tokens),
  );

  it("marks a required variable in a query that has none", () =>
    expect(marked(assistant, ADD)).toEqual(["$in"]));
});

it("completes keys at any depth, required ones first, and enum values", () => {
  const names = (query, json) =>
    offered(assistant, withVariables(query, json)).map((word) => /\w+/.exec(word)?.[0]);
  expect(names(ADD, '{ "|')).toEqual(["in", "n"]);
  expect(names(ADD, '{ "in": { |')).toEqual(["name", "role", "age", "tags", "filter"]);
  expect(names(FIND, '{ "f": { "and": [{ "role": "|')).toEqual(expect.arrayContaining(["ADMIN", "GUEST"]));
  expect(names(FIND, '{ "r": [|')).toEqual(expect.arrayContaining(["ADMIN", "GUEST"]));
});

it("explains a key, and finds it in the SDL", () => {
  const place = at(withVariables(FIND, '{ "f": { "ro|le": "ADMIN" } }'));
  expect(assistant.hover(...place)).toContain("Whom to find.");
  expect(assistant.definitionAt(...place)).toEqual({ source: "api.graphql", line: 18 });
  expect(assistant.definitionAt(...at(withVariables(FIND, '{ "|f": {} }')))).toEqual({
    source: "api.graphql",
    line: 16,
  });
  expect(assistant.definitionAt(...at(withVariables(ADD, '{ "in": { "fil|ter": {} } }')))).toEqual({
    source: "api.graphql",
    line: 23,
  });
});

describe("fill", () => {
  function filled(text, by = assistant) {
    const parsed = parse(text);
    const lines = [...parsed.lines];
    for (const edit of by.fill(parsed).edits.toReversed())
      lines.splice(edit.start, edit.end - edit.start, ...edit.lines);
    const result = parse(lines.join("\n"));
    expect(by.check(result)).toEqual([]);
    return result.request.body;
  }

  it.each([HEAD, HEAD.trimEnd(), "POST /\n", `${HEAD}[Variables]\n`, `${HEAD}[Variables]\n{}`])(
    "writes a query into %j",
    (text) => {
      expect(filled(text).query).toBe("query {\n  users {\n    id\n    name\n  }\n}");
    },
  );

  it("keeps comments, and gives required arguments as variables", () => {
    const { query, variables } = filled(`${HEAD}# mine\n`, assistantFor("type Query { a(n: Int!): Int }"));
    expect(query).toBe("# mine\nquery ($n: Int!) {\n  a(n: $n)\n}");
    expect(JSON.parse(variables)).toEqual({ n: expect.any(Number) });
  });

  it.each([ADD, `${ADD}\n`, withVariables(ADD, ""), withVariables(ADD, "{}")])(
    "adds the required variables to %j",
    (body) => {
      expect(JSON.parse(filled(HEAD + body).variables)).toEqual({
        in: { name: expect.any(String), role: "ADMIN" },
      });
    },
  );

  it("keeps the values that are there", () => {
    const { variables } = filled(HEAD + withVariables(ADD, '{ "n": 5, "in": { "name": "Ada" } }'));
    expect(JSON.parse(variables)).toEqual({ n: 5, in: { name: "Ada", role: "ADMIN" } });
  });

  it("says why it cannot", () => {
    expect(() => assistant.fill(parse(`${HEAD}query($a: ) { a }`))).toThrow("Fix the query");
    expect(() => assistant.fill(parse("POST /\n[Body: json]\n{}"))).toThrow("Switch the body's type");
  });
});
