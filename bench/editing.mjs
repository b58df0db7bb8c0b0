import { chmodSync, copyFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import {
  editFirstRequest,
  inTurns,
  median,
  ProbedEditor,
  repeat,
  report,
  timeColdOpen,
  timeProgram,
  timeSourcing,
  writeCollection,
  writeV3Collection,
} from "./measure.mjs";

/** @typedef {import("./measure.mjs").Bench} Bench */

const COLLECTION_LABELS = /** @type {const} */ ([
  ["read", "start and list"],
  ["open", "open a request"],
  ["save", "save"],
  ["memory", "host's peak memory"],
]);

/** @param {Bench} bench */
export async function startup(bench) {
  report("Added to Neovim's start-up", median(await repeat(21, () => timeSourcing(bench))));

  const file = writeCollection(bench, 50);
  const { cold, node } = await inTurns(11, {
    cold: () => timeColdOpen(bench, file),
    node: () => timeProgram(process.execPath, "-e", "0"),
  });
  report("Cold start to first request open", cold, { against: ["`node -e 0`", node] });
}

/**
 * @param {Bench} bench
 * @param {string} file
 */
async function timeCollection(bench, file) {
  const editor = await ProbedEditor.start(bench);
  const list =
    "local list; require('perseus').requests(..., function(_, all) list = all end); vim.wait(60000, function() return list end, 1); return list";
  const started = performance.now();
  /** @type {{ uri: string }[]} */
  const requests = await editor.lua(list, file);
  const read = performance.now() - started;
  const times = await repeat(11, async (nth) => {
    const { total: open } = await editor.time(
      `edit ${requests[Math.floor((nth * requests.length) / 11)]?.uri}`,
      "PerseusOpen",
    );
    return { open, save: await editor.timeEditAndSave() };
  });
  const memory = await editor.memory("VmHWM");
  await editor.close();
  return {
    read,
    open: median(times.map(({ open }) => open)),
    save: median(times.map(({ save }) => save)),
    memory,
  };
}

/**
 * Takes the largest collection in $PERSEUS_CORPUS/collections, if that is set.
 * @param {Bench} bench
 */
export async function collections(bench) {
  if (process.env.PERSEUS_CORPUS) {
    const folder = join(process.env.PERSEUS_CORPUS, "collections");
    const [largest = ""] = readdirSync(folder)
      .map((name) => join(folder, name))
      .sort((a, b) => statSync(b).size - statSync(a).size);
    const copy = join(bench.folder, "largest.json");
    copyFileSync(largest, copy);
    chmodSync(copy, 0o600);
    const [{ open, save }, size] = [
      await timeCollection(bench, copy),
      (statSync(copy).size / 1e6).toFixed(1),
    ];
    report(`Real collection of ${size} MB: open a request`, open);
    report(`Real collection of ${size} MB: save`, save);
  }
  const response = [
    {
      name: "Example",
      code: 200,
      body: JSON.stringify(Array(82).fill({ id: 1, name: "some text of an example" })),
    },
  ];
  const usual = await timeCollection(bench, writeCollection(bench, 1000, { response }));
  const large = await timeCollection(bench, writeCollection(bench, 10_000, { response }));
  for (const [key, label] of COLLECTION_LABELS) {
    report(`10,000 requests in 40 MB: ${label}`, large[key], {
      unit: key === "memory" ? "MiB" : "ms",
      against: ["a tenth of it:", usual[key]],
    });
  }
}

/** @param {Bench} bench */
export async function folders(bench) {
  const usual = await timeCollection(bench, writeV3Collection(bench, 1000));
  const large = await timeCollection(bench, writeV3Collection(bench, 10_000));
  for (const [key, label] of COLLECTION_LABELS) {
    const unit = key === "memory" ? "MiB" : "ms";
    report(`Postman v3, 1,000 files: ${label}`, usual[key], { unit });
    report(`Postman v3, 10,000 files: ${label}`, large[key], {
      unit,
      against: ["a tenth of it:", usual[key]],
    });
  }
}

/**
 * Types in bursts at the end of a body, with pauses in which the analysis catches up.
 * @param {Bench} bench
 * @param {string | object} body The text of a scratch request's, or a stored one in Postman's form.
 */
async function timeTyping(bench, body) {
  const editor = await ProbedEditor.start(bench);
  if (typeof body === "string") await editor.scratch(`POST ${bench.url}\n${body}`);
  else {
    const file = writeCollection(bench, 1, { request: { method: "POST", url: bench.url, body } });
    await editor.time(editFirstRequest(file), "PerseusOpen");
  }
  await editor.keys("GA");
  await sleep(600);
  const stalls = await repeat(5, async () => {
    await editor.lua("Stop = Probe.watch_stalls()");
    await repeat(5, () => editor.keys(" ").then(() => sleep(60)));
    await sleep(600);
    return editor.lua("return Stop()");
  });
  await editor.close();
  return median(stalls);
}

/** @param {Bench} bench */
export async function typing(bench) {
  const json = JSON.stringify(
    Array.from({ length: 19_000 }, (_, id) => ({ id, name: "some more text" })),
    null,
    2,
  );
  report(
    "Typing in a 1 MB JSON body: longest stall",
    await timeTyping(bench, { mode: "raw", raw: json, options: { raw: { language: "json" } } }),
  );
  const form = (/** @type {number} */ rows) =>
    `[Body: form]\n${Array.from({ length: rows }, (_, n) => `key${n}=value ${n}`).join("\n")}`;
  const usual = await timeTyping(bench, form(1000));
  report("Typing in a form of 1,000 rows: longest stall", usual);
  report("Typing in a form of 10,000 rows: longest stall", await timeTyping(bench, form(10_000)), {
    against: ["a tenth of it:", usual],
  });
  const description = "What this row is for, in a sentence of a usual length.";
  const urlencoded = Array.from({ length: 10_000 }, (_, n) => ({
    key: `key${n}`,
    value: `value ${n}`,
    description,
  }));
  report(
    "Typing in 10,000 stored rows with notes: longest stall",
    await timeTyping(bench, { mode: "urlencoded", urlencoded }),
  );
}
