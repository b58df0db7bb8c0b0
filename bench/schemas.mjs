import { copyFileSync, mkdirSync, readdirSync, renameSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { dump } from "js-yaml";
import { inTurns, median, ProbedEditor, repeat, report } from "./measure.mjs";

/** @typedef {import("./measure.mjs").Bench} Bench */

/** About 3 MB of YAML. */
function generatedDescription() {
  const things = Array.from({ length: 530 }, (_, n) => n);
  const fields = (/** @type {number} */ n) =>
    Array.from({ length: 40 }, (_, i) => [
      `field_${i}`,
      { type: "string", description: `What field ${i} of thing ${n} is for, in as many words as is usual.` },
    ]);
  const content = (/** @type {number} */ n) => ({
    "application/json": { schema: { $ref: `#/components/schemas/Thing${n}` } },
  });
  const operation = (/** @type {number} */ n) => ({
    post: {
      requestBody: { content: content(n) },
      responses: { 200: { description: "Done", content: content(n) } },
    },
  });
  const schemas = things.map((n) => [
    `Thing${n}`,
    { type: "object", properties: Object.fromEntries(fields(n)) },
  ]);
  return dump({
    openapi: "3.0.3",
    info: { title: "Bench", version: "1" },
    paths: Object.fromEntries(
      things.map((n) => [n === 0 ? "/chat/completions" : `/things${n}/{id}`, operation(n)]),
    ),
    components: { schemas: Object.fromEntries(schemas) },
  });
}

/**
 * Takes the largest description in $PERSEUS_CORPUS/openapi, if that is set. It must have POST /chat/completions.
 * @param {string} path
 */
function writeDescription(path) {
  if (!process.env.PERSEUS_CORPUS) return writeFileSync(path, generatedDescription());
  const folder = join(process.env.PERSEUS_CORPUS, "openapi");
  const [largest = ""] = readdirSync(folder)
    .map((name) => join(folder, name))
    .sort((a, b) => statSync(b).size - statSync(a).size);
  copyFileSync(largest, path);
}

/**
 * A project of its own, with one request.
 * @param {Bench} bench
 * @param {string} name
 */
function projectIn(bench, name) {
  const folder = join(bench.folder, name);
  mkdirSync(join(folder, ".perseus"), { recursive: true });
  const body = { mode: "raw", raw: '{\n  ""\n}', options: { raw: { language: "json" } } };
  const item = [{ name: "Chat", request: { method: "POST", url: `${bench.url}/chat/completions`, body } }];
  writeFileSync(join(folder, "c.json"), JSON.stringify({ info: { name: "Bench" }, item }));
  return { ...bench, folder };
}

/** @param {Bench} project */
async function open(project) {
  const editor = await ProbedEditor.start(project);
  const { total } = await editor.time(
    `edit perseus://${join(project.folder, "c.json")}::Chat`,
    "PerseusOpen",
  );
  await editor.lua("vim.fn.search('\"\"', 'e')");
  return { editor, total };
}

/**
 * @param {ProbedEditor} editor
 * @returns {Promise<{ ms: number, count: number }>}
 */
const complete = (editor) => editor.lua("return Probe.time_completion()");

/**
 * Types a letter and deletes it. Returns the longest stall since the last call.
 * @param {ProbedEditor} editor
 * @returns {Promise<number>}
 */
async function typeAndWatch(editor) {
  await editor.keys("ix<BS><Esc>l");
  return editor.lua("local stall = Stop and Stop() or 0; Stop = Probe.watch_stalls(); return stall");
}

/**
 * The longest time that some work takes, done over and over while the description loads.
 * @param {Bench} project
 * @param {(editor: ProbedEditor) => Promise<number>} work
 */
async function longestWhileLoading(project, work) {
  // Descriptions are found by their content, so it waits outside the project.
  const waiting = `${project.folder}.waiting`;
  renameSync(join(project.folder, "openapi.yaml"), waiting);
  const { editor } = await open(project);
  await repeat(20, () => work(editor));
  const usual = Math.max(...(await repeat(100, () => sleep(5).then(() => work(editor)))));
  renameSync(waiting, join(project.folder, "openapi.yaml"));
  await editor.lua("require('perseus.request.analysis').refresh_all()");
  let longest = 0;
  for (const started = Date.now(); !(await editor.lua("return Probe.has_schema()")); await sleep(5)) {
    if (Date.now() - started > 60_000) throw new Error("the description did not load");
    longest = Math.max(longest, await work(editor));
  }
  await editor.close();
  if (longest === 0) throw new Error("the description was ready before the measuring began");
  return { longest, usual };
}

/** @param {Bench} bench */
export async function schemas(bench) {
  const [plain, described] = [projectIn(bench, "plain"), projectIn(bench, "described")];
  writeDescription(join(described.folder, "openapi.yaml"));
  const title = `Description of ${(statSync(join(described.folder, "openapi.yaml")).size / 1e6).toFixed(1)} MB`;

  const { editor } = await open(described);
  await editor.lua("assert(vim.wait(60000, Probe.has_schema, 10), 'the description did not load')");
  const completions = await repeat(51, () => complete(editor));
  await editor.close();
  if (completions.some(({ count }) => count === 0)) throw new Error("nothing was completed");
  report(`${title}: warm completion`, median(completions.map(({ ms }) => ms)));

  const timeOpen = async (/** @type {Bench} */ project) => {
    const opened = await open(project);
    await opened.editor.close();
    return opened.total;
  };
  const opens = await inTurns(11, { without: () => timeOpen(plain), with: () => timeOpen(described) });
  report(`${title}: cold start to first request open`, opens.with, {
    against: ["without it:", opens.without],
  });

  /** @type {[string, (editor: ProbedEditor) => Promise<number>][]} */
  const works = [
    ["longest stall of a key", typeAndWatch],
    ["slowest completion", async (each) => (await complete(each)).ms],
    ["slowest send", async (each) => (await each.timeSend()).total],
  ];
  for (const [name, work] of works) {
    const times = await repeat(7, () => longestWhileLoading(described, work));
    report(`${title}: ${name} while it loads`, median(times.map(({ longest }) => longest)), {
      against: ["without it:", median(times.map(({ usual }) => usual))],
    });
  }
}
