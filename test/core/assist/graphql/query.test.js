import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { PerseusError } from "../../../../src/core/base/errors";
import { parse } from "../../../../src/core/request/text/parse";
import { assistantFor, at, HEAD, marked, offered } from "../../../support/graphql";

const assistant = assistantFor();
const USER = ["id", "name", "posts", "__typename", "nick"];

describe("completion", () => {
  it.each([
    ["|", ["query", "mutation", "fragment"]],
    ["{ users { id } }\nfra|", ["query", "mutation", "fragment"]],
    ["{|", ["user", "users", "search", "__typename", "__schema", "__type"]],
    ["mutation { | }", ["add", "__typename"]],
    ["{ users {\n  id\n  na|", USER],
    ["{ users { alias: | } }", USER],
    ["{ users { ...F | } }", USER],
    ["{ users { id @live | } }", USER],
    ["{ users { posts { id } | } }", USER],
    ["{ user(id: {{id}}) { | } }", USER],
    ["{ user(id: ) { | } }", USER],
    ["{ users({{arguments}}) { | } }", USER],
    ['{ user(id: """a\n{ b""") { # {\n | } }', USER],
    ["fragment F on User { |", USER],
    ['{ search(text: "") { ... on Post { | } } }', ["id", "title", "__typename"]],
    ['{ search(text: "") { ... on | } }', ["Node", "User", "Post", "Hit"]],
    ["{ users { ... on | } }", ["Node", "User", "Hit"]],
    ["{ users { ...| } } fragment A on User { id } fragment B on Post { id }", ["A", "on "]],
    ["{ user(|", ["id: ", "active: "]],
    ["{ a: user(| id: 1) { id } }", ["active: "]],
    ["{ user(i|d: 1) { id } }", ["id", "active"]],
    ["{ user(active: |", ["true", "false", "null"]],
    ["{ users(roles: [ADMIN, |", ["ADMIN", "GUEST", "OWNER"]],
    ["{ users(filter: { and: [{ role: GUEST, | }] }) }", ["and: ", "since: ", "old: "]],
    ["query($r: Role, $n: Int) { users(filter: { role: |", ["ADMIN", "GUEST", "$r", "null", "OWNER"]],
    ["query($r: Role, $n: Int!) { users(first: $|", ["n"]],
    ["query A($a: Int) { __typename } query B($b: Int) { users(first: $|) }", ["b"]],
    ["query($a: Int) { users { ...F } } fragment F on User { posts(first: $|", ["a"]],
    ["query($r: Role! = |", ["ADMIN", "GUEST", "OWNER"]],
    ["query($f: Filter = { role: |", ["ADMIN", "GUEST", "OWNER"]],
    ["{ users @| }", ["include", "skip"]],
    ["query Q @|", ["cached"]],
    ["{ users @skip(|", ["if: "]],
    ["{ users { # na|", []],
    ['{ search(text: "a|', []],
    ["{ user(id: {{i|", []],
    ["{ user(id: {{i|d}}) }", []],
    ["{ nothing { | } }", []],
    ["query Na|", []],
  ])("offers in %j", (body, words) => expect(offered(assistant, body)).toEqual(words));

  it("offers only input types for a variable", () => {
    const words = offered(assistant, "query($a: [|");
    expect(words).toEqual(expect.arrayContaining(["Filter", "Role", "Int"]));
    expect(words).not.toContain("User");
  });

  it("replaces the whole name, and describes each item", () => {
    const { typed, charsAfterCursor, items } = assistant.complete(...at("{ users { na|me } }"));
    expect([typed, charsAfterCursor]).toEqual(["na", 2]);
    expect(items[1]).toMatchObject({
      menu: "String",
      info: expect.stringContaining("What they are called."),
    });
    expect(items.at(-1)).toMatchObject({ word: "nick", deprecated: true });
  });
});

describe("checks", () => {
  it.each([
    ["{ users { a: nme } }", ["nme"]],
    ["{ users(frst: 1) { id } }", ["frst"]],
    ["{ user { id } }", ["user"]],
    ["{ users }", ["users"]],
    ['{ users(first: "1", roles: [ADMIN, BOSS]) { id } }', ['"1"', "BOSS"]],
    ["{ users(filter: { and: [{ rol: ADMIN }] }) { id } }", ["rol"]],
    ["{ users(filter: { old: 1, role: OWNER }) { nick } }", ["old", "OWNER", "nick"]],
    ["{ users { ...F id @live } }", ["F", "@live"]],
    ["{ users { ... on Post { id } } }", ["Post"]],
    ["query($a: Int) { users(first: $b) { id } }", ["$b", "$a"]],
    ["query($a: Nope) { users(first: $a) { id } }", ["Nope"]],
    ["subscription { a }", ["subscription"]],
    ["{ user(id: {{id}}) { nme } }", ["nme"]],
    ['{ search(text: "😀") { nme } }', ["nme"]],
    ["{ users { nme", ["{", "nme"]],
    ["{ user(id: ) { nme } }", [")", "nme"]],
    ["{ users { nme posts { } } }", ["}", "nme"]],
    ["{ users { ... on { title } nme } }", ["{", "nme"]],
    ["{ users(first: , roles: [ADMIN]) { id } }", [":"]],
    ["mutatio { add { id } }", ["mutatio"]],
    ["{ users id name } }", ["}"]],
    ["{\n  users {\n    nme\n    posts {\n    name\n  }\n}", ["{", "nme"]],
    ['{ search(text: "a\n) { __typename } }', ['"a']],
  ])("marks in %j", (body, tokens) => expect(marked(assistant, body)).toEqual(tokens));

  it.each([
    "",
    "# nothing yet",
    "{{query}}",
    "{{kind}} { add { id } }",
    "query {{name}} { users { id } }",
    "{ user({{arguments}}) { id } }",
    "{ users { {{fields}} } }",
    "{ users {{selection}} }",
    "{ users { ...F ...{{other}} } }\n{{fragments}}",
    "{ users { ... on {{type}} { title } } }",
    '{ users(first: "{{n}}", roles: [{{a}}, AD{{b}}], filter: {{a{{b}}}}) { id } }',
    "{ users(first: 1{{zeros}}) { id } }",
    "{ users(first: -{{n}}) { id } }",
    "{ users(filter: { since: {{a}}.5 }) { id } }",
    "mutation { add(input: { {{fields}} }) { id } }",
    "mutation { add(input: { {{key}}: 1, role: ADMIN }) { id } }",
    "query($n: Int) { users(first: {{n}}) { id } }",
    "query($n: {{type}}) { users(first: $n) { id } }",
    "{ users(filter: { since: { any: [1] } }, roles: ADMIN) { ... @defer { id } } }",
  ])("raises no alarm at %j", (body) => expect(marked(assistant, body)).toEqual([]));

  it("warns in the server's words, and leaves other and disabled bodies alone", () => {
    expect(assistant.check(parse(`${HEAD}{ users { nick } }`))).toEqual([
      {
        line: 3,
        from: 10,
        to: 14,
        severity: "warning",
        message: "The field User.nick is deprecated. Use name.",
        fixes: expect.any(Function),
      },
    ]);
    expect(assistant.check(parse("POST /\n# [Body: graphql]\n{ nope }"))).toEqual([]);
    expect(assistant.check(parse("POST /\n[Body: json]\n{}"))).toEqual([]);
  });
});

describe("hover and definition", () => {
  it.each([
    ["{ users { |name", "User.name(upper: Boolean = false): String\n```\n\nWhat they are called.", 10],
    ["{ users { |alias: nick } }", "**Deprecated.** Use name.", 11],
    ["{ user(i|d: 1", "id: ID!", 27],
    ["{ users(filter: { ro|le: ADMIN", "One of: `ADMIN`, `GUEST`, `OWNER`", 18],
    ["{ users(roles: [GU|EST", "Role.GUEST", 2],
    ["fragment F on Us|er { id }", "Someone with an **account**.", 7],
    ["{ users { ...|F } } fragment F on User { id }", "fragment F on User", 7],
    ["query($f: Filter) { users(filter: |$f) { id } }", "$f: Filter", 16],
    ["query |@cached", "@cached(ttl: Int!)", 33],
  ])("explains %j", (body, markdown, line) => {
    expect(assistant.hover(...at(body))).toContain(markdown);
    expect(assistant.definitionAt(...at(body))).toEqual({ source: "api.graphql", line });
  });

  it("has nothing on blanks and unknown names, and no place for what is built in", () => {
    expect(assistant.hover(...at("{ users| { id } }"))).toBeUndefined();
    expect(assistant.hover(...at("{ |nope }"))).toBeUndefined();
    expect(assistant.definitionAt(...at("{ |__typename }"))).toBeUndefined();
  });
});

it("names the operation and the one mode", () => {
  const parsed = parse(`${HEAD}mutation Add { add`);
  expect([assistant.matchedOperation(parsed), assistant.bodyTypes(parsed)]).toEqual([
    "mutation Add",
    ["graphql"],
  ]);
  expect(assistant.matchedOperation(parse("GET /"))).toBeUndefined();
});

it("bears nesting of any depth", () => {
  for (const opener of ["{ a ", "[", "("]) {
    const body = `{ users(filter: ${opener.repeat(20_000)}|`;
    expect(offered(assistant, body)).toEqual([]);
    expect(marked(assistant, body.slice(0, -1)).length).toBeLessThan(2);
  }
});

it("never throws, and keeps every range inside the text", () => {
  const piece = fc.constantFrom(
    ...'{ } ( ) [ ] : ! = $ @ ... . , # " """ \\ - 1 😀 é {{a}} {{ }} & | $a __proto__ constructor'.split(
      " ",
    ),
    ..."query mutation fragment type on F user users id filter role ADMIN User Filter Int skip null".split(
      " ",
    ),
    ...["\n", "\r", " ", "\n[Variables]\n", '"a"', '"role"'],
  );
  const seed = fc.constantFrom(
    "",
    'query Q($a: Filter! = { role: ADMIN }) {\n users(filter: $a) @skip(if: true) { ...F } }\nfragment F on User { id }\n[Variables]\n{ "a": { "and": [{ "role": "GUEST" }] } }',
    "mutation($a: NewUser!) { add(input: $a) { ... on User { x: name } } }",
  );
  const change = fc.tuple(fc.nat(), fc.nat(4), piece);
  fc.assert(
    fc.property(
      seed,
      fc.array(change, { maxLength: 12 }),
      fc.nat(),
      fc.nat(),
      (start, changes, row, place) => {
        const body = changes.reduce((text, [index, cut, added]) => {
          const offset = index % (text.length + 1);
          return text.slice(0, offset) + added + text.slice(offset + cut);
        }, start);
        const parsed = parse(HEAD + body);
        const { lines } = parsed;
        const line = 2 + (row % (lines.length - 2));
        const position = { line, column: place % (lines[line].length + 1) };
        for (const { line, from, to, severity } of assistant.check(parsed)) {
          expect(severity).toBe("warning");
          expect(line >= 3 && from >= 0 && from <= to && to <= lines[line].length).toBe(true);
        }
        const { typed = "", charsAfterCursor = 0 } = assistant.complete(parsed, position) ?? {};
        expect(lines[line].slice(0, position.column).endsWith(typed)).toBe(true);
        expect(charsAfterCursor >= 0 && position.column + charsAfterCursor <= lines[line].length).toBe(true);
        assistant.hover(parsed, position);
        assistant.definitionAt(parsed, position);
        assistant.matchedOperation(parsed);
        try {
          for (const { start, end } of assistant.fill(parsed).edits)
            expect(start >= 3 && start <= end && end <= lines.length).toBe(true);
        } catch (error) {
          if (!(error instanceof PerseusError)) throw error;
        }
      },
    ),
  );
});

it("does not take a field named like a member of Object for a bracket", () => {
  const racing = assistantFor("type Query { constructor: Int, valueOf: Int }");
  expect(marked(racing, "{ constructor valueOf")).toEqual(["{"]);
  expect(marked(racing, `{ ${"constructor ".repeat(101)} nothing }`)).toEqual(["nothing"]);
});
