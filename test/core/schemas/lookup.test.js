import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { buildSchema, graphql, introspectionFromSchema } from "graphql";
import { dump } from "js-yaml";
import { describe, expect, test } from "vitest";
import { bufferContextOf } from "../../../src/core/editor/buffer-context";
import { loadSchema, schemaFor } from "../../../src/core/editor/schemas";
import { loadBufferVariables } from "../../../src/core/editor/variables";
import { Workspace } from "../../../src/core/editor/workspace";
import { readCollection } from "../../../src/core/formats/formats";
import { parse } from "../../../src/core/request/text/parse";
import { nodeDocument } from "../../support/documents";
import { collection, git, item, json, rows, tempFolder } from "../../support/files";
import { description, posting } from "../../support/pets";
import { serve, startServer } from "../../support/server";

const BAD = 'POST http://h/pets\n[Body: json]\n{ "name": 1 }';
const WRONG_TYPE = [expect.stringContaining("string")];

/** A project with a buffer: the last item of c.json if there is one, else a scratch request. */
function project(files = {}) {
  const [cwd, state] = [tempFolder({ ".perseus/.keep": "", ...files }), tempFolder()];
  const stored = files["c.json"] && readCollection(join(cwd, "c.json"));
  const document = stored && nodeDocument(stored, stored.nodes.at(-1));
  const workspace = new Workspace(state);
  const place = (text) => bufferContextOf(workspace, { cwd, ref: document?.ref, text });
  const now = async (text = document.text) =>
    schemaFor(place(text), parse(text), (await loadBufferVariables(place(text))).scopes);
  const settled = async (text) => {
    const found = await now(text);
    return found.loading ? found.loading.then(() => settled(text)) : found;
  };
  const questions = [];
  return {
    cwd,
    state,
    questions,
    now,
    settled,
    text: document?.text,
    write: (name, content) =>
      writeFileSync(join(cwd, name), typeof content === "string" ? content : json(content)),
    check: async (text = document.text) =>
      (await settled(text)).assistant.check(parse(text)).map(({ message }) => message),
    load(text = document.text, answer = undefined) {
      const ask = async (prompt) => questions.push(prompt) && answer;
      return loadSchema(place(text), text, 0, { ask, signal: new AbortController().signal });
    },
  };
}

const noted = (note, extra, url = "http://h/pets") =>
  collection([item("Add", url, posting('{ "name": 1 }', note))], extra);

describe("notes", () => {
  test("the nearest wins, and the buffer's unsaved text is nearest", async () => {
    const folder = {
      name: "F",
      description: "Docs\n@schema b.json",
      item: [item("Add", "http://h/pets", posting("{}"))],
    };
    const files = Object.fromEntries(["a", "b", "own"].map((name) => [`${name}.json`, description()]));
    const p = project({
      ...files,
      "openapi.json": description(),
      "c.json": collection([folder], { info: { name: "C", description: "@schema a.json" } }),
    });
    expect((await p.settled()).lines).toEqual([
      "OpenAPI description: b.json",
      "Applies: POST /pets",
      'Named by the note on folder "F".',
    ]);
    expect((await p.settled(`// @schema own.json\n${p.text}`)).label).toBe("own.json: POST /pets");
    expect((await p.settled(`// @schema none\n${p.text}`)).state).toBe("none");
  });

  test.each([
    [
      "a fragment",
      "s.json#/$defs/Pet",
      { "s.json": { $defs: { Pet: { properties: { name: { type: "string" } } } } } },
    ],
    [
      "a fragment of a description",
      "d.json#/paths/~1pets/post/requestBody/content/application~1json/schema",
      { "d.json": description() },
    ],
    [
      "a variable and a space",
      "{{dir}}/my api.yaml",
      { "specs/my api.yaml": dump(description()), ".env": "dir=specs" },
    ],
    [
      "an anchor",
      "s.json#pet",
      { "s.json": { $defs: { Pet: { $anchor: "pet", properties: { name: { type: "string" } } } } } },
    ],
    ["no telling name", "api.txt", { "api.txt": dump({ ...description(), "x-code": "type A {\n}" }) }],
  ])("may have %s", async (_what, note, files) => {
    expect(await project(files).check(`// @schema ${note}\n${BAD}`)).toEqual(WRONG_TYPE);
  });

  test.each([
    ["gone.yaml", /gone\.yaml: there is no such file/],
    ["bad.yaml", /bad\.yaml:2: broken YAML/],
    ["bad.graphql", /bad\.graphql:2: broken GraphQL schema/],
    ["package.json", /package\.json:1: this file is not a schema/],
    ["package.json#/$defs/A", /there is nothing at #\/\$defs\/A/],
    ["{{where}}/a.json", /\{\{where\}\}, which is not defined/],
    ["", /names nothing/],
  ])("@schema %s says what is wrong, on its line", async (note, message) => {
    const p = project({
      "bad.yaml": "a: 1\n b: 2",
      "bad.graphql": "type Query {\n a: }",
      "package.json": { type: "module" },
    });
    const { state, failure } = await p.settled(`// Docs\n// @schema ${note}\n${BAD}`);
    expect([state, failure]).toEqual(["broken", { message: expect.stringMatching(message), line: 1 }]);
  });

  test("a change in a large $ref'd file is loaded in the background", async () => {
    const pet = (type) => dump({ description: "long ".repeat(20_000), properties: { name: { type } } });
    const p = project({
      "d.json": description("/pets", { $ref: "pet.yaml" }),
      "pet.yaml": pet("string"),
      "c.json": noted("d.json"),
    });
    expect([(await p.now()).state, await p.check()]).toEqual(["loading", WRONG_TYPE]);
    p.write("pet.yaml", pet("integer"));
    expect([(await p.now()).state, await p.check()]).toEqual(["loading", []]);
  });

  test("a large SDL file keeps its lines", async () => {
    const types = Array.from({ length: 3000 }, (_, n) => `type T${n} { id: ID }`);
    const p = project({ "s.txt": [...types, "type Query {", "  pet(id: ID): T1", "}"].join("\n") });
    const text = "// @schema s.txt\nPOST http://h\n[Body: graphql]\n{ pet { nope } }";
    expect(await p.check(text)).toEqual([expect.stringContaining("nope")]);
    expect((await p.settled(text)).assistant.definitionAt(parse(text), { line: 3, column: 3 })).toEqual({
      source: join(p.cwd, "s.txt"),
      line: 3001,
    });
    p.write("s.txt", [...types, "type Query { pet: Gone }"].join("\n"));
    expect((await p.settled(text)).failure.message).toMatch(/s\.txt:3001: .*Gone/);
  });

  test.each(["1", "{a: 1}"])(
    "a large introspection result is read, with %s for a scalar's default",
    async (value) => {
      const types = Array.from({ length: 300 }, (_, n) => `type T${n} { id: ID }`).join("\n");
      const schema = buildSchema(`${types} scalar Any type Query { pet(by: Any = 1): T1 }`);
      const result = JSON.stringify(introspectionFromSchema(schema), null, 1);
      const p = project({ "s.json": result.replace('"defaultValue": "1"', `"defaultValue": "${value}"`) });
      const text = "// @schema s.json\nPOST http://h\n[Body: graphql]\n{ pet { nope } }";
      expect(await p.check(text)).toEqual([expect.stringContaining("nope")]);
      const { line } = (await p.settled(text)).assistant.definitionAt(parse(text), { line: 3, column: 3 });
      expect(result.split("\n")[line + 1]).toContain('"pet"');
    },
  );
});

describe("without a note", () => {
  test("of several descriptions the best match wins, and each offers its paths", async () => {
    const p = project({
      "openapi.json": description("/pets"),
      "api/users.openapi.yaml": dump(description("/users/{id}/pets")),
      "postman/specs/shop/index.json": description("/orders"),
      "postman/specs/shop/part.json": { type: "object" },
      "swagger.config.json": "{ port: 1 }",
    });
    const labels = [];
    for (const path of ["pets", "users/7/pets", "v1/orders", "other"])
      labels.push((await p.settled(`POST http://h/${path}`)).label);
    expect(labels).toEqual([
      "openapi.json: POST /pets",
      "users.openapi.yaml: POST /users/{id}/pets",
      "index.json: POST /orders",
      undefined,
    ]);
    expect([await p.check("POST http://h/other"), (await p.settled("POST http://h/other")).failure]).toEqual([
      [],
      undefined,
    ]);
    const { assistant } = await p.settled("POST http://h/");
    expect(assistant.complete(parse("POST http://h/"), { line: 0, column: 14 }).items).toHaveLength(3);
  });

  test("descriptions come and go, and those that git ignores do not count", async () => {
    const p = project({ ".gitignore": "out/", "out/openapi.json": description() });
    await git(p.cwd, "init");
    expect((await p.settled(BAD)).state).toBe("none");
    expect((await p.now(BAD)).loading).toBeUndefined();
    p.write("swagger.json", description());
    expect(await p.check(BAD)).toEqual(WRONG_TYPE);
    rmSync(join(p.cwd, "swagger.json"));
    expect((await p.settled(BAD)).state).toBe("none");
    mkdirSync(join(p.cwd, "a", "b"), { recursive: true });
    await p.settled(BAD);
    p.write("a/b/OpenAPI.json", description());
    expect((await p.load(BAD)).state).toBe("ready");
  });

  test("a broken description is named, unless another one matches", async () => {
    const p = project({ "openapi.yaml": "a: 1\n b: 2", "swagger.json": description() });
    expect((await p.settled("GET http://h/x")).failure.message).toMatch(/openapi\.yaml:2:/);
    expect((await p.settled(BAD)).failure).toBeUndefined();
  });
});

describe("outside the project", () => {
  const outside = () =>
    tempFolder({
      "d.json": description("/pets", { $ref: "pet.json" }),
      "pet.json": { properties: { name: { type: "string" } } },
    });

  test("a stored note and its $refs are read once they are allowed", async () => {
    const folder = outside();
    const p = project({ "c.json": noted(join(folder, "d.json")) });
    expect([(await p.settled()).state, (await p.load(p.text, 1)).state]).toEqual([
      "unapproved",
      "unapproved",
    ]);
    await p.load(p.text, 0);
    await p.load();
    expect(p.questions).toEqual(
      ["d", "d", "pet"].map((name) => expect.stringContaining(join(folder, `${name}.json`))),
    );
    expect(await p.check()).toEqual(WRONG_TYPE);
  });

  test("a typed note is not asked about, but its $ref is", async () => {
    const p = project({ "c.json": noted("") });
    const text = `// @schema ${join(outside(), "d.json")}\n${p.text}`;
    await expect(p.check(text)).rejects.toThrow(/pet\.json is outside the project/);
    await p.load(text, 0);
    expect([p.questions.length, await p.check(text)]).toEqual([1, WRONG_TYPE]);
  });

  test("a link does not get round the question", async () => {
    const p = project();
    symlinkSync(join(outside(), "d.json"), join(p.cwd, "openapi.json"));
    expect((await p.settled(BAD)).state).toBe("unapproved");
  });
});

describe("on the network", () => {
  const auth = { type: "bearer", bearer: rows({ token: "{{token}}" }) };

  test("only loading fetches; auth stays with its origin, and secrets out of texts and state", async () => {
    const other = await serve(json({ properties: { name: { type: "string" } } }));
    const own = await serve(json(description("/pets", { $ref: `${other.url}/pet?t={{token}}` })));
    const p = project({
      ".env": "token=very-secret-token",
      "c.json": noted(`${own.url}/docs?key={{token}}`, { auth }, `${own.url}/pets`),
    });
    const before = await p.settled();
    expect([before.state, own.received]).toEqual(["unfetched", []]);
    const after = await p.load();
    const seen = ({ received }) => received.map(({ url, headers }) => [url, headers.authorization]);
    expect(seen(own)).toEqual([["/docs?key=very-secret-token", "Bearer very-secret-token"]]);
    expect(seen(other)).toEqual([["/pet?t=%7B%7Btoken%7D%7D", undefined]]);
    expect([await p.check(), own.received.length]).toEqual([WRONG_TYPE, 1]);
    const stored = readdirSync(p.state, { recursive: true }).map(
      (name) => name + (/\.(json|txt)$/.test(name) ? readFileSync(join(p.state, name)) : ""),
    );
    expect(JSON.stringify([before, after, stored])).not.toContain("very-secret");
  });

  test("loading again refreshes the copy, and a failure keeps it", async () => {
    const answers = [
      [404, ""],
      [200, json(description("/old"))],
      [200, json(description())],
      [200, "<html>"],
    ];
    const server = await startServer((_request, response) => {
      const [status, body] = answers.shift();
      response.writeHead(status).end(body);
    });
    const p = project({ "c.json": noted(server.url) });
    expect((await p.load()).failure.message).toMatch(/^Cannot fetch .*404 Not Found/);
    expect([(await p.load()).label, (await p.load()).label]).toEqual([
      expect.stringContaining("no match"),
      expect.stringContaining("POST /pets"),
    ]);
    expect([(await p.load()).lines[0], await p.check()]).toEqual([
      expect.stringContaining("a web page"),
      WRONG_TYPE,
    ]);
  });

  test("a fetched schema cannot name a local file", async () => {
    const server = await serve(json(description("/pets", { $ref: "file:///pet.json" })));
    const p = project({ "c.json": noted(server.url) });
    await p.load();
    await expect(p.check()).rejects.toThrow(/not an http\(s\) URL/);
  });

  test.each([0, 100_000])("a definition in JSON that came on one line has its own (%i)", async (size) => {
    const served = JSON.stringify({ "x-pad": "x".repeat(size), ...description() });
    const server = await startServer((_request, response) => response.end(served));
    const text = `// @schema ${server.url}/docs\nPOST http://h/pets`;
    const { source, line } = (await project().load(text)).assistant.definitionAt(parse(text), {
      line: 1,
      column: 0,
    });
    expect(readFileSync(source, "utf8").split("\n")[line].trim()).toBe('"post": {');
  });

  test("a GraphQL request introspects its own URL, with its headers", async () => {
    const schema = buildSchema("type Query { pet: String }");
    const server = await startServer(async ({ text }, response) =>
      response.end(JSON.stringify(await graphql({ schema, source: JSON.parse(text).query }))),
    );
    const p = project();
    const text = `POST ${server.url}/api\nX-Key: 7\n[Body: graphql]\n{ nope }`;
    expect(await p.settled(text)).toMatchObject({ state: "unfetched", failure: undefined });
    await p.load(text);
    expect(server.received.map(({ url, headers }) => [url, headers["x-key"]])).toEqual([["/api", "7"]]);
    expect(await p.check(text)).toEqual([expect.stringContaining("nope")]);
  });
});

describe("descriptions that are found by their content", () => {
  test("one applies, and wins over a fixture with a longer match", async () => {
    const p = project({
      "docs/schema.yml": dump(description()),
      "test/openapi.json": description("/v1/pets"),
    });
    expect((await p.settled("POST http://h/v1/pets")).label).toBe("schema.yml: POST /pets");
  });

  test("one that cannot be parsed is named, and fails nothing", async () => {
    const p = project({ "chart/api.yaml": "openapi: 3.0.0\npaths: {{ .Values.paths }\n" });
    expect(await p.settled(BAD)).toMatchObject({
      state: "none",
      failure: undefined,
      lines: [expect.stringMatching(/api\.yaml:\d/), expect.any(String)],
    });
  });
});

describe("a GraphQL schema in several files", () => {
  const FILES = {
    "graph/base.graphqls": "schema { query: Query }\ntype Query { pet: Pet }",
    "graph/empty.graphql": "# Nothing yet\n",
    "graph/pets/pet.graphql":
      "type Pet { name: String }\nschema { mutation: Change }\ntype Change { a: Int }",
    "graph/users/user.gql": "type Query { me: Int }\n\nextend type Pet {\n  owner: Int\n}",
    "graph/node_modules/x/broken.graphql": "type {",
  };
  const ALL = "{ me pet { name owner } }";
  const request = (query, note, url = "http://h") =>
    `${note ? `// @schema ${note}` : "// Hello"}\nPOST ${url}\n[Body: graphql]\n${query}`;
  const unknown = (name) => [expect.stringContaining(`"${name}"`)];
  const padding = Array.from({ length: 3000 }, (_, i) => `type T${i} { a: Int }`).join("\n");

  test.each([
    ["graph", {}],
    ["graph/**/*.{graphql,graphqls,gql}", {}],
    ["graph/", { "graph/a.graphql": padding }],
  ])("%s is merged, and a definition is in its own file", async (note, more) => {
    const p = project({ ...FILES, ...more });
    const text = request(ALL, note);
    expect(await p.check(text)).toEqual([]);
    expect(await p.check(request("mutation { b }", note))).toEqual(unknown("b"));
    const { assistant } = await p.settled(text);
    const { source, line } = assistant.definitionAt(parse(text), {
      line: 3,
      column: ALL.indexOf("owner") + 1,
    });
    expect([relative(p.cwd, source).replaceAll(sep, "/"), line]).toEqual(["graph/users/user.gql", 3]);
  });

  test.each([
    ["type A {\n  a: Int\n", /pets.z\.graphql:3: broken GraphQL schema, Expected Name/],
    ["\ntype A { a: Nope }", /pets.z\.graphql:2: .* Nope is not defined/],
    [`${padding}\n}`, /pets.z\.graphql:3001: /],
  ])("an error names its file and line (%#)", async (sdl, message) => {
    const p = project({ ...FILES, "graph/pets/z.graphql": sdl });
    expect((await p.settled(request(ALL, "graph"))).failure.message).toMatch(message);
  });

  test("a file that comes, changes or goes is noticed", async () => {
    const p = project(FILES);
    const text = request("{ shop }", "graph/**");
    expect(await p.check(text)).toEqual(unknown("shop"));
    p.write("graph/readme.md", "Not SDL");
    expect((await p.now(text)).state).toBe("ready");
    mkdirSync(join(p.cwd, "graph/shop"));
    p.write("graph/shop/a.graphql", "extend type Query { shop: Int }");
    expect(await p.check(text)).toEqual([]);
    p.write("graph/shop/a.graphql", "extend type Query { shop(id: ID!): Int }");
    expect(await p.check(text)).toEqual(unknown("id"));
    rmSync(join(p.cwd, "graph/shop"), { recursive: true });
    expect(await p.check(text)).toEqual(unknown("shop"));
  });

  test("a glob that matches nothing or too much says so, and brackets in a folder's name are not a glob", async () => {
    const many = Object.fromEntries(Array.from({ length: 2001 }, (_, i) => [`many/${i}.gql`, ""]));
    const p = project({ ...many, "[id]/a.gql": "type Query { a: Int }" });
    expect((await p.settled(request(ALL, "nope/*.gql"))).failure.message).toMatch(/^No .graphql.*nope/);
    expect((await p.settled(request(ALL, "many"))).failure.message).toContain("over 2000 files");
    expect(await p.check(request("{ a }", "[id]/*.gql"))).toEqual([]);
  });

  test.each([
    [".graphqlrc", "schema: graph/**/*.*"],
    [".graphqlrc", '{ "schema": "./graph" }'],
    [".graphqlrc.yml", "schema:\n  - graph/base.graphqls: { skipGraphQLImport: true }\n  - graph/*/*"],
    ["graphql.config.yaml", `schema: \${SCHEMA:graph}`],
    ["graphql.config.json", { schema: ["**/*.*", "!old/**"] }],
    ["package.json", { graphql: { projects: { app: { schema: "graph" } } } }],
  ])("%s counts without a note: %j", async (name, config) => {
    const p = project({ ...FILES, "old/a.graphql": "type {", [name]: config });
    expect(await p.check(request("{ me pet { owner nope } }"))).toEqual(unknown("nope"));
  });

  test("of several projects, the one that fits the query applies, unless a note chooses", async () => {
    const projects = { admin: { schema: "admin.graphql" }, default: { schema: "graph" } };
    const p = project({
      ...FILES,
      "admin.graphql": "type Query { audit: Int }",
      ".graphqlrc.json": { projects },
    });
    expect((await p.settled(request("{ audit }"))).lines[0]).toBe("GraphQL schema: .graphqlrc.json#admin");
    expect(await p.check(request(ALL))).toEqual([]);
    expect(await p.check(request("{ me }", ".graphqlrc.json#admin"))).toEqual(unknown("me"));
    expect((await p.settled(request(ALL, ".graphqlrc.json#x"))).failure.message).toContain("admin, default");
  });

  test.each([
    ["graphql.config.ts", "export default {}", "graphql.config.ts is not read"],
    [".graphqlrc", "schema: src/**/*.ts", "is code, which is not read"],
    [".graphqlrc", `schema: \${API_URL}`, "API_URL, which is not read"],
    [".graphqlrc", "schema: generated.graphql", "generated.graphql"],
    [".graphqlrc", "documents: a", "names no schema"],
  ])("%s with %j is named, and fails nothing", async (name, config, message) => {
    const found = await project({ [name]: config }).settled(request(ALL));
    expect([found.lines[0], found.failure]).toEqual([expect.stringContaining(message), undefined]);
  });

  test("a config's URL is fetched only on request, and local files extend it", async () => {
    const remote = await serve(json({ data: introspectionFromSchema(buildSchema("type Query { a: Int }")) }));
    const own = await serve("{}");
    const p = project({
      "local.gql": "extend type Query { b: Int }",
      ".graphqlrc": json({ schema: [`${remote.url}/api`, "local.gql"] }),
    });
    const text = request("{ a b c }", "", own.url);
    expect([(await p.settled(text)).state, remote.received.length]).toEqual(["unfetched", 0]);
    await p.load(text);
    expect(remote.received.map(({ method }) => method)).toEqual(["POST"]);
    expect(await p.check(text)).toEqual(unknown("c"));
  });
});
