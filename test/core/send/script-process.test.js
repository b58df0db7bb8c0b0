// The process that scripts run in: what they share with it, and how it ends.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { isProcessRunning } from "../../../src/core/base/files/lock";
import { BUSY_LIMIT_MS, ScriptProcess } from "../../../src/core/send/scripts/child";
import { diffVariables, withUpdate } from "../../../src/core/send/scripts/protocol";
import { closeSandbox, prestartSandbox } from "../../../src/core/send/scripts/sandbox";
import { item, ROOT } from "../../support/files";
import { runItems } from "../../support/run";

const inTurn = (...sources) => sources.map((test, i) => item(`R${i}`, "{{base}}", { test }));
const printed = async (...sources) => {
  const { logs, failures } = await runItems(inTurn(...sources));
  expect(failures).toEqual([]);
  return logs.filter((line) => !line.includes("deprecated"));
};

test("a script that spoils prototypes spoils neither its result nor the next script's", async () => {
  const spoil = `Object.assign(Object.prototype, { nextRequest: "nowhere", jetbrains: {}, skipRequest: true });
    for (const name of ["nextRequest", "jetbrains", "skipRequest"])
      Object.defineProperty(Object.prototype, name, { enumerable: false });
    keptFlatMap = Array.prototype.flatMap;
    Array.prototype.flatMap = () => [];
    pm.environment.set("a", "1");`;
  const restore = `Array.prototype.flatMap = keptFlatMap;
    for (const name of ["nextRequest", "jetbrains", "skipRequest"]) delete Object.prototype[name];
    console.log(pm.environment.get("a"));`;
  expect(await printed(spoil, restore)).toEqual(["1"]);
});

test("what a script is given is made of its own Object and Array", async () => {
  const set = `const ring = { list: [] }; ring.list.push(ring);
    pm.environment.set("plain", { list: [1] }); pm.environment.set("ring", ring);`;
  const check = `const [plain, ring] = ["plain", "ring"].map((key) => pm.environment.get(key));
    console.log([plain, ring].every((each) => each instanceof Object && each.list instanceof Array));
    console.log(ring.list[0] === ring, pm.execution.location instanceof Array);
    pm.sendRequest("http://127.0.0.1:0", (error) => console.log(error instanceof Object));`;
  const { logs } = await runItems(inTurn(set, check));
  expect(logs.slice(1)).toEqual(["true", "true true", "true"]);
});

test("an object that a script changes in place is passed on", async () => {
  const [set, change] = ['pm.globals.set("o", { n: 1 })', 'pm.globals.get("o").n += 1'];
  expect(await printed(set, change, change, 'console.log(pm.globals.get("o").n)')).toEqual(["3"]);
});

test.each([
  'pm.environment.values.one("a").disabled = true',
  'pm.environment.set("a", "1", "string")',
  'Object.freeze(pm.environment.values.one("a"))',
  'pm.globals.values.members.push(pm.environment.values.one("a"))',
])("after %s, the next script has a plain variable", async (meddle) => {
  const check = `console.log(pm.environment.get("a")); pm.environment.set("a", 2);
    console.log(pm.environment.get("a") === 2, pm.globals.get("a") === 2);`;
  const reset = 'pm.globals.clear(); pm.environment.set("a", "1")';
  expect(await printed(reset, meddle, check)).toEqual(["1", "true false"]);
});

test("an error after a script's end costs the next one nothing", async () => {
  const pre = 'survivor = "here"; pm.execution.skipRequest(); Promise.reject(new Error("late"));';
  const items = [item("A", "{{base}}", { pre }), item("B", "{{base}}", { test: "console.log(survivor)" })];
  expect(await runItems(items)).toMatchObject({ logs: ["here"], failures: [] });
});

test("a script finds no process, module or bridge", async () => {
  const source = `const root = Function("return this")();
    console.log(["process", "bridge", "module", "Buffer"].filter((name) => root[name]).length);
    try { require("fs").readFileSync("package.json"); } catch { console.log("no files"); }
    await import("node:fs").catch(() => console.log("no imports"));`;
  expect(await printed(source)).toEqual(["0", "no files", "no imports"]);
});

test.each([
  "responseCode.code",
  'eval("response" + "Code").code',
  "\\u0072esponseCode.code",
  "[...[responseCode]][0].code",
  "({ ...responseCode }).code",
  '(function () { return responseCode; })()["code"]',
])("the old globals are there for %s", async (expression) => {
  expect(await printed(`console.log(${expression})`)).toEqual(["200"]);
});

test('as in newman, "use strict" at the top of a script does nothing, and works in a function', async () => {
  const top = '"use strict"; undeclared = 010; with ({}) console.log(undeclared)';
  const inner = '(() => { "use strict"; try { other = 1; } catch ({ name }) { console.log(name); } })()';
  expect(await printed(top, inner)).toEqual(["8", "ReferenceError"]);
});

test('as in newman, "use sandbox2" turns the old globals off for one script', async () => {
  const check = "console.log(typeof responseCode)";
  const sources = [check, `"use sandbox2"; ${check}`, `'use sandbox2';${check}`, check];
  expect(await printed(...sources)).toEqual(["object", "undefined", "undefined", "object"]);
});

test.each([
  "pm.request",
  'pm["req" + "uest"]',
  '(({ ["req" + "uest"]: found }) => found)(pm)',
  "pm\n  .request",
  'eval("pm.req" + "uest")',
])("the request is there for %j", async (expression) => {
  const pre = `(${expression}).headers.add("X-A: 1")`;
  const test = `console.log((${expression}).headers.get("X-A"))`;
  expect((await runItems([item("A", "{{base}}", { pre, test })])).logs).toEqual(["1"]);
});

test.each([
  ["variable", 'pm.environment.set("a", big)'],
  ["log", "for (let at = 0; at < big.length; at += 1e4) console.log(big.slice(at, at + 1e4))"],
  ["request", 'pm.request.method = "POST"; pm.request.body = { mode: "raw", raw: big }'],
  [
    "call",
    'pm.sendRequest({ url: pm.variables.get("base"), method: "PUT", body: { mode: "raw", raw: big } })',
  ],
])("a %s that is larger than the pipe leaves the process", async (_what, use) => {
  const pre = `const big = "x".repeat(4e6); ${use}; pm.variables.set("length", big.length)`;
  const test = 'console.log(pm.variables.get("length"))';
  const { logs, failures } = await runItems([item("A", "{{base}}", { pre, test })]);
  expect(failures).toEqual([]);
  expect(logs.at(-1)).toBe("4000000");
});

test("as in newman, a helper in a global has the variables of the script that made it", async () => {
  const make = `pm.environment.set("a", "first"); pm.environment.set("n", 1);
    helper = { set: (value) => pm.environment.set("a", value), get: (key) => pm.variables.get(key) };`;
  const use = `console.log(helper.get("a"), helper.get("n")); helper.set("helper's");
    console.log(pm.environment.get("a")); pm.environment.set("a", "second"); console.log(helper.get("a"));`;
  expect(await printed(make, use, 'console.log(pm.environment.get("a"))')).toEqual([
    "first 1",
    "first",
    "helper's",
    "second",
  ]);
});

test("a variable's value crosses to the process once", () => {
  const scopes = (environment) => ({
    globals: new Map(),
    collection: new Map(),
    local: new Map(),
    environment: new Map(Object.entries(environment)),
  });
  const [before, now] = [
    scopes({ gone: 1, same: "long", none: null, n: 1 }),
    scopes({ n: null, none: null, same: "long" }),
  ];
  const update = JSON.parse(JSON.stringify(diffVariables(before, now)));
  expect(update.environment).toEqual([["n", null], ["none"], ["same"]]);
  expect([...withUpdate(before, update).environment]).toEqual([...now.environment]);
});

const SHORT_LIMIT_MS = 1000;

/** Runs the items with no script_timeout, in a process that stops a busy script early. */
async function runImpatiently(items) {
  const sandbox = {};
  prestartSandbox(sandbox, SHORT_LIMIT_MS);
  onTestFinished(() => closeSandbox(sandbox));
  return runItems(items, { scriptSlot: { sandbox }, options: { script_timeout: 0 } });
}

test("a script may compute for as long as the manual says", () => {
  const manual = readFileSync(join(ROOT, "doc", "perseus-postman.txt"), "utf8");
  expect(manual.replace(/\s+/g, " ")).toContain(`${BUSY_LIMIT_MS / 1000} seconds of computing without`);
});

test("an endless loop is stopped without a script_timeout", async () => {
  const { failures } = await runImpatiently(inTurn("while (true) {}", "1"));
  expect(failures).toEqual([
    expect.stringContaining("kept computing for 1.00 s, perhaps in an endless loop"),
  ]);
});

test("an endless loop after skipRequest is stopped too", async () => {
  const pre = "pm.execution.skipRequest(); while (true) {}";
  const items = [item("A", "{{base}}", { pre }), ...inTurn("1", "2")];
  const { failures } = await runImpatiently(items);
  expect(failures).toEqual([expect.stringContaining("perhaps in an endless loop")]);
});

const taskOf = (source) => ({ listen: "prerequest", source, context: {}, cursor: {}, legacy: {} });
/** Each digest takes a turn of the event loop, so the script's result is out long before the last. */
const LOOPS_LATER = `(async () => {
  for (let turn = 0; turn < 200; turn++) await crypto.subtle.digest("SHA-512", new Uint8Array(1e4));
  while (true) {}
})();`;

test("so is one in a callback that outlives its script, though no other script follows", async () => {
  const child = new ScriptProcess(SHORT_LIMIT_MS);
  onTestFinished(() => child.kill());
  const types = [];
  child.on("message", ({ type }) => types.push(type)).run(taskOf(LOOPS_LATER));
  const [reason] = await once(child, "end");
  expect(types).toEqual(["ready", "result"]);
  expect(reason).toContain("an earlier script's callback kept computing for 1.00 s");
});

test.each([
  'pm.sendRequest("a"); while (true) {}',
  "pm.execution.skipRequest(); while (true) {}",
  LOOPS_LATER,
])("the process ends with a parent that is killed during %s", async (source) => {
  const task = taskOf(source);
  const program = `
    const child = require("node:child_process").spawn(process.execPath, [process.argv[1], "sandbox"]);
    child.stdin.write(process.argv[2] + "\\n");
    child.stdout.on("data", (lines) => /"call"|"result"/.test(lines) && console.log(child.pid));`;
  const args = ["-e", program, join(ROOT, "src", "launch.cjs"), JSON.stringify({ type: "run", task })];
  // The watchdog must notice the parent's end before this limit stops the loop.
  const parent = spawn(process.execPath, args, { env: { ...process.env, BUSY_LIMIT_MS } });
  const pid = Number.parseInt((await once(parent.stdout, "data"))[0], 10);
  expect(isProcessRunning(pid)).toBe(true);
  parent.kill("SIGKILL");
  await expect.poll(() => isProcessRunning(pid), { timeout: 8000 }).toBe(false);
});
