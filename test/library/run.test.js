import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { collection, item, ROOT, rows, run, tempFolder } from "../support/files";
import { eventfulCollection } from "../support/reported";
import { startServer } from "../support/server";

const NEWMAN = process.env.PERSEUS_NEWMAN;

/** Runs a program that must end by itself, and gives each value that it passed to `say`. */
async function program(source, files = {}, library = ROOT) {
  const head = `const newman = require(${JSON.stringify(library)}), say = (value) => console.log(JSON.stringify(value));`;
  const folder = tempFolder({ "main.cjs": head + source, ...files });
  const { status, stdout, stderr } = await run(process.execPath, ["main.cjs"], { cwd: folder });
  expect([status, stderr]).toEqual([0, ""]);
  return stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}

test.skipIf(!NEWMAN)("emits newman's events, in its order and with its arguments", async () => {
  const files = { "c.json": await eventfulCollection() };
  const source = `const run = newman.run({ collection: "c.json" }, (error) => say(["callback", error ?? null]));
    const { emit } = run;
    run.emit = function (name, error, args) {
      say([name, error?.name, Object.keys(args).sort(), args.item?.name, args.assertion, args.messages, args.response?.code]);
      return emit.apply(this, arguments);
    };`;
  expect(await program(source, files)).toEqual(await program(source, files, join(dirname(NEWMAN), "..")));
});

test("leaves fetch to Node's own undici, and does not load that", async () => {
  const options = { collection: collection([item("A", (await startServer()).url)]) };
  const source = `newman.run(${JSON.stringify(options)}, (_error, { run }) =>
    say([run.stats.requests, Object.getOwnPropertySymbols(globalThis).map(String).filter((name) => /undici/.test(name))]));`;
  expect(await program(source)).toMatchObject([[{ total: 1, failed: 0 }, []]]);
});

test("takes objects, prints nothing, and leaves the process as it was", async () => {
  const server = await startServer();
  const options = {
    collection: collection([
      item("A", "{{base}}/{{g}}/{{n}}/{{v}}", { test: 'pm.environment.set("out", 7)' }),
    ]),
    environment: { values: rows({ base: server.url }) },
    globals: { values: rows({ g: "global" }) },
    iterationData: [{ n: 1 }, { n: 2 }],
    envVar: rows({ v: "given" }),
  };
  const said = await program(`newman.run(${JSON.stringify(options)}, (error, { environment, run }) => {
    say([error, environment.get("out"), run.stats.iterations.total, run.executions[1].request.url.getPath()]);
    say(["SIGINT", "SIGTERM", "exit"].map((name) => process.listenerCount(name)));
  })`);
  expect(said).toEqual([
    [null, 7, 2, "/global/2/given"],
    [0, 0, 0],
  ]);
});

test("runs in one process share no variable, cookie or global of a script", async () => {
  const server = await startServer((_, response) => response.writeHead(200, { "set-cookie": "a=b" }).end());
  const pre = 'console.log(typeof leaked, pm.globals.has("g")); leaked = 1; pm.globals.set("g", 1)';
  const said = await program(
    `const once = () => new Promise((done) => newman.run({ collection: "c.json" }, done).on("console", (_, { messages }) => say(messages)));
    Promise.all([once(), once()]).then(once)`,
    { "c.json": collection([item("A", server.url, { pre })]) },
  );
  expect(said).toEqual(Array(3).fill(["undefined false"]));
  expect(server.received.map(({ headers }) => headers.cookie)).toEqual(Array(3).fill(undefined));
});

test.each([
  ["{}", /Expecting a collection/],
  ['{ collection: "gone.json" }', /no such file/],
  ['{ collection: "c.json", iterationCount: "x" }', /iterationCount takes a whole number/],
  ['{ collection: "c.json", envVar: { a: 1 } }', /envVar takes a list/],
  ['{ collection: "c.json", moreCollections: "gone.json" }', /gone\.json/],
  ['{ collection: "c.json", timeout: 50 }', /took longer/],
])("%s is an error for done and the callback", async (options, message) => {
  const server = await startServer(() => {});
  const said = await program(
    `newman.run(${options}, (error) => say(error.message)).on("done", (error) => say(error.message))`,
    { "c.json": collection([item("A", server.url)]) },
  );
  expect(said).toEqual(Array(2).fill(expect.stringMatching(message)));
});

test("a listener can end the run, and reports and exports are there at done", async () => {
  const server = await startServer();
  const said = await program(
    `let run;
    newman.run({ collection: "c.json", reporters: "junit", reporter: { junit: { export: "r.xml" } }, exportGlobals: "g.json" })
      .on("start", (_, args) => (run = args.run))
      .on("item", () => run.abort())
      .on("done", (error, summary) => say([error, summary.run.stats.items.total, ["r.xml", "g.json"].map(require("fs").existsSync)]))`,
    { "c.json": collection([item("A", server.url), item("B", server.url)]) },
  );
  expect(said).toEqual([[null, 1, [true, true]]]);
});
