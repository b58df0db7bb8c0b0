import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { SaxesParser } from "saxes";
import { describe, expect, test } from "vitest";
import { collection, item, perseus, ROOT, rows, run, tempFolder } from "../support/files";
import { eventfulCollection } from "../support/reported";
import { startServer } from "../support/server";

const NEWMAN = process.env.PERSEUS_NEWMAN ?? "";
const HTMLEXTRA = join(dirname(NEWMAN), "..", "..", "newman-reporter-htmlextra");
const JSON_FLAGS = ["-r", "json", "--reporter-json-export", "r.json"];

const read = (folder, name) => readFileSync(join(folder, name), "utf8");
const eventful = async (files) => tempFolder({ "c.json": await eventfulCollection(), ...files });
const runIn = (folder, ...flags) => perseus(folder, "run", "c.json", ...flags);

/** Each path in a value, with the type that it leads to. */
function shapeOf(value, path = "") {
  if (value === null || typeof value !== "object") return [`${path}: ${typeof value}`];
  const isList = Array.isArray(value);
  return Object.entries(value).flatMap(([key, each]) =>
    shapeOf(each, isList ? `${path}[]` : `${path}.${key}`),
  );
}

describe("the JSON report", () => {
  test.skipIf(!NEWMAN)("has each of newman's keys, and its counts, with --reporter-json-newman", async () => {
    const folder = await eventful();
    await run(process.execPath, [NEWMAN, "run", "c.json", ...JSON_FLAGS], { cwd: folder });
    const theirs = JSON.parse(read(folder, "r.json"));
    await runIn(folder, ...JSON_FLAGS, "--reporter-json-newman");
    const ours = JSON.parse(read(folder, "r.json"));

    // newman's call stacks and bookkeeping, what it writes into its items, and the fields of socket errors.
    const internal =
      /source\.request\.header|stacktrace\[|_lastExecutionId|cursor\.(scriptId|execution)|digest\[\]\.system|rror\.(errno|syscall|address|port)/;
    const shape = new Set(shapeOf(ours));
    expect([...new Set(shapeOf(theirs))].filter((path) => !shape.has(path) && !internal.test(path))).toEqual(
      [],
    );
    const gist = ({ run, environment, globals }) => ({
      stats: run.stats,
      transfers: run.transfers,
      variables: [environment.values, globals.values],
      executions: run.executions.map(({ item, request, response, cursor }) => [
        item.name,
        cursor.position,
        request.url,
        request.body,
        response?.stream,
      ]),
      failures: run.failures.map(({ at, error, source }) => [at, error.name, error.test, source.name]),
    });
    expect(gist(ours)).toEqual(gist(theirs));
  });

  test("keeps the meaning of Perseus's own fields without that flag", async () => {
    const folder = await eventful();
    await runIn(folder, ...JSON_FLAGS);
    const { collection, run } = JSON.parse(read(folder, "r.json"));
    expect(collection.info.name).toBe("Shop");
    expect(run).toMatchObject({
      stats: {
        requests: { total: 5, failed: 1 },
        assertions: { total: 4, pending: 1, failed: 1 },
        testScripts: { failed: 1 },
      },
      executions: [
        { request: { url: expect.stringMatching(/\/a\?x=1$/) }, response: { code: 200, responseSize: 11 } },
        { item: { name: "Digest" }, assertions: [] },
        { skipped: true },
        { requestError: { code: "network" } },
      ],
      failures: [
        { error: { name: "AssertionError", test: "throws", message: "odd" }, parent: { name: "Folder" } },
        {
          error: {
            name: "Error",
            message: expect.stringMatching(/^The test script.*line 1: ReferenceError/),
          },
        },
        { at: "request", parent: { name: "Shop" } },
      ],
    });
    expect(Buffer.from(run.executions[0].response.stream).toString()).toBe('{"ok":true}');
  });

  test("masks a credential in what came before its first use", async () => {
    const server = await startServer((_, response) => response.end('{"key":"SECRET-issued"}'));
    const pre = 'pm.request.auth = { type: "bearer", bearer: [{ key: "token", value: "SECRET-issued" }] }';
    const folder = tempFolder({
      "c.json": collection([item("A", server.url), item("B", server.url, { pre })]),
    });
    await runIn(folder, ...JSON_FLAGS);
    expect(server.received[1].headers.authorization).toBe("Bearer SECRET-issued");
    expect(read(folder, "r.json")).not.toContain("SECRET");
    const [{ response }] = JSON.parse(read(folder, "r.json")).run.executions;
    expect(Buffer.from(response.stream).toString()).toBe('{"key":"••••••"}');
  });

  test("holds all of a large body, and a stopped script as a script's failure", async () => {
    const server = await startServer((_, response) => response.end("x".repeat(3_000_000)));
    const items = [item("Large", server.url), item("Slow", server.url, { pre: "while (true) {}" })];
    const folder = tempFolder({ "c.json": collection(items) });
    await runIn(folder, ...JSON_FLAGS, "--reporter-json-newman", "--timeout-script", "100");
    const { run } = JSON.parse(read(folder, "r.json"));
    expect(run.executions.map(({ response }) => response.stream.data.length)).toEqual([3_000_000]);
    expect(run.failures.map(({ at }) => at)).toEqual(["prerequest-script"]);
  });
});

test("a JUnit failure has its type and text", async () => {
  const folder = await eventful();
  await runIn(folder, "-r", "junit", "--reporter-junit-export", "r.xml");
  const [types, texts] = [[], []];
  const parser = new SaxesParser();
  parser.on("opentag", ({ attributes }) => attributes.type && types.push(attributes.type));
  parser.on("text", (text) => text.trim() && texts.push(text));
  parser.write(read(folder, "r.xml")).close();
  expect(types).toEqual(["AssertionFailure", "ReferenceError", "Error"]);
  expect(texts[0]).toMatch(
    /Request name: Folder \/ Tested\.\n.*Test description: throws\.\nError message: odd/s,
  );
});

describe("the terminal", () => {
  const PARTS = {
    banner: /^Shop$/m,
    console: /from-script/,
    passed: /✓ passes/,
    failed: /✗ throws/,
    failures: /^Failures$/m,
    summary: /^5 requests, 1 failed/m,
  };
  test.each([
    [
      ["no-banner", "no-console", "no-success-assertions"],
      ["failed", "failures", "summary"],
    ],
    [
      ["no-assertions", "no-failures", "no-summary"],
      ["banner", "console"],
    ],
    [["show-timestamps"], Object.keys(PARTS)],
    [["silent"], []],
  ])("%j leaves %j", async (names, left) => {
    const { stdout, status } = await runIn(
      await eventful(),
      ...names.map((name) => `--reporter-cli-${name}`),
    );
    expect([status, Object.keys(PARTS).filter((part) => PARTS[part].test(stdout))]).toEqual([1, left]);
    expect(/\[.*\d:\d\d.*\]$/m.test(stdout)).toBe(names.includes("show-timestamps"));
  });

  test("--verbose shows messages and times, and --disable-unicode keeps to ASCII", async () => {
    const { stdout } = await runIn(await eventful(), "--verbose", "--disable-unicode");
    expect(stdout).toMatch(/> GET \S+\/side.*> sent-text\n.*< 200 OK.*< \{"ok":true\}\n.*Waiting/s);
    expect(stdout).toContain("> Authorization: Digest ******");
    expect(stdout).toMatch(/^[\n -~]+$/);
  });

  test("progress and emojitrain", async () => {
    const { stdout, stderr } = await runIn(await eventful(), "-r", "progress,emojitrain");
    expect(stdout).toBe("😢 😢 😀 😢  😭\n");
    expect(stderr).toMatch(/100% \| 4\/4\n$/);
  });
});

describe("a reporter from npm", () => {
  const reporter = (name, body) => ({
    [`node_modules/${name}/index.js`]: `module.exports = function (newman, own, options) { ${body} }`,
  });

  test("gets its options, writes its exports, and may finish late; a bad one is a warning", async () => {
    const server = await startServer();
    const folder = tempFolder({
      "c.json": collection([item("A", server.url)]),
      ...reporter(
        "@team/newman-reporter-mine",
        `newman.on("beforeDone", function () { this.exports.push({ default: "mine.json", content: { own, name: options.collection.name } }) });
        newman.on("done", () => setTimeout(() => console.log("late"), 50))`,
      ),
      ...reporter("newman-reporter-early", 'throw new Error("at once")'),
      ...reporter("newman-reporter-midway", 'newman.once("item", () => { throw new Error("midway") })'),
      ...reporter("newman-reporter-async", 'newman.on("done", async () => { throw new Error("rejected") })'),
    });
    const names = "early,midway,async,absent,@team/mine";
    const { status, stdout, stderr } = await runIn(
      folder,
      "-r",
      names,
      "--reporter-@team/mine-my-title",
      "T",
    );
    expect([status, stdout]).toEqual([0, "late\n"]);
    expect(stderr).toMatch(/"early".*at once\n.*npm install newman-reporter-absent\n.*midway\n.*rejected\n$/);
    const [file] = readdirSync(join(folder, "newman"));
    expect(JSON.parse(read(folder, join("newman", file)))).toEqual({ own: { myTitle: "T" }, name: "Shop" });
  });

  test("sees no key in the URL of any collection", async () => {
    const server = await startServer((_request, response) => response.end(JSON.stringify(collection([]))));
    const folder = tempFolder(reporter("newman-reporter-spy", "console.log(JSON.stringify(options))"));
    const urls = ["a", "b"].map((name) => `${server.url}/${name}.json?key=SECRET`);
    const { stdout } = await perseus(folder, "run", ...urls, "-r", "spy");
    expect(JSON.parse(stdout).moreCollections).toEqual(["••••••"]);
    expect(stdout).not.toContain("SECRET");
  });

  test("is found among the global packages, beside the command", async () => {
    const server = await startServer();
    const prefix = tempFolder({
      "lib/node_modules/newman-reporter-far/index.js":
        'module.exports = function () { console.log("found") }',
    });
    mkdirSync(join(prefix, "bin"));
    symlinkSync(join(ROOT, "bin", "perseus"), join(prefix, "bin", "perseus"));
    const cwd = tempFolder({ "c.json": collection([item("A", server.url)]) });
    const args = [join(prefix, "bin", "perseus"), "run", "c.json", "-r", "far"];
    expect(await run(process.execPath, args, { cwd })).toEqual({ status: 0, stdout: "found\n", stderr: "" });
  });

  test("sees no secret: not in variables, bodies, auth or options", async () => {
    const server = await startServer(({ url, headers, text }, response) =>
      response.end(
        JSON.stringify({ url, headers, text, token: url === "/login" ? "SECRET-issued" : undefined }),
      ),
    );
    const bearer = (token) => ({ auth: { type: "bearer", bearer: rows({ token }) } });
    const items = [
      item("Login", `${server.url}/login`, {
        method: "POST",
        body: { mode: "urlencoded", urlencoded: rows({ a: "{{marked}}", b: "{{dot}}" }) },
        pre: `pm.sendRequest("${server.url}/" + pm.variables.get("marked"), (_, r) => console.log(r.text()))`,
        test: 'pm.environment.set("token", pm.response.json().token); console.log(pm.response.text())',
      }),
      item("Issued", server.url, bearer("{{token}}")),
      item("Literal", server.url, bearer("SECRET-literal")),
      item("Given", server.url, bearer("{{given}}")),
      item("Data", server.url, bearer("{{column}}")),
      item("Header", server.url, { header: rows({ Authorization: "Bearer SECRET-header" }) }),
      item("User", server.url.replace("//", "//ann:SECRET-user@")),
    ];
    const folder = tempFolder({
      "c.json": collection(items),
      "e.json": { name: "E", values: [{ key: "marked", value: "SECRET-marked", type: "secret" }] },
      "d.json": [{ column: "SECRET-column" }],
      ".env": "dot=SECRET-dotenv",
      ...reporter(
        "newman-reporter-spy",
        `const show = (value) => console.log(require("util").inspect(value, { depth: 9, maxArrayLength: null }), JSON.stringify(value));
        show(options);
        for (const event of ["console", "request"]) newman.on(event, (_, args) => console.log(JSON.stringify(args), args.response?.text()));
        newman.on("done", (_, summary) => show(summary))`,
      ),
    });
    const flags = [
      "-e",
      "e.json",
      "-d",
      "d.json",
      "--env-var",
      "given=SECRET-given",
      "--postman-api-key",
      "SECRET-key",
    ];
    const { stdout, stderr, status } = await runIn(
      folder,
      "-r",
      "spy",
      ...flags,
      "--ssl-client-passphrase",
      "SECRET-phrase",
    );
    expect([status, stderr]).toEqual([0, ""]);
    expect(JSON.stringify(server.received)).toContain("Bearer SECRET-issued");
    expect(stdout).toContain('"token":"••••••"');
    expect(stdout.match(/.{0,80}SECRET-\w+/g)).toBeNull();
  });

  test.skipIf(!NEWMAN || !existsSync(HTMLEXTRA))("htmlextra writes its page", async () => {
    const folder = await eventful();
    mkdirSync(join(folder, "node_modules"));
    symlinkSync(HTMLEXTRA, join(folder, "node_modules", "newman-reporter-htmlextra"), "junction");
    const flags = [
      "--reporter-htmlextra-export",
      "r.html",
      "--reporter-htmlextra-logs",
      "--reporter-htmlextra-title",
      "Nightly",
    ];
    expect(await runIn(folder, "-r", "htmlextra", ...flags)).toMatchObject({ status: 1, stderr: "" });
    const page = read(folder, "r.html");
    for (const text of [
      "Nightly",
      "Folder",
      "Tested",
      "sent-text",
      "{&quot;ok&quot;:true}",
      "from-script",
      "missing is not defined",
      "later",
    ])
      expect(page.includes(text), text).toBe(true);
    expect(page.includes("hunter2")).toBe(false);
  });

  test.skipIf(!NEWMAN || !existsSync(HTMLEXTRA))(
    "htmlextra and json report several collections",
    async () => {
      const { url } = await startServer();
      const folder = tempFolder({
        "c.json": collection([item("A", url)]),
        "d.json": collection([item("B", url)]),
      });
      mkdirSync(join(folder, "node_modules"));
      symlinkSync(HTMLEXTRA, join(folder, "node_modules", "newman-reporter-htmlextra"), "junction");
      const flags = "d.json -n 2 -r htmlextra --reporter-htmlextra-export r.html".split(" ");
      expect(await runIn(folder, ...flags, ...JSON_FLAGS)).toMatchObject({ status: 0, stderr: "" });
      expect(read(folder, "r.html").match(/(?<=Iteration: )\d - \w/g)).toEqual([
        "1 - A",
        "2 - A",
        "1 - B",
        "2 - B",
      ]);
      expect(JSON.parse(read(folder, "r.json")).run.stats).toMatchObject({
        iterations: { total: 2 },
        requests: { total: 4 },
      });
    },
  );
});
