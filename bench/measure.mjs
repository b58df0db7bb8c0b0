import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Editor } from "../scripts/lib/editor.mjs";
import { ROOT } from "../scripts/lib/setup.mjs";

/** @typedef {{ url: string, folder: string, neovim: string, plugin: string }} Bench */

/** @param {number[]} values */
export function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}

/**
 * @template T
 * @param {number} count
 * @param {(nth: number) => Promise<T>} measure
 */
export async function repeat(count, measure) {
  const results = [];
  for (let nth = 0; nth < count; nth++) results.push(await measure(nth));
  return results;
}

/**
 * The median of each measure. They are taken in turns, so that a busy moment of the machine meets them all.
 * @template {string} Name
 * @param {number} count
 * @param {Record<Name, () => Promise<number>>} measures
 */
export async function inTurns(count, measures) {
  const names = /** @type {Name[]} */ (Object.keys(measures));
  const rounds = await repeat(count, async () => {
    const round = [];
    for (const name of names) round.push(await measures[name]());
    return round;
  });
  const medians = names.map((name, nth) => [name, median(rounds.map((round) => round[nth] ?? Number.NaN))]);
  return /** @type {Record<Name, number>} */ (Object.fromEntries(medians));
}

/**
 * Milliseconds from a program's start to its successful end.
 * @param {string} program
 * @param {string[]} args
 */
export async function timeProgram(program, ...args) {
  const started = performance.now();
  const [status] = await once(spawn(program, args, { stdio: "ignore" }), "exit");
  if (status !== 0) throw new Error(`${program} ${args.join(" ")} exited with ${status}`);
  return performance.now() - started;
}

/**
 * @param {string} work
 * @param {number} ours
 * @param {{ unit?: string, against?: [string, number] }} [options]
 */
export function report(work, ours, { unit = "ms", against } = {}) {
  const figure = (/** @type {number} */ value) =>
    `${value >= 100 ? Math.round(value) : Number(value.toPrecision(2))} ${unit}`.trim();
  const baseline = against
    ? `${against[0]} ${figure(against[1])} | ${(ours / against[1]).toFixed(2)}`
    : " | ";
  console.log(`| ${work} | ${figure(ours)} | ${baseline} |`);
}

/**
 * @param {Bench} bench
 * @param {number} count
 * @param {object} [extra] More fields for each item.
 * @param {object} [root] More fields for the collection.
 */
export function writeCollection({ folder, url }, count, extra = {}, root = {}) {
  const header = [{ key: "Accept", value: "application/json" }];
  const request = (/** @type {number} */ n) => ({
    name: `Request ${n}`,
    request: { method: "GET", header, url: `${url}/users/${n}` },
    ...extra,
  });
  const items = Array.from({ length: count }, (_, n) => request(n));
  const item = Array.from({ length: Math.ceil(count / 50) }, (_, n) => ({
    name: `Folder ${n}`,
    item: items.slice(n * 50, n * 50 + 50),
  }));
  const path = join(folder, `collection-${count}.json`);
  writeFileSync(path, JSON.stringify({ info: { name: "Bench" }, item, ...root }, null, "\t"));
  return path;
}

/**
 * A folder of request files, each with headers, a body and a script.
 * @param {Bench} bench
 * @param {number} count
 */
export function writeV3Collection({ folder, url }, count) {
  const root = join(folder, "postman", "collections", `Bench ${count}`);
  for (let n = 0; n < count; n++) {
    const parent = join(root, `Folder ${Math.floor(n / 50)}`);
    if (n % 50 === 0) {
      mkdirSync(join(parent, ".resources"), { recursive: true });
      writeFileSync(join(parent, ".resources", "definition.yaml"), `$kind: collection\norder: ${n * 20}\n`);
    }
    const text = `$kind: http-request
url: ${url}/users/${n}
method: POST
headers:
  Accept: application/json
  X-Team: "{{team}}"
body:
  type: json
  content: |-
    {
      "id": ${n},
      "name": "some text of a body"
    }
scripts:
  - type: afterResponse
    code: |-
      pm.test("is made", () => {
        pm.response.to.have.status(201);
      });
    language: text/javascript
order: ${((n % 50) + 1) * 1000}
`;
    writeFileSync(join(parent, `Request ${n}.request.yaml`), text);
  }
  return root;
}

/**
 * A sparse file, which costs no time on disk.
 * @param {Bench} bench
 */
export function writeGigabyte({ folder }) {
  const file = join(folder, "gigabyte");
  writeFileSync(file, "");
  truncateSync(file, 1024 ** 3);
  return file;
}

/**
 * The time that `--startuptime` gives for plugin/perseus.lua.
 * @param {Bench} bench
 */
export async function timeSourcing({ neovim, folder, plugin }) {
  const log = join(folder, "startup.log");
  const install = `lua vim.opt.rtp:prepend(${JSON.stringify(plugin)})`;
  rmSync(log, { force: true });
  await timeProgram(neovim, "--clean", "--headless", "--cmd", install, "--startuptime", log, "+q");
  return Number(/([\d.]+) +[\d.]+: sourcing .*perseus\.lua/.exec(readFileSync(log, "utf8"))?.[1]);
}

/**
 * The command that opens the first request of a file from `writeCollection`.
 * @param {string} file
 */
export const editFirstRequest = (file) => `edit perseus://${file}::Folder+0/Request+0`;

/**
 * Opens a request in a new editor, which has to start the host first.
 * @param {Bench} bench
 * @param {string} file
 */
export async function timeColdOpen(bench, file) {
  const editor = await ProbedEditor.start(bench);
  const { total } = await editor.time(editFirstRequest(file), "PerseusOpen");
  await editor.close();
  return total;
}

/** A Neovim of 160 × 50 with bench/probe.lua loaded as `Probe`. */
export class ProbedEditor extends Editor {
  /** @param {Bench} bench */
  static async start({ neovim, folder, plugin }) {
    const args = [
      "--clean",
      "-n",
      "--cmd",
      "lua vim.opt.rtp:prepend(vim.env.PLUGIN); Probe = dofile(vim.env.PROBE)",
    ];
    const editor = new ProbedEditor(neovim, args, {
      cwd: folder,
      env: {
        ...process.env,
        PLUGIN: plugin,
        PROBE: join(ROOT, "bench", "probe.lua"),
        XDG_STATE_HOME: join(folder, "state"),
      },
    });
    await editor.show(160, 50);
    await editor.keys("");
    return editor;
  }

  /** @param {string} text */
  async scratch(text) {
    await this.lua(
      "vim.cmd('Perseus new'); vim.api.nvim_buf_set_lines(0, 0, -1, false, ...)",
      text.split("\n"),
    );
    await this.lua("require('perseus.request.analysis').current(vim.api.nvim_get_current_buf())");
  }

  /**
   * Runs a command until a User event, or to its own end, and then until the screen is drawn.
   * @param {string} command
   * @param {string} [event]
   * @returns {Promise<{ total: number, first: number, stall: number }>}
   */
  async time(command, event = "") {
    const done = once(this.events, "timed");
    await this.lua("Probe.time(...)", command, event);
    const [result] = await done;
    if (result.error) throw new Error(result.error);
    return result;
  }

  timeSend() {
    return this.time("PerseusSend", "PerseusResponse");
  }

  /** As a person would, lets the editor and the host finish the work that follows a response. */
  async timeSendAndPause() {
    const { total } = await this.timeSend();
    await sleep(30);
    return total;
  }

  async timeEditAndSave() {
    await this.keys("ggO// edited<Esc>");
    const { total } = await this.time("write");
    if (await this.nvim.eval("&modified")) throw new Error("the save failed");
    // As a person would, lets the editor notice the changed file before going on.
    await sleep(400);
    return total;
  }

  /**
   * The host's memory in MiB, from Linux's /proc.
   * @param {"VmHWM" | "VmRSS"} field The peak, or the present.
   */
  async memory(field) {
    const status = readFileSync(`/proc/${await this.lua("return Probe.host_pid()")}/status`, "utf8");
    return Number(new RegExp(`${field}:\\s*(\\d+)`).exec(status)?.[1]) / 1024;
  }
}
