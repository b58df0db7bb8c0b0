// The features of .http files, as they meet in one file.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { collection, item, perseus, tempFolder } from "../support/files";
import { startServer } from "../support/server";

const TOKEN = "to+k&e=n%41/#?0123";
const LOGIN = "# @name login\nPOST {{base}}/login\n";
const FORM = "Content-Type: application/x-www-form-urlencoded\n";

async function run(blocks, args = [], files = {}) {
  const server = await startServer((_request, response) => {
    response.setHeader("Content-Type", "application/json");
    response.end(JSON.stringify({ token: TOKEN, id: 7, next: "/page?a=1&b=%2B", rows: "a=1&b=2" }));
  });
  const folder = tempFolder({ "a.http": [`@base = ${server.url}\n`, ...blocks].join("\n###\n"), ...files });
  const result = await perseus(folder, "run", "a.http", ...args);
  return { ...result, folder, received: server.received, urls: server.received.map(({ url }) => url) };
}

const queryOf = ({ url }) => Object.fromEntries(new URL(url, "http://h").searchParams);
const formOf = ({ body }) => Object.fromEntries(new URLSearchParams(String(body)));

test("a response's value survives a query and a form, and stays masked", async () => {
  const fields = "a={{t}}&b={{%t}}&c={{login.response.body.token}}";
  const { status, received, stdout } = await run([
    `@t = {{login.response.body.token}}\n@whole = {{base}}/x?a={{t}}\n${LOGIN}`,
    `POST {{base}}/?${fields}\nAuthorization: Basic ann:{{t}}\n${FORM}\n${fields}`,
    "GET {{whole}}",
  ]);
  const all = { a: TOKEN, b: TOKEN, c: TOKEN };
  expect([status, queryOf(received[1]), formOf(received[1])]).toEqual([0, all, all]);
  expect(received[1].headers.authorization).toBe(`Basic ${btoa(`ann:${TOKEN}`)}`);
  expect(queryOf(received[2])).toEqual({ a: TOKEN });
  expect(stdout).not.toContain("0123");
});

test("a response may give a whole URL, or whole rows", async () => {
  const { urls } = await run([
    LOGIN,
    "GET {{base}}{{login.response.body.next}}",
    "GET {{base}}/?{{login.response.body.rows}}",
  ]);
  expect(urls).toEqual(["/login", "/page?a=1&b=%2B", "/?a=1&b=2"]);
});

test("so do the values of scripts and system variables, and none is encoded twice", async () => {
  const script = 'client.global.set("a", "1+1&2"); client.global.set("b", encodeURIComponent("1+1&2"));';
  const fields = "a={{a}}&b={{b}}&c={{%a}}&d={{$dotenv D}}";
  const { received } = await run(
    [`${LOGIN}\n> {% ${script} %}`, `POST {{base}}/?${fields}\n${FORM}\n${fields}`],
    [],
    { ".env": "D=1+1&2\n" },
  );
  const all = { a: "1+1&2", b: "1+1&2", c: "1+1&2", d: "1+1&2" };
  expect([queryOf(received[1]), formOf(received[1])]).toEqual([all, all]);
});

test("a bare list gets a notice", async () => {
  const files = { "http-client.env.json": JSON.stringify({ dev: { ids: [1, 2] } }) };
  const { stdout } = await run(["GET {{base}}/{{ids}}"], ["-e", "dev"], files);
  expect(stdout).toContain("{{ids}} is a list");
  expect((await run(["GET {{base}}/{{ids[0]}}"], ["-e", "dev"], files)).stdout).not.toContain("is a list");
});

test("@ref sends a request that has not been sent, and @forceRef in any case", async () => {
  const { status, urls, received, stdout } = await run([
    "# @ref login\nGET {{base}}/a/{{login.id}}\nAuthorization: Bearer {{login.token}}",
    LOGIN,
    "# @ref login\nGET {{base}}/b",
    "# @forceRef login\nGET {{base}}/c",
  ]);
  expect([status, urls.join(" ")], stdout).toEqual([0, "/login /a/7 /login /b /login /c"]);
  expect(received[1].headers.authorization).toBe(`Bearer ${TOKEN}`);
});

test.each([
  ["# @ref gone\nGET {{base}}", 'no request is named "gone"'],
  ["# @name a\n# @forceRef a\nGET {{base}}", "need each other's values"],
])("%j is not sent", async (block, message) => {
  const { status, urls, stdout } = await run([block]);
  expect([status, urls, stdout]).toEqual([1, [], expect.stringContaining(message)]);
});

test("references serve in an included file and in the name of a saved response", async () => {
  const { received, folder } = await run(
    [`# @no-log\n${LOGIN}`, "POST {{base}}\n\n<@ ./body.txt\n\n>> out/{{login.response.body.id}}.json"],
    [],
    { "body.txt": "{{login.response.body.token}}" },
  );
  expect(String(received[1].body)).toBe(TOKEN);
  expect(readFileSync(join(folder, "out/7.json"), "utf8")).toContain(TOKEN);
});

test("a conversion names a query variable whose & changes its meaning", async () => {
  const source = { ...collection([item("A", "http://h/?q={{q}}")]), variable: [{ key: "q", value: "a&b" }] };
  const { stdout, stderr } = await perseus(tempFolder({ "c.json": source }), "convert", "c.json", "a.http");
  expect(stdout + stderr).toContain("write {{%q}}");
});

test("lint knows what a script's file sets, and says a line's problem once", async () => {
  const folder = tempFolder({
    "a.http": "GET http://h\n\n> ./keep.js\n\n###\nGET http://h/{{kept}}/{{gone}}/{{gone}}\n",
    "keep.js": 'client.global.set("kept", 1);',
  });
  const { stdout } = await perseus(folder, "lint", "a.http");
  expect(stdout.match(/\S+ is not defined/g)).toEqual(["{{gone}} is not defined"]);
});

test("requests need no ### between them, and each keeps its comments and scripts", async () => {
  const blocks = [
    `${LOGIN}Content-Type: application/json\n\n{}\n\n> {%\nclient.global.set("a", 1)\n\n%}\n`,
    '< {% request.variables.set("b", 2) %}\n# @name next\nGET {{base}}/{{a}}/{{b}}\n',
    "run #login\n",
    "POST {{base}}/{{next.response.body.id}}\nContent-Type: text/plain\n\nGET /text",
  ];
  const { status, received } = await run([blocks.join("\n")]);
  expect([status, ...received.map(({ url, text }) => `${url} ${text}`)]).toEqual([
    0,
    "/login {}",
    "/1/2 ",
    "/login {}",
    "/7 GET /text",
  ]);
});

test("lint checks each of those at its own lines", async () => {
  const folder = tempFolder({ "a.http": "### A\nGET http://h\n\n# @name b\nGET http://h/{{gone}}\n" });
  expect((await perseus(folder, "lint", "a.http")).stdout).toContain("a.http:5: b: hint: {{gone}}");
});
