import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { outgoing } from "../../../support/http-outgoing";
import { httpProject } from "../../../support/http-project";

const post = (type, body) => `POST h\nContent-Type: ${type}\n\n${body}`;
const PART = 'Content-Disposition: form-data; name="a"';
const part = (content, head = "") =>
  post("multipart/form-data; boundary=b", `--b\n${PART}\n${head}\n${content}\n--b--`);
const remarks = ({ notices }) =>
  notices.map((notice) => /^Line (\d+): .*?(is not sent|is sent)/.exec(notice).slice(1).join(" "));

test.each([
  ["#00aa55", "#00aa55", []],
  ["//cdn.test/x.js", "//cdn.test/x.js", []],
  ["# Title", "# Title", []],
  ["tags:\n#new", "tags:\r\n#new", ["8 is sent"]],
  ["# old\nnew", "new", ["7 is not sent"]],
  [`one\n#--b\n#${PART}\n#\n#two`, "one", []],
])("the multipart field %j is sent as %j", async (content, sent, expected) => {
  const result = await outgoing(part(content));
  expect(result.body).toBe(`--b\r\n${PART}\r\n\r\n${sent}\r\n--b--\r\n`);
  expect(remarks(result)).toEqual(expected);
});

test("a JSON part loses its comments, and text after the last boundary is pointed out", async () => {
  const result = await outgoing(
    `${part('{\n//"a": 1\n}', "Content-Type: application/json\n")}\nmore\n# note`,
  );
  expect(result.body).toContain("\r\n\r\n{\r\n}\r\n--b--");
  expect(remarks(result)).toEqual(["12 is not sent"]);
});

test.each([
  [post("text/markdown", "# Title\ntext\n# End\n\n"), "# Title\ntext\n# End", ["6 is sent"]],
  [post("text/plain", "text\n\n# End\n###\nGET h"), "text\n\n# End", ["6 is sent"]],
  [post("text/markdown", "# Only"), "# Only", ["4 is sent"]],
  [post("application/yaml", "a: 1\n# b: 2"), "a: 1\n# b: 2", ["5 is sent"]],
  [post("text/plain", "text\n\n# Set aside, json\n#| {}"), "text", []],
  [post("text/plain", "text\n\n> {% log(1) %}\n# note"), "text", []],
  [post("text/plain", "text\n\n@a = 1\n# note"), "text", []],
  [post("text/plain", "text\n@a = 1"), "text", ["5 is not sent"]],
  [post("text/plain", "a\n<> b\nc"), "a\n<> b\nc", []],
  [post("text/plain", "a\n\n<> 2024-01-01T120000.200.json"), "a", []],
  [post("text/markdown", "> one\n>> two\nthree"), "> one\nthree", ["5 is not sent"]],
  [post("text/css", "#id { top: 0 }\np { top: 1px }"), "p { top: 1px }", ["4 is not sent"]],
  [post("application/json", "// about it\n{}\n# more"), "{}", []],
  ["POST h\nContent-Type: text/plain\n# X-Off: 1", "", []],
  ["GET h\n\n# note", "", []],
  ["POST h\n\n[INFO] see http://a.test/b", "[INFO] see http://a.test/b", []],
  ["GET h\n\nHTTP/1.1 200 OK\n\n{}", "", ["3 is not sent"]],
])("%j has the body %j", async (text, body, expected) => {
  const result = await outgoing(text);
  expect(result.body).toBe(body);
  expect(remarks(result)).toEqual(expected);
});

test("a comment below a file is not appended to it", async () => {
  expect((await outgoing(post("text/csv", "< ./a.csv\n\n# note"), { "a.csv": "a,b" })).body).toBe("a,b");
});

test("lint prints the lines that are not sent, and checks the variables of those that are", async () => {
  const text = `${post("text/css", "#{{a}} {}\np {}")}\n###\n${post("text/plain", "# {{b}}\ntext")}`;
  const { perseus } = await httpProject({ "a.http": text });
  const { stdout, status } = await perseus("lint", "a.http", "--json");
  expect(JSON.parse(stdout)).toMatchObject([
    { line: 4, severity: "hint", message: expect.stringContaining("is a comment, and is not sent") },
    { line: 10, severity: "hint", message: "{{b}} is not defined." },
  ]);
  expect(status).toBe(0);
});

test.each([
  ["GET /a\nHost: http://localhost:8000", "http://localhost:8000/a", "localhost:8000"],
  ["GET /a\nHost: https://h:8443/", "https://h:8443/a", "h:8443"],
  ["@h = https://h/api/\nGET /a\nHost: {{h}}", "https://h/api/a", "h"],
  ["@h = h:8443\nGET /a\nHost: {{h}}", "https://h:8443/a", "h:8443"],
  ["GET http://h/a\nHost: https://other", "http://h/a", "other"],
])("%j goes to %s with the Host %s", async (text, url, host) => {
  expect(await outgoing(text)).toMatchObject({ url, headers: { host } });
});

test.each([
  ["GET h/users?\n  page=0&\n  size=10\nA: b", "/users?page=0&size=10"],
  ["GET h/users?\n  at=10:30&\n  # old=1&\n  all HTTP/1.1\nA: b", "/users?at=10:30&all"],
  ["GET h/users?x=1&\n  A: b", "/users?x=1&"],
])("%j is one URL", async (text, path) => {
  expect(await outgoing(text)).toMatchObject({ url: `http://h${path}`, headers: { a: "b" } });
});

test.each([
  ["pw=abc#123", "abc#123"],
  ["pw=#fff", "#fff"],
  ["export pw = a#b#c # note#1", "a#b#c"],
  ["pw= # note", ""],
  ['pw=a"#b', 'a"#b'],
  ['pw="a #b" # note', "a #b"],
  ["pw='a#b'#note", "a#b"],
  ['#pw=old\n## notes\npw="a#\n#b\nc=d#e"', "a#\n#b\nc=d#e"],
])(".env with %j gives %j", async (dotenv, value) => {
  const files = {
    ".env": dotenv,
    "a.http": "POST BASE\nContent-Type: text/plain\n\n({{pw}})({{$dotenv pw}})",
  };
  const { perseus, received } = await httpProject(files);
  await perseus("run", "a.http");
  expect(String(received[0].body)).toBe(`(${value})(${value})`);
});

test("Visual Studio's user file wins, and a provider is refused only where it is used", async () => {
  const vault = { provider: "AzureKeyVault", secretName: "key", resourceId: "/subscriptions/1" };
  const { perseus, urls } = await httpProject({
    "http-client.env.json": {
      $shared: { key: "shared" },
      dev: { path: "team", key: vault, mine: vault, login: { provider: "github" } },
    },
    "http-client.env.json.user": { dev: { path: "own", mine: "given" } },
    "a.http": "GET BASE/{{path}}/{{mine}}/{{login.provider}}\n###\nGET BASE/{{key}}",
  });
  const { stdout, status } = await perseus("run", "a.http", "-e", "dev");
  expect(stdout).toContain("{{key}} comes from the provider AzureKeyVault");
  expect([status, urls()]).toEqual([1, ["/own/given/github"]]);
  await perseus("run", "a.http", "-e", "dev", "--env-var", "key=k");
  expect(urls().at(-1)).toBe("/k");
});

test("convert keeps a title beside a name, and names the comments that it leaves out", async () => {
  const { perseus, folder } = await httpProject({
    "a.http": "### Section\n### A title\n# @name x\n# @note careful\n# About it\nGET BASE\n# X-Off: 1",
  });
  const { stdout, stderr } = await perseus("convert", "a.http", "a.json");
  expect(JSON.parse(readFileSync(join(folder, "a.json"), "utf8")).item).toMatchObject([
    { name: "x", request: { description: "A title\nAbout it" } },
  ]);
  expect(stdout + stderr).toMatch(/belong to no request.*comments below the request line: "x".*@note: "x"/s);
});

test("convert names the packages of a script, in both of Postman's formats", async () => {
  const script = { exec: ["1"], packages: { "@team/lib": { id: "1" } }, requests: {} };
  const { perseus } = await httpProject({
    "a.json": {
      info: { name: "a" },
      item: [{ name: "x", request: "BASE", event: [{ listen: "test", script }] }],
    },
    "postman/collections/b/x.request.yaml":
      "$kind: http-request\nurl: BASE\nscripts:\n  - type: afterResponse\n    code: a\n    packages:\n      lib: { id: a }\n",
  });
  for (const source of ["a.json", "postman/collections/b"]) {
    const { stdout, stderr } = await perseus("convert", source, "out.json", "--force");
    expect((stdout + stderr).match(/Left out.*/g)).toEqual(['Left out the packages of a script: "x".']);
  }
});

test("lint gives each request the nearest definition of a variable above it, or else the first below", async () => {
  const { perseus } = await httpProject({
    "a.http": "GET h/{{v}}\n###\n@v = {{one}}\nGET h/{{v}}\n###\n@v = {{two}}\nGET h/{{v}}\n###\nGET h/{{v}}",
  });
  const needed = async (...flags) =>
    JSON.parse((await perseus("lint", "a.http", "--json", ...flags)).stdout).map(
      ({ message }) => /needs \{\{(\w+)/.exec(message)[1],
    );
  expect(await needed()).toEqual(["one", "one", "two", "two"]);
  expect(await needed("--env-var", "v=1")).toEqual([]);
});
