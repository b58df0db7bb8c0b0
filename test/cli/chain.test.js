import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { perseus, tempFolder } from "../support/files";
import { closedUrl, startServer } from "../support/server";

const TOKEN = "tok-0123456789";
const BYTES = Buffer.from([0, 255, 13, 10, 128]);
const LOGIN = "# @name login\nPOST {{base}}/login\n";
const ME = "# @name me\nGET {{base}}/me\nAuthorization: Bearer {{login.response.body.$.token}}\n";

async function runBlocks(blocks, args = [], files = {}) {
  const server = await startServer(({ url }, response) =>
    response.end(url === "/bytes" ? BYTES : JSON.stringify({ token: TOKEN, id: 7, up: "../x", url })),
  );
  const folder = tempFolder({
    "api/a.http": [`@base = ${server.url}\n`, ...blocks].join("\n###\n"),
    ...files,
  });
  const result = await perseus(folder, "run", "api/a.http", ...args);
  return { ...result, folder, received: server.received, urls: server.received.map(({ url }) => url) };
}

test("passes a token on, and keeps it out of the reports", async () => {
  const args = ["-r", "cli,json", "--reporter-json-export", "r.json"];
  const { status, received, stdout, folder } = await runBlocks([LOGIN, ME], args);
  expect([status, received[1].headers.authorization]).toEqual([0, `Bearer ${TOKEN}`]);
  expect(stdout + readFileSync(join(folder, "r.json"), "utf8")).not.toContain(TOKEN);
});

test("a request above the one that it needs fails alone, with the remedy", async () => {
  const { status, urls, stdout } = await runBlocks([ME, LOGIN]);
  expect([status, urls]).toEqual([1, ["/login"]]);
  expect(stdout).toContain('Move that request above "me"');
});

test("a request that gave no response is not tried again", async () => {
  const { status, urls, stdout } = await runBlocks([`# @name login\nGET ${await closedUrl()}`, ME]);
  expect([status, urls]).toEqual([1, []]);
  expect(stdout).toContain('"login", which gave no response');
});

test("--folder sends what is needed first, in each iteration", async () => {
  const last = "# @name last\nGET {{base}}/last/{{me.response.body.id}}/{{login.response.body.id}}";
  const { status, urls, stdout } = await runBlocks([last, ME, LOGIN], ["--folder", "last", "-n", "2"]);
  expect([status, urls.join(" ")]).toEqual([0, "/login /me /last/7/7 /login /me /last/7/7"]);
  expect(stdout).toContain("6 requests");
});

test("refuses a cycle", async () => {
  const blocks = [
    "# @name a\nGET {{base}}/{{b.response.body.id}}",
    "# @name b\nGET {{base}}/{{a.response.body.id}}",
  ];
  const { status, urls, stdout } = await runBlocks(blocks, ["--folder", "a"]);
  expect([status, urls]).toEqual([1, []]);
  expect(stdout).toContain('"b" → "a" → "b"');
});

test("a prompt comes from --env-var, and holds for its own request only", async () => {
  const blocks = ["@pass = file\n# @prompt pass Yours\nGET {{base}}/a/{{pass}}", "GET {{base}}/b/{{pass}}"];
  const missing = await runBlocks(blocks);
  expect([missing.status, missing.urls]).toEqual([1, ["/b/file"]]);
  expect(missing.stdout).toContain("--env-var pass=VALUE");
  const given = await runBlocks([blocks[0]], ["--env-var", "pass=hunter2"]);
  expect([given.status, given.urls]).toEqual([0, ["/a/hunter2"]]);
  expect(given.stdout).not.toContain("hunter2");
});

test("saves exact bytes beside the file: >> under a new name, >>! in place", async () => {
  const saves = "GET {{base}}/bytes\n\n>> out/{{login.response.body.id}}.bin\n>>! old.bin";
  const { status, folder } = await runBlocks([LOGIN, saves, saves], [], { "api/old.bin": "old and longer" });
  expect([status, readdirSync(join(folder, "api/out")).sort()]).toEqual([0, ["7-1.bin", "7.bin"]]);
  for (const name of ["out/7-1.bin", "old.bin"])
    expect(readFileSync(join(folder, "api", name))).toEqual(BYTES);
});

test.each([
  ["{{nope}}.json", "{{nope}} is not defined"],
  ["{{login.response.body.up}}", "a value from a response may only be a file name"],
  ["../api", "this is a folder"],
])("sends nothing for >>! %s", async (path, message) => {
  const { status, urls, stdout, folder } = await runBlocks([LOGIN, `GET {{base}}/x\n\n>>! ${path}`]);
  expect([status, urls, existsSync(join(folder, "x"))]).toEqual([1, ["/login"], false]);
  expect(stdout).toContain(message);
});

test("lint knows references and prompts, and convert names them", async () => {
  const text = `@base = http://localhost\n${LOGIN}###\n# @prompt otp\n${ME}A: {{otp}}\nB: {{logn.response.body.a}}\n\n>> a.json`;
  const folder = tempFolder({ "a.http": text });
  const { stdout } = await perseus(folder, "lint", "a.http");
  expect(stdout).toMatch(/warning.*no request is named "logn"/);
  expect(stdout).not.toContain("not defined");
  const converted = await perseus(folder, "convert", "a.http", "c.json");
  for (const loss of ["{{login.response.body.$.token}}", "prompt for {{otp}}", "response to a.json"])
    expect(converted.stdout + converted.stderr).toContain(loss);
});
