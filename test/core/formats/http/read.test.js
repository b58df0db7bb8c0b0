import { expect, test } from "vitest";
import { BYTES, perseus, tempFolder } from "../../../support/files";
import { readHttpJobAt } from "../../../support/http-file";
import { partsOf, startServer } from "../../../support/server";

async function runFile(text, files = {}, ...args) {
  const server = await startServer();
  const result = await perseus(
    tempFolder({ "a.http": `@base = ${server.url}\n${text}`, ...files }),
    "run",
    "a.http",
    ...args,
  );
  return { ...result, received: server.received };
}

test("sends every request, with comments, variables and continued URLs", async () => {
  const { received, status } = await runFile(
    `@path = {{ base }}/a
# a comment
GET {{path}} HTTP/1.1
  ?x=1
  &y=2
// another
Accept: text/plain

### Second
POST {{base}}/b
Content-Type: application/json

{"a":

 1}

# trailing comment
###
POST {{base}}/c
Content-Type: application/x-www-form-urlencoded

a=1%202
&b={{path}}
###
PUT {{base}}/d
Authorization: Basic me pw

< ./f.bin
`,
    { "f.bin": BYTES },
  );
  expect(status).toBe(0);
  expect(received).toMatchObject([
    { url: "/a?x=1&y=2", headers: { accept: "text/plain" }, text: "" },
    { url: "/b", text: '{"a":\n\n 1}' },
    { text: expect.stringMatching(/^a=1\+2&b=http%3A/) },
    { body: BYTES, headers: { authorization: `Basic ${btoa("me:pw")}` } },
  ]);
});

test("multipart written by hand gets CRLF framing and intact files", async () => {
  const parts =
    '--b\nContent-Disposition: form-data; name="t"\nX-Own: 1\n\ntext\n--b\nContent-Disposition: form-data; name="f"; filename="n.png"\n\n< ./f.bin\n--b--';
  const { received } = await runFile(
    `POST {{base}}\nContent-Type: multipart/form-data; boundary=b\n\n${parts}\n`,
    { "f.bin": BYTES },
  );
  expect(received[0].body.toString("latin1")).toBe(
    `${parts}\n`.replaceAll("\n", "\r\n").replace("< ./f.bin", BYTES.toString("latin1")),
  );
  expect(await partsOf(received[0])).toMatchObject([{ value: "text" }, { bytes: BYTES }]);
});

test("handlers are run and never sent", async () => {
  const { received, stdout } = await runFile(
    '< {% client.log("before") %}\nPOST {{base}}\n\nbody\n\n> {%\n  client.log("after")\n%}\n>> out.json\n',
  );
  expect(received[0].text).toBe("body");
  expect(stdout).toMatch(/before[\s\S]*after/);
  expect(stdout).toMatch(/Saved to .*out\.json/);
});

test("http-client.env.json gives variables, and its private twin secret ones", async () => {
  const files = {
    "http-client.env.json": { $shared: { a: "shared" }, dev: { b: "dev", key: "public" } },
    "http-client.private.env.json": { dev: { key: "private" } },
  };
  const { received, stdout } = await runFile("GET {{base}}/{{a}}/{{b}}/{{key}}", files, "-e", "dev");
  expect(received[0].url).toBe("/shared/dev/private");
  expect(stdout).toContain("/shared/dev/••••••");
  expect((await runFile("GET {{base}}", files, "-e", "prod")).stderr).toContain(
    'has no environment "prod". Choose from: dev.',
  );
});

const FORM = "POST h\nContent-Type: application/x-www-form-urlencoded\n\n";
test.each([
  [`${FORM}a = 1\n# b=2\n&c=3`, { body: { rows: [{ key: "a", value: "1" }, { key: "c" }] } }],
  [`${FORM}a=%FF`, { body: { text: "a=%FF" } }],
  ["POST h\n\n# about it\n{}", { body: { text: "{}" } }],
  ["POST h\nContent-Type: text/markdown\n\n# Title\ntext", { body: { text: "# Title\ntext" } }],
  ["GET /a HTTP/1.1\nHost: localhost:1", { url: "localhost:1/a" }],
  ['POST h\n\nbody\n> {%\n  log("%}");\n  more();\n%}', { body: { text: "body" } }],
  [
    'POST h\nX-REQUEST-TYPE: GraphQL\n\n{ a }\n\n{"v": 1}',
    { headers: [], body: { query: "{ a }", variables: '{"v": 1}' } },
  ],
])("%j is read as other clients read it", (text, request) => {
  expect(readHttpJobAt(text, "a.http", [], 0).request).toMatchObject(request);
});

test("the request under the cursor is read even if another is broken", () => {
  const text = "GET h/a\nno header\n### B\n# @name b\nGET h/b\n\n###";
  expect([2, 4, 5].map((line) => readHttpJobAt(text, "a.http", [], line).name)).toEqual(["b", "b", "b"]);
  expect(() => readHttpJobAt(text, "a.http", [], 0)).toThrow("Line 2: Write a header as");
  expect(() => readHttpJobAt(text, "a.http", [], 6)).toThrow("there is no request here");
});
