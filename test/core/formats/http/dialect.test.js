import { createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { OPEN_GATE } from "../../../../src/core/base/files/gate";
import { DEFAULT_OPTIONS } from "../../../../src/core/base/options";
import { httpFormat } from "../../../../src/core/formats/http/format";
import { copyCollection } from "../../../../src/core/project/copy";
import { newRequest } from "../../../../src/core/request/model/request";
import { define, emptyScopes } from "../../../../src/core/request/variables/scopes";
import { resolve } from "../../../../src/core/send/resolve/resolve";
import { BYTES, perseus, tempFolder } from "../../../support/files";
import { readHttpJobs } from "../../../support/http-file";
import { outgoing } from "../../../support/http-outgoing";
import { startServer } from "../../../support/server";

const FORM = "POST h\nContent-Type: application/x-www-form-urlencoded\n\n";
const JSON_POST = "POST h\nContent-Type: application/json\n\n";
const PARTS = "POST h\nContent-Type: multipart/form-data; boundary=b\n\n";
const PART = 'Content-Disposition: form-data; name="a"';
const framed = (content) => `--b\r\n${PART}\r\n\r\n${content}\r\n--b--\r\n`;

test.each([
  ["Basic ann:", "ann:"],
  ["Basic :token", ":token"],
  ["basic ann  p w:=", "ann:p w:="],
  ["Basic ann:=x", "ann:=x"],
  ["Basic {{c}}", "ann:pw"],
  ["Basic {{spaced}}", "ann:pw"],
  ["{{whole}}", "ann:pw"],
  ["Basic {{encoded}}", "ann:pw"],
])("Authorization: %s is %s in base64", async (header, pair) => {
  const variables = `@c = ann:pw\n@spaced = ann pw\n@whole = Basic {{c}}\n@encoded = ${btoa("ann:pw")}\n`;
  const { headers } = await outgoing(`${variables}GET h\nAuthorization: ${header}`);
  expect(headers.authorization).toBe(`Basic ${btoa(pair)}`);
});

test("Digest and AWS credentials become auth, and finished headers stay", async () => {
  const sent = (header) => outgoing(`@c = ann pw\nGET h\nAuthorization: ${header}`);
  expect(await sent("Digest {{c}}")).toMatchObject({ auth: { type: "digest" } });
  expect((await sent("AWS id key token:t region:r service:s")).headers).toMatchObject({
    authorization: expect.stringMatching(/^AWS4-HMAC-SHA256 Credential=id\/\d+\/r\/s\/aws4_request/),
    "x-amz-security-token": "t",
  });
  for (const header of ['Digest username="a b", realm="r"', 'Digest username = "a"', "AWS id:signature"])
    expect((await sent(header)).headers.authorization).toBe(header);
  await expect(sent("COGNITO ann pw region pool client")).rejects.toThrow('"cognito" is unsupported');
});

test.each([
  [`@p = a%40b\n${FORM}p={{p}}`, { body: "p=a%40b" }],
  [`@p = a+b c%2B&q=100%\n${FORM}p={{p}}&r=%26`, { body: "p=a+b+c%2B&q=100%25&r=%26" }],
  [`@p = %FF\n${FORM}p={{p}}`, { body: "p=%FF" }],
  [`@p = a%40b\n# @perseus body form\n${FORM}p={{p}}`, { body: "p=a%2540b" }],
  [`# @no-auto-encoding\n${FORM.replace(" h", " h/?a=<>")}p=a/b`, { url: "http://h/?a=<>", body: "p=a/b" }],
  [`${JSON_POST}{\n  # "old": 1,\n  // "older": 1,\n  "a": "#"\n}`, { body: '{\n  "a": "#"\n}' }],
  [`${PARTS}--b\n${PART}\n# X: 1\n\n# old\nnew\n--b--`, { body: framed("new") }],
  ["POST h\nContent-Type: application/x-ndjson\n\n{}\n{}\n\n", { body: "{}\n{}\n" }],
  ["@t = application/x-ndjson\nPOST h\nContent-Type: {{t}}\n\n{}", { body: "{}\n" }],
  ["HTTP/1.1 200 OK\nA: b\n\n{}\n###\nGET h/next", { url: "http://h/next" }],
  ["GET h\n\nHTTP/1.1 200 OK\nA: b\n\n{}", { body: "" }],
  ["@me = X-User: a:b\nGET h\n{{me}}", { headers: { "x-user": "a:b" } }],
  ["@all = A: 1\\nB: 2\n@none =\nGET h\n{{ all }}\n{{none}}", { headers: { a: "1", b: "2" } }],
  ["GET h\nCookie: a=1\nCookie: b=2", { headers: { cookie: "a=1; b=2" } }],
  ["GET h\n@größe = 1\nA: {{größe}}", { headers: { a: "1" } }],
  ["@a = C:\\temp\\new\n@b = X\\user\\tom\nPOST h\n\n{{a}} {{b}}", { body: "C:\\temp\\new X\\user\\tom" }],
  ["@line = PUT http://h/a?b=1\n{{line}}", { method: "PUT", url: "http://h/a?b=1" }],
  ["@q = 1&b=2\nGET h?a={{q}}", { url: "http://h/?a=1&b=2" }],
  ["@path = /a\nGET {{path}}\nHost: h:8443", { url: "https://h:8443/a" }],
  ["GET https://h\n  /a\n  ?b=1 HTTP/2", { url: "https://h/a?b=1", settings: { http2: true } }],
  [
    "GET h HTTP/2 (Prior Knowledge)",
    { url: "http://h/", settings: { priorKnowledge: true }, job: { notRun: [] } },
  ],
  ["# @timeout 2\n// @connection-timeout 1 m\nGET h", { settings: { timeout: 2000, connectTimeout: 60000 } }],
  ["GET h\n# @timeout 50ms", { settings: { timeout: 50 } }],
  ["# @ann please look\nGET h", { notices: ["Line 1: @ann is ignored."], job: { notRun: [] } }],
  ["{{\n  exports.a = 1\n}}\n###\nGET h", { job: { notRun: ["Line 1: the script {{ … }} is not run."] } }],
])("%j is sent as its own tool sends it", async (text, sent) => {
  expect(await outgoing(text)).toMatchObject(sent);
});

test("a secret stays known after a form has respelled it", async () => {
  const [job] = readHttpJobs(`${FORM}p={{key}}`, "a.http", []);
  const scopes = emptyScopes(OPEN_GATE);
  define(scopes.environment, [{ key: "key", value: "top+se/cret%2b", secret: true }], "a test");
  expect((await resolve(job, scopes, DEFAULT_OPTIONS)).secrets).toContain("top se/cret+");
});

const FILES = {
  "v.txt": "{{ a }} é",
  "latin.txt": Buffer.from("{{a}} é", "latin1"),
  "wide.txt": Buffer.from("\ufeff{{a}} é", "utf16le"),
  "q.graphql": 'query { a(b: "c") }',
  "f.bin": BYTES,
};
const FILLED = Buffer.from("1 é").toString("latin1");
const RAW = BYTES.toString("latin1");
test.each([
  ["POST h\n\n<@ ./v.txt", FILLED],
  ["POST h\n\n<@latin1 ./latin.txt", FILLED],
  ["POST h\n\n<@windows-1252 latin.txt", FILLED],
  ["POST h\n\n<@ ./wide.txt", FILLED],
  ["POST h\n\n<@ ./{{name}}.txt", FILLED],
  ["POST h\n\nfirst {{a}}\n< ./f.bin\n<@ v.txt\n< f.bin\nlast", `first 1\n${RAW}\n${FILLED}\n${RAW}\nlast`],
  ["POST h\n\n< ./f.bin\n{{line}}\n< 5 items", `${RAW}\n< ./f.bin\n< 5 items`],
  [`${PARTS}--b\n${PART}\n\n<@ ./v.txt\n--b--`, framed(FILLED)],
  [`${PARTS}--b\n${PART}\n\ntext\n< ./f.bin\n--b--`, framed(`text\r\n${RAW}`)],
  [`${PARTS}--b\n${PART}\n\n# < ./old.bin\n< ./f.bin\n--b--`, framed(RAW)],
  ['GRAPHQL h\n\n< ./q.graphql\n\n{"v": {{a}}}', '{"query":"query { a(b: \\"c\\") }","variables":{"v": 1}}'],
])("%j takes its files in", async (text, body) => {
  expect((await outgoing(`@a = 1\n@name = v\n@line = < ./f.bin\n${text}`, FILES)).body).toBe(body);
});

test("a bad included file is named", async () => {
  await expect(outgoing("POST h\n\n<@ ./none")).rejects.toThrow("<@ ./none: Cannot read ./none");
  await expect(outgoing("POST h\n\n<@klingon v.txt", FILES)).rejects.toThrow("is not a known encoding");
});

test.each([
  ["GRAPHQL h\n\n{ a }", { query: "{ a }" }],
  [
    'GRAPHQL h\nContent-Type: application/graphql\n\nquery Q {\n  a(b: "}")\n\n  { c }\n}\n{\n  "v": 1\n}',
    { query: 'query Q {\n  a(b: "}")\n\n  { c }\n}', operationName: "Q", variables: { v: 1 } },
  ],
  [
    '@v = {"v": 1}\nPOST h\nX-Request-Type: GraphQL\n\n{ a }\n\n{{v}}',
    { query: "{ a }", variables: { v: 1 } },
  ],
])("%j is GraphQL", async (text, json) => {
  const { method, headers, body } = await outgoing(text);
  expect([method, headers["content-type"], JSON.parse(body)]).toEqual(["POST", "application/json", json]);
});

test("a curl command is a request", async () => {
  const sent = await outgoing(`@h = http://h
@c = ann:pw
# @no-redirect
curl -X PUT {{ h }}/a \\
  # -H 'Old: 1' \\
  -H "Id: {{$guid}}" -u '{{c}}' \\
  -H 'Content-Type: application/json' -d '{

"a": "{{h}}"}'`);
  expect(sent).toMatchObject({
    method: "PUT",
    url: "http://h/a",
    headers: { id: expect.stringMatching(/^[\da-f-]{36}$/), authorization: `Basic ${btoa("ann:pw")}` },
    body: '{\n\n"a": "http://h"}',
    settings: { follow_redirects: false },
  });
});

test.each([
  ["MQTT mqtt://h", "Line 1: Perseus cannot send MQTT requests."],
  ["\nGRPC h:1 describe a.B", "Line 2: Cannot read this call."],
  ["# @timeout soon\nGET h", "Line 1: Cannot read this @timeout."],
  ["# @disabled\nDELETE h", "Line 1: This request is marked @disabled."],
  ["\ncurl 'h", "Line 2: "],
])("%j is refused", async (text, message) => {
  await expect(outgoing(text)).rejects.toThrow(message);
});

test("@connection-timeout limits connecting, and only that", async () => {
  const mute = createServer((socket) => socket.on("error", () => {}).resume());
  await new Promise((listening) => mute.listen(0, "127.0.0.1", listening));
  onTestFinished(() => void mute.close());
  const server = await startServer(() => {});
  const text = `# @connection-timeout 50 ms\nGET https://127.0.0.1:${mute.address().port}
###\n# @connection-timeout 20\n# @timeout 50 ms\nGET ${server.url}`;
  const { stdout } = await perseus(tempFolder({ "a.http": text }), "run", "a.http");
  expect(stdout).toMatch(/no connection to \S+ in 50 ms[\s\S]*sent nothing for 50 ms/);
});

test("a body that looks like a request survives a conversion", async () => {
  const body = { kind: "text", disabled: false, language: "none", text: "a\n\nGET /b" };
  const stored = { request: newRequest({ url: "http://h", body }), inactiveBodies: [] };
  const { files } = await httpFormat.create({ name: "", children: [{ name: "A", stored }] }, "a.http");
  expect((await outgoing(files.get("a.http"))).body).toBe(body.text);
});

test("a conversion names what only text can say", () => {
  const text = `@p = a%40b\n${FORM.replace("\n\n", "\n{{me}}\nAuthorization: Basic {{c}}\n\n")}p={{p}}
###\nPOST h\n\n<@ a.txt\n< b.txt`;
  expect(
    copyCollection(httpFormat.read("a.http", OPEN_GATE, text), { from: ["."], to: ["."] }).losses.join("\n"),
  ).toMatch(/\{\{me\}\} as whole headers.*user and password.*\{\{p\}\} as encoded.*"<@ a.txt".*"< b.txt"/s);
});
