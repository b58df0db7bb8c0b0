import { existsSync, linkSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { OPEN_GATE } from "../../../src/core/base/files/gate";
import { writeTogether } from "../../../src/core/base/files/write-together";
import { readCollection } from "../../../src/core/formats/formats";
import { httpFormat } from "../../../src/core/formats/http/format";
import { convert } from "../../../src/core/project/convert";
import { loadVariables } from "../../../src/core/project/variables";
import { kindOf } from "../../../src/core/request/bodies/kinds";
import { part } from "../../../src/core/request/fields/rows";
import { newRequest } from "../../../src/core/request/model/request";
import { inheritanceOf } from "../../../src/core/request/tree/inheritance";
import { jobsUnder } from "../../../src/core/request/tree/job";
import { failuresOf, runJobs } from "../../../src/core/send/runner";
import { BYTES, collection, item, rows, tempFolder } from "../../support/files";
import { newSession } from "../../support/send";
import { startServer } from "../../support/server";
import { NO_SYMLINKS } from "../../support/system";

function project(files) {
  const root = tempFolder(files);
  const at = (name) => join(root, name);
  return {
    root,
    at,
    read: (name) => readFileSync(at(name), "utf8"),
    convert: (source, target, force = false) =>
      convert({
        gate: OPEN_GATE,
        source: at(source),
        target: at(target),
        cwd: root,
        force,
        forceHint: "--force",
      }),
  };
}

/** What the server gets from a run. Only the order of headers and a made-up boundary are left out. */
async function sent(server, path) {
  const { root } = readCollection(path);
  const { scopes } = await loadVariables({
    gate: OPEN_GATE,
    root: dirname(path),
    inheritance: inheritanceOf(root),
  });
  const session = { ...newSession(), scopes };
  const jobs = jobsUnder([root], [dirname(path)]);
  for await (const { exchange } of runJobs({ jobs }, session, new AbortController().signal))
    expect(failuresOf(exchange)).toEqual([]);
  const plain = (text) => text.replace(/----perseus\w{24}|Boundary[0-9a-f]{16}/g, "B");
  return server.received.splice(0).map(({ method, url, headers, body }) => ({
    line: `${method} ${url}`,
    headers: {
      ...headers,
      "content-length": undefined,
      "content-type": plain(headers["content-type"] ?? ""),
    },
    body: plain(body.toString("latin1")),
  }));
}

const post = (name, body, header = {}) =>
  item(name, `{{base}}/${name}`, { method: "POST", body, header: rows(header) });
const raw = (text, language) => ({ mode: "raw", raw: text, options: { raw: { language } } });
const auth = (type, params) => ({ type, [type]: rows(params) });
const off = { key: "off", value: "1", disabled: true };
const TRAPS = "# top\n### split\n< ./a.png\n> {% x %}\n>> out\n?? status\n// {{id}}\n@a = b";

test("a collection sends the same as a .http file in another folder, and again as a collection", async () => {
  const server = await startServer();
  const items = [
    {
      name: "Users",
      auth: auth("basic", { username: "{{id}}", password: "pw" }),
      variable: rows({ id: "inner" }),
      protocolProfileBehavior: { disabledSystemHeaders: { "user-agent": true }, followRedirects: false },
      item: [item("One", "{{base}}/{{path}}"), item("Open", "{{base}}/open", { auth: { type: "noauth" } })],
    },
    item("Outer", "{{base}}/{{path}}/{{odd name}}", { header: [off, ...rows({ A: "1" })] }),
    item("Url", {
      host: ["{{base}}"],
      path: ["a b", ":id"],
      variable: rows({ id: "x?{{id}}" }),
      query: [off, ...rows({ q: "a&b #ü", flag: null })],
    }),
    item("Key", "{{base}}/?a=1", { auth: auth("apikey", { key: "k", value: "{{plus}}", in: "query" }) }),
    item("Blank", "{{base}}", { auth: auth("basic", { username: "a b", password: "" }) }),
    item("OAuth", "{{base}}", { auth: auth("oauth2", { accessToken: "o" }) }),
    item("Typed", "{{base}}", { auth: { type: "noauth" }, header: rows({ Authorization: "Basic a:b" }) }),
    item("Pruned", "{{base}}", { body: raw("unsent") }),
    post("json", raw('\n{\r\n  // why\r\n  "a": "{{id}}"\n}\n', "json")),
    post("untyped", raw('{"a": 1}')),
    post("empty", raw("", "json")),
    post("traps", raw(TRAPS, "text")),
    post("lines", raw("{{lines}}")),
    post("rawform", raw("a=b c&d"), { "Content-Type": "application/x-www-form-urlencoded" }),
    post("form", { mode: "urlencoded", urlencoded: [off, ...rows({ "a b": "&={{plus}}\n", c: "" })] }),
    post("parts", {
      mode: "formdata",
      formdata: [
        off,
        { key: "text", value: TRAPS, contentType: "text/x-note" },
        { key: "png", type: "file", src: "a.png" },
        { key: "odd", type: "file", src: "data" },
        { key: "none", type: "file", src: null },
      ],
    }),
    post("noparts", { mode: "formdata", formdata: [off] }),
    post("file", { mode: "file", file: { src: "{{upload}}" } }),
    post("inline", { mode: "file", file: { content: BYTES.toString("base64") } }),
    post("graphql", {
      mode: "graphql",
      graphql: { query: "{\n a(b: {{quoted}}) }", variables: '{\n"n": 1.0}\n', operationName: "Q" },
    }),
  ];
  const variable = rows({
    base: server.url,
    id: "outer",
    path: "users/{{id}}",
    plus: "a+b",
    "odd name": "odd",
    lines: " a\n### b\\n",
    quoted: '"q"',
    upload: "a.png",
  });
  const stored = collection(items, { variable, auth: auth("bearer", { token: "{{id}}" }) });
  const { at, read, convert } = project({ "in/c.json": stored, "in/a.png": BYTES, "in/data": BYTES });
  await convert("in/c.json", "out/c.http");
  await convert("out/c.http", "c.json");
  const original = await sent(server, at("in/c.json"));
  expect(original).toHaveLength(21);
  expect(await sent(server, at("out/c.http"))).toEqual(original);
  expect(await sent(server, at("c.json"))).toEqual(original);
  for (const text of [
    "### Users / One\n# @no-redirect\n",
    "GET {{base}}/{{path_2}}\nAuthorization: Basic {{id_2}} pw\n",
    "# off: 1\nA: 1\nAuthorization: Bearer {{id}}\n",
    "# Disabled in the query: off=1\nGET {{base}}/a%20b/x%3F{{id}}?q=a%26b%20%23%C3%BC&flag\n",
    'filename="a.png"\nContent-Type: image/png\n\n< ../in/a.png\n',
    "\n{{hashSign}}## split\n",
  ])
    expect(read("out/c.http")).toContain(text);
});

test("a .http file sends the same as a collection, each request with its own values", async () => {
  const server = await startServer();
  const { at, read, convert } = project({
    "a.png": BYTES,
    "a.http": `@id = 1\n@url = ${server.url}/{{id}}\n\nGET {{url}}\n\n###\n@id = 2\nGET {{url}}?{{id_2}}
###\n@id_2 = own\n@id = 1\nPOST {{url}}\nContent-Type: multipart/form-data; boundary=X\n
--X\nContent-Disposition: form-data; name="a"\n\none\ntwo
--X\nContent-Disposition: form-data; name="f"; filename="b.png"\nContent-Type: image/png\n\n< ./a.png\n--X--\n`,
  });
  await convert("a.http", "out/a.json");
  const original = await sent(server, at("a.http"));
  expect(original.map(({ line }) => line)).toEqual(["GET /1", "GET /2?own", "POST /1"]);
  expect(await sent(server, at("out/a.json"))).toEqual(original);
  expect(JSON.parse(read("out/a.json")).item[2].request.body.formdata).toMatchObject([
    { key: "a", type: "text" },
    { key: "f", type: "file", src: "../a.png", fileName: "b.png" },
  ]);
});

test("any text survives as a body or a part of a .http file", async () => {
  const pieces = [
    "#",
    "###",
    "//",
    "@a = b",
    "<",
    "< ./f",
    "<@ f",
    "> {%",
    "%}",
    "> a.js",
    ">> f",
    "<> f",
    "?? a",
  ];
  const texts = fc.array(fc.constantFrom(...pieces, " ", "\t", "\n", "\n", "\r\n", "x", "--"), {
    maxLength: 8,
  });
  await fc.assert(
    fc.asyncProperty(texts, fc.boolean(), async (list, isPart) => {
      const text = list.join("");
      const body = isPart
        ? { kind: "multipart", parts: [part("k", text)] }
        : { kind: "text", language: "xml", text };
      const stored = { request: newRequest({ url: "http://a.test", body }), inactiveBodies: [] };
      const { files } = await httpFormat.create({ name: "", children: [{ name: "A", stored }] }, "a.http");
      const [node, ...others] = httpFormat.read("a.http", OPEN_GATE, files.get("a.http")).root.children;
      const values = new Map(node.fileVariables().map(({ key, value }) => [key, value]));
      const read = node.read().request.body;
      const filled =
        read &&
        kindOf(read).fill(read, (each) => each.replace(/\{\{(\w+)\}\}/g, (_, key) => values.get(key)));
      expect([isPart ? filled.parts[0].value : (filled?.text ?? ""), others]).toEqual([text, []]);
    }),
  );
});

test("what a .http file cannot hold is named", async () => {
  const event = [{ listen: "test", disabled: true, script: { exec: ["f()"] } }];
  const { convert } = project({
    "c.json": collection(
      [
        {
          name: "F",
          item: [{ ...item("A", "h/{{$randomCity}}", { test: "f()" }), response: [{ name: "E" }] }],
        },
        { ...item("B", "h", { proxy: { host: "p" }, auth: auth("awsv4", { region: "r" }) }), event },
      ],
      { variable: [{ key: "key", value: "v", type: "secret" }] },
    ),
  });
  expect((await convert("c.json", "c.http")).losses).toEqual([
    'Left out a disabled script: "B".',
    'Left out a stored proxy: "B".',
    expect.stringMatching(/no longer masked.*\{\{key\}\}/),
    'Left out scripts: "F / A".',
    'Left out examples: "F / A".',
    'Only Perseus applies the awsv4 auth: "B".',
    "Not every client fills in these variables: {{$randomCity}}.",
    expect.stringMatching(/override an environment.*\{\{key\}\}/),
  ]);
});

test("what cannot be read, or means nothing to Postman, is named", async () => {
  const { convert } = project({
    "http-client.env.json": { dev: {} },
    "a.http": "### Bad\nGET h\nno header\n### Good\nGET h/{{$processEnv HOME}}\n\n> {% f() %}\n",
  });
  expect(await convert("a.http", "a.json")).toMatchObject({
    isComplete: false,
    summary: expect.stringContaining("1 request "),
    losses: [
      expect.stringMatching(/cannot be read \(Line 3: .*"Bad"/),
      expect.stringMatching(/Left out a JetBrains script: "Good"/),
      expect.stringMatching(/environments of .*http-client.env.json/),
      "Postman does not fill in these variables: {{$processEnv HOME}}.",
    ],
  });
});

test("@schema notes lead to the same files from a new folder", async () => {
  const note = (name, description) => item(name, "h", { description });
  const { at, convert } = project({
    "c.json": collection([
      { name: "F", description: "@schema api.yaml", item: [note("A", "@param x")] },
      note("B", "@schema s/user.json#/$defs/User"),
      ...["none", "{{base}}/docs", "https://a.test/api.json"].map((each) => note("C", `@schema ${each}`)),
    ]),
  });
  await convert("c.json", "out/c.http");
  const notes = readCollection(at("out/c.http")).root.children.map((node) => node.read().request.description);
  expect(notes).toEqual([
    "@param x\n@schema ../api.yaml",
    "@schema ../s/user.json#/$defs/User",
    "@schema none",
    "@schema {{base}}/docs",
    "@schema https://a.test/api.json",
  ]);
});

test("a target is overwritten only by force, and the source never", async () => {
  const { at, read, convert, root } = project({ "a.http": "GET h", "b.json": "mine" });
  const links = { "hard.http": linkSync, ...(!NO_SYMLINKS && { "soft.http": symlinkSync }) };
  for (const [name, link] of Object.entries(links)) link(at("a.http"), at(name));
  await expect(convert("a.http", "b.json")).rejects.toThrow("exists already. Use --force");
  for (const target of ["a.http", ...Object.keys(links)])
    await expect(convert("a.http", target, true)).rejects.toThrow("would overwrite the source");
  await expect(convert("a.http", "c.perseus")).rejects.toThrow("Cannot determine the format");
  await expect(convert("gone.http", "c.json")).rejects.toThrow("no such file");
  expect([read("a.http"), read("b.json")]).toEqual(["GET h", "mine"]);
  await convert("a.http", "b.json", true);
  expect(JSON.parse(read("b.json")).item).toHaveLength(1);
  expect(readdirSync(root).sort()).toEqual(["a.http", "b.json", ...Object.keys(links)]);
});

test("if one of several files cannot be written, none is", () => {
  const { at, read, root } = project({ old: "old", file: "" });
  const files = new Map(["old", "new/deep/a", "file/below"].map((name) => [at(name), "new"]));
  expect(() => writeTogether(files)).toThrow("Cannot write");
  expect([read("old"), existsSync(at("new")), readdirSync(root).length]).toEqual(["old", false, 2]);
});
