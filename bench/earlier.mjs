// Compares this Perseus with an earlier one: a built clone that PERSEUS_EARLIER names.
import { mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import {
  editFirstRequest,
  inTurns,
  ProbedEditor,
  report,
  timeColdOpen,
  timeSourcing,
  writeCollection,
  writeGigabyte,
} from "./measure.mjs";

/** @typedef {import("./measure.mjs").Bench} Bench */
/** @typedef {(side: Bench, editor: ProbedEditor) => Promise<() => Promise<number>>} Prepare */

/**
 * @param {ProbedEditor} editor
 * @param {string} text
 */
async function sending(editor, text) {
  await editor.scratch(text);
  return () => editor.timeSendAndPause();
}

/** @type {[work: string, rounds: number, prepare: Prepare][]} */
const WORKS = [
  [
    "Warm `:PerseusSend` to response on screen",
    300,
    ({ url }, editor) => sending(editor, `GET ${url}/users/1`),
  ],
  [
    "Cold start to first request open",
    41,
    async (side) => {
      const file = writeCollection(side, 50);
      return () => timeColdOpen(side, file);
    },
  ],
  ["Added to Neovim's start-up", 41, async (side) => () => timeSourcing(side)],
  [
    "1 GiB multipart upload",
    9,
    (side, editor) => {
      writeGigabyte(side);
      return sending(editor, `PUT ${side.url}/upload\n[Body: multipart]\nf=@gigabyte`);
    },
  ],
  [
    "1,000 requests in 4 MB: save",
    21,
    async (side, editor) => {
      const file = writeCollection(side, 1000, { description: "some text ".repeat(380) });
      await editor.time(editFirstRequest(file), "PerseusOpen");
      return () => editor.timeEditAndSave();
    },
  ],
];

/**
 * Gives each Perseus a project and state of its own.
 * @param {Bench} bench
 * @param {string} name
 * @param {Prepare} prepare
 */
async function openSide(bench, name, prepare) {
  const side = { ...bench, folder: join(bench.folder, name) };
  mkdirSync(join(side.folder, ".perseus"), { recursive: true });
  const editor = await ProbedEditor.start(side);
  return { editor, measure: await prepare(side, editor) };
}

/** @param {Bench} bench */
export async function earlier(bench) {
  if (!process.env.PERSEUS_EARLIER) return;
  const plugin = resolve(process.env.PERSEUS_EARLIER);
  for (const [work, rounds, prepare] of WORKS) {
    const ours = await openSide(bench, "ours", prepare);
    const theirs = await openSide({ ...bench, plugin }, "earlier", prepare);
    const times = await inTurns(rounds, { ours: ours.measure, theirs: theirs.measure });
    await Promise.all([ours.editor.close(), theirs.editor.close()]);
    report(work, times.ours, { against: ["earlier:", times.theirs] });
  }
}
