import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { collection, environment, item, perseus, ROOT, rows, tempFolder } from "../support/files";
import { description, posting } from "../support/pets";
import { serve, startManualServer, startServer } from "../support/server";

/** Answers nothing under /meet until `count` such requests wait, and then the latest first. */
function meetingOf(count, answer = (_request, response) => response.end("ok")) {
  const held = [];
  return startServer((request, response) => {
    if (!request.url.startsWith("/meet")) return answer(request, response);
    held.unshift(() => answer(request, response));
    if (held.length === count) for (const release of held.splice(0)) release();
  });
}

const named = (name, server, items, extra) => ({
  ...collection(items, { variable: rows({ base: server.url }), ...extra }),
  info: { name },
});
const numbers = (count) => Array.from({ length: count }, (_, n) => ({ n }));
const urlsOf = ({ received }) => received.map(({ url }) => url);
const shown = (stdout) => [...stdout.matchAll(/^ +GET http:\/\/[^/]+(\S+)/gm)].map(([, path]) => path);

async function runIn(files, ...args) {
  const folder = tempFolder(files);
  const read = (name) => readFileSync(join(folder, name), "utf8");
  return { ...(await perseus(folder, "run", ...args)), read };
}

test("iterations run side by side with their own cookies, on kept sockets, and are reported in order", async () => {
  const server = await meetingOf(12, ({ url }, response) =>
    response.setHeader("set-cookie", `n=${url.split("/")[2]}; Path=/`).end(),
  );
  const items = [item("In", "{{base}}/meet/{{n}}"), item("Use", "{{base}}/meet/{{n}}/use")];
  const { status, stdout, stderr, read } = await runIn(
    { "c.json": named("C", server, items), "d.json": numbers(24) },
    ..."c.json -d d.json --jobs 12 -r cli,json,junit".split(" "),
    ..."--reporter-json-export r.json --reporter-junit-export r.xml".split(" "),
  );
  expect([status, stderr]).toEqual([0, ""]);
  expect(shown(stdout)).toEqual(numbers(24).flatMap(({ n }) => [`/meet/${n}`, `/meet/${n}/use`]));
  expect(JSON.parse(read("r.json")).run.executions.map(({ cursor }) => cursor.iteration)).toEqual(
    numbers(24).flatMap(({ n }) => [n, n]),
  );
  expect(
    [...read("r.xml").matchAll(/<testsuite name="Use \(iteration (\d+)/g)].map(([, n]) => n - 1),
  ).toEqual(numbers(24).flatMap(({ n }) => n || []));
  for (const { url, headers } of server.received)
    expect(headers.cookie).toBe(url.endsWith("use") ? `n=${url.split("/")[2]}` : undefined);
  expect(new Set(server.received.map(({ socket }) => socket)).size).toBe(12);
});

test("a script that waits holds up no other job, and each has its own variables and globals", async () => {
  const server = await meetingOf(2);
  const pre = `
    pm.test("fresh", () => pm.expect([typeof mine, {}.helper, pm.environment.get("v")])
      .to.eql(["undefined", undefined, "start"]));
    const n = pm.info.iteration;
    mine = () => n;
    Object.defineProperty(Object.prototype, "helper", { value: n, configurable: true });
    pm.environment.set("v", n);
    pm.sendRequest(pm.variables.get("base") + "/meet", () => pm.variables.set("late", mine()));`;
  const check = `pm.test("own", () => pm.expect([mine(), pm.variables.get("late"), {}.helper, pm.environment.get("v"), pm.info.iterationCount])
    .to.eql([...Array(4).fill(pm.info.iteration), 4]))`;
  const { stdout, read } = await runIn(
    {
      "c.json": named("C", server, [item("A", "{{base}}/{{v}}", { pre, test: check })]),
      "e.json": environment("E", { v: "start" }),
    },
    ..."c.json -e e.json -n 4 --jobs 2 --export-environment out.json".split(" "),
  );
  expect(stdout).toContain("8 tests, 0 failed");
  expect(shown(stdout)).toEqual(["/0", "/1", "/2", "/3"]);
  expect(JSON.parse(read("out.json")).values).toMatchObject([{ key: "v", value: 3 }]);
});

test("chained responses and JetBrains' scripts are each job's own", async () => {
  const server = await meetingOf(2, ({ url }, response) => response.end(JSON.stringify({ url })));
  const file = `# @name first\nGET ${server.url}/meet/{{n}}\n\n> {% client.global.set("kept", typeof bare); bare = 1; %}
\n###\nGET ${server.url}/{{kept}}{{first.response.body.$.url}}\n`;
  const { stdout } = await runIn(
    { "c.http": file, "d.json": numbers(4) },
    "c.http",
    "-d",
    "d.json",
    "--jobs=2",
  );
  expect(shown(stdout)).toEqual(numbers(4).flatMap(({ n }) => [`/meet/${n}`, `/undefined/meet/${n}`]));
});

test("several collections run one after another, each as if alone; --jobs 1 changes nothing", async () => {
  const server = await startServer();
  const pre =
    'count = (typeof count === "number" ? count : 0) + 1; pm.globals.set("g", count + "-" + pm.globals.has("g"))';
  const files = Object.fromEntries(
    ["a", "b"].map((name) => [
      `${name}.json`,
      named(name, server, [item("Get", `{{base}}/${name}/{{g}}`, { pre })]),
    ]),
  );
  const { stdout } = await runIn(files, "a.json", "b.json", "-n", "2");
  expect(urlsOf(server)).toEqual(["/a/1-false", "/a/2-true", "/b/1-false", "/b/2-true"]);
  expect(stdout).toMatch(/^a, b\n[\s\S]*a \/ Get[\s\S]*b \/ Get[\s\S]*4 requests/);
  expect(shown((await runIn(files, "a.json", "-n", "2", "--jobs", "1")).stdout)).toEqual([
    "/a/1-false",
    "/a/2-true",
  ]);
});

test("collections run side by side, on one OAuth token, which each masks", async () => {
  const server = await meetingOf(4, ({ url, headers }, response) =>
    response.end(url === "/token" ? '{"access_token":"fetched-token-1"}' : headers.authorization),
  );
  const oauth2 = rows({ accessTokenUrl: `${server.url}/token`, clientId: "id", addTokenTo: "queryParams" });
  const one = (name) =>
    named(name, server, [item("Get", `{{base}}/meet/${name}`)], { auth: { type: "oauth2", oauth2 } });
  const files = { "a.json": one("a"), "b.json": one("b") };
  const { status, stdout } = await runIn(files, ..."a.json b.json -n 2 --jobs 4".split(" "));
  expect([status, shown(stdout).map((url) => url[6])]).toEqual([0, ["a", "a", "b", "b"]]);
  expect(urlsOf(server).map((url) => url.split("?")[1] ?? url)).toEqual([
    "/token",
    ...Array(4).fill("access_token=fetched-token-1"),
  ]);
  expect(stdout).not.toContain("fetched-token-1");
});

test("after a failure, --bail starts nothing new, and reports all that was sent", async () => {
  const server = await startManualServer();
  const items = [item("A", "{{base}}/a/{{n}}"), item("B", "{{base}}/b")];
  const folder = tempFolder({ "c.json": named("C", server, items), "d.json": numbers(9) });
  const child = spawn(
    process.execPath,
    [join(ROOT, "bin", "perseus"), ..."run c.json -d d.json --jobs 2 --bail".split(" ")],
    { cwd: folder },
  );
  let stdout = "";
  child.stdout.on("data", (chunk) => (stdout += chunk));
  const [first, second] = [await server.next(), await server.next()].sort((a, b) =>
    a.req.url.localeCompare(b.req.url),
  );
  first.end();
  const cut = (await server.next()).writeHead(200, { "content-length": 9 });
  cut.write("cut", () => cut.destroy());
  while (!stdout.includes("✗")) await once(child.stdout, "data");
  second.end();
  expect(await once(child, "close")).toEqual([1, null]);
  expect(shown(stdout)).toEqual(["/a/0", "/b", "/a/1"]);
  expect(server.received).toHaveLength(3);
});

test.skipIf(process.platform === "win32")("Ctrl-C cancels every job, and the report is written", async () => {
  const server = await startManualServer();
  const folder = tempFolder({ "c.json": named("C", server, [item("A", "{{base}}/a")]) });
  const child = spawn(
    process.execPath,
    [join(ROOT, "bin", "perseus"), ..."run c.json -n 99 --jobs 3".split(" ")],
    { cwd: folder },
  );
  for (const _ of numbers(3)) await server.next();
  child.kill("SIGINT");
  const [stdout, [status]] = await Promise.all([text(child.stdout), once(child, "close")]);
  expect([status, server.received.length]).toEqual([1, 3]);
  expect(stdout).toContain("3 requests, 3 failed");
});

test("--timeout cancels every job and starts no other, even with -x", async () => {
  const server = await startManualServer();
  const { status, stdout, read } = await runIn(
    { "c.json": named("C", server, [item("A", "{{base}}/a")]) },
    ..."c.json -n 99 --jobs 3 --timeout 300 -x -r cli,json --reporter-json-export r.json".split(" "),
  );
  expect([status, stdout]).toEqual([1, expect.stringContaining("3 requests, 3 failed")]);
  expect(JSON.parse(read("r.json")).run.failures.map(({ error }) => error.message)).toEqual(
    Array(3).fill("The run took longer than --timeout (300 ms)."),
  );
});

test("each job pauses by itself for --delay-request, and --timeout ends the pause", async () => {
  const server = await meetingOf(3);
  const files = { "c.json": named("C", server, [item("A", "{{base}}/meet")]) };
  const withDelay = (flags) => runIn(files, ...`c.json -n 3 --jobs 3 --delay-request ${flags}`.split(" "));
  expect([(await withDelay("600000 --timeout 100")).status, server.received]).toEqual([1, []]);
  expect([(await withDelay("20")).status, server.received.length]).toEqual([0, 3]);
});

test("--contract checks the responses of each job", async () => {
  const server = await meetingOf(2, ({ url }, response) =>
    response.setHeader("content-type", "application/json").end(url.endsWith("=1") ? "{}" : '{"name":"x"}'),
  );
  const docs = await serve(JSON.stringify(description("/meet")));
  const { status, stdout } = await runIn(
    {
      "c.json": named("C", server, [item("A", "{{base}}/meet?n={{n}}", posting("{}", docs.url))]),
      "d.json": numbers(8),
    },
    ..."c.json -d d.json --jobs 2 --contract".split(" "),
  );
  expect([status, stdout]).toEqual([1, expect.stringContaining("8 tests, 1 failed")]);
  expect(stdout).toMatch(/Failures\n +A \(iteration 2\): Contract.*name/);
  expect(docs.received.length).toBeLessThanOrEqual(2);
});

test("nothing is sent if a collection cannot be read, or the number of jobs is none", async () => {
  const server = await startServer();
  const files = { "a.json": named("a", server, [item("A", "{{base}}/a")]) };
  for (const [arg, cause] of [
    ["gone.json", "gone.json"],
    ["--jobs=0", "--jobs takes"],
    ["--jobs=65", "from 1 to 64"],
  ])
    expect(await runIn(files, "a.json", arg)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(cause),
    });
  expect(server.received).toEqual([]);
});
