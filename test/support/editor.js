import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, onTestFinished } from "vitest";
import { Editor } from "../../scripts/lib/editor.mjs";
import { ROOT, tempFolder } from "./files";
import { isAlive } from "./processes";

const SUPPORT = join(ROOT, "test", "support");

/**
 * A user's Neovim with Perseus on its runtimepath, a notifier, and a picker that the test answers.
 *
 * Whatever acts here returns once its effects are in the buffers, so a read may follow at once. Keys
 * that need an effect of earlier ones go in a call of their own. What comes from outside has its own
 * wait: `response` for a server, `showing` or `said` for a changed file, `restart` for stored state.
 */
class TestEditor extends Editor {
  messages = [];
  responses = [];

  get #isRunning() {
    return this.process.exitCode === null && this.process.signalCode === null;
  }

  /** Neovim answers nothing but this while one of its own prompts is up. */
  async #isBlocked() {
    const { mode, blocking } = await this.nvim.request("nvim_get_mode", []);
    return blocking || mode === "c";
  }

  async #untilIdle() {
    // Twice in a row, since a callback that is only scheduled yet may start more work.
    for (let idle = 0; idle < 2 && this.#isRunning; ) {
      idle = (await this.lua("return IsIdle()")) ? idle + 1 : 0;
      if (idle === 0) await setTimeout(2);
    }
  }

  /** Waits until Perseus has nothing left to do but wait for a server or for the user. */
  async settle() {
    const over = Promise.race([this.#untilIdle(), this.exited]).then(() => true);
    while (!(await Promise.race([over, setTimeout(50)])))
      if (await Promise.race([over, this.#isBlocked()])) return;
  }

  async command(text) {
    await this.nvim.command(text);
    await this.settle();
  }

  async keys(keys) {
    await super.keys(keys);
    await this.settle();
  }

  eval(expression) {
    return this.nvim.eval(expression);
  }

  text(buffer = "%") {
    return this.lua("return table.concat(vim.fn.getbufline(..., 1, '$'), '\\n')", buffer);
  }

  async setText(text) {
    await this.lua("vim.api.nvim_buf_set_lines(0, 0, -1, false, ...)", text.split("\n"));
    await this.settle();
  }

  async isModified() {
    return (await this.eval("&modified")) === 1;
  }

  /** The cursor's line, with a bar where the cursor is. */
  cursor() {
    return this.eval("strpart(getline('.'), 0, col('.') - 1) . '|' . strpart(getline('.'), col('.') - 1)");
  }

  read(name) {
    return readFileSync(join(this.folder, name), "utf8");
  }

  stored(name = "c.json") {
    return JSON.parse(this.read(name));
  }

  async scratch(text) {
    await this.command("Perseus new");
    await this.setText(text);
  }

  /** Opens the nth request of a collection, as a user's script would. */
  async open(nth = 0, file = "c.json") {
    const opened = once(this.events, "PerseusOpen");
    await this.lua(
      "local file, nth = ...; require('perseus').requests(file, function(_, list) vim.cmd.edit(list[nth].uri) end)",
      file,
      nth + 1,
    );
    await opened;
    await this.settle();
  }

  /** Resolves with the data of the next PerseusResponse. */
  async response() {
    const [data] = await once(this.events, "PerseusResponse");
    await this.settle();
    return data;
  }

  async send() {
    const response = this.response();
    await this.keys(":PerseusSend<CR>");
    return response;
  }

  responseText() {
    return this.text("perseus://response");
  }

  /** Waits for the next prompt of vim.ui, and answers it. Without an answer, dismisses it. */
  async answer(choice) {
    await expect.poll(() => this.lua("return #Prompts")).toBeGreaterThan(0);
    const asked = await this.lua("return Answer(...)", choice ?? null);
    await this.settle();
    return asked;
  }

  said(message) {
    return expect.poll(() => this.messages.join("\n")).toMatch(message);
  }

  /** The screen once the host has read the text, without its empty lines. */
  async picture() {
    await this.settle();
    await this.lua("require('perseus.request.analysis').current(vim.api.nvim_get_current_buf())");
    await this.keys("<Cmd>echo<CR>");
    await super.keys("<Cmd>redraw<CR>");
    return this.screen
      .lines()
      .filter((line) => line !== "")
      .join("\n");
  }

  /** How the screen shows the start of some text, which must be on one line only. */
  async lookOf(text) {
    await this.showing(text);
    await this.picture();
    const rows = this.screen.cells.filter((_, row) => this.screen.lines()[row].includes(text));
    expect(rows.length, `lines with "${text}"`).toBe(1);
    const from = (column) =>
      rows[0]
        .slice(column)
        .map((cell) => cell.text)
        .join("");
    return this.screen.looks.get(rows[0].find((_, column) => from(column).startsWith(text)).look);
  }

  async colourOf(text) {
    return (await this.lookOf(text)).foreground;
  }

  /** Quits, and waits for the host to end too: only then is all of its state on disk. */
  async quit() {
    if (!this.#isRunning) return;
    const [history, host] = [await this.eval("execute('messages')"), await this.hostPid()];
    await this.close();
    while (host && isAlive(host)) await setTimeout(5);
    expect([history, ...this.messages].join("\n")).not.toMatch(
      /stack traceback|\.lua:\d+|E\d+:|Unexpected error/,
    );
  }

  /** Quits, and starts another Neovim on the same project and state. */
  async restart(options) {
    await this.quit();
    return startEditor({}, { ...options, like: this });
  }

  hostPid() {
    return this.lua(`for _, channel in ipairs(vim.api.nvim_list_chans()) do
      local is_running, pid = pcall(vim.fn.jobpid, channel.id)
      if is_running and channel.mode == "rpc" then return pid end
    end`);
  }
}

/** `like` is another editor, whose project and state this one shares. */
export async function startEditor(
  files = {},
  { like, size = [80, 24], before = "", env = {}, plugin = ROOT } = {},
) {
  const folder = like?.folder ?? tempFolder({ ".perseus/.keep": "", ...files });
  const home = like?.home ?? tempFolder();
  const homes = Object.fromEntries(
    ["CONFIG", "DATA", "STATE", "CACHE"].map((name) => [`XDG_${name}_HOME`, join(home, name)]),
  );
  const editor = new TestEditor(
    process.env.PERSEUS_NVIM ?? "nvim",
    ["-n", "-i", "NONE", "--cmd", "lua dofile(vim.env.TEST_IDLE)", "-u", join(SUPPORT, "init.lua")],
    {
      cwd: folder,
      env: {
        ...process.env,
        ...homes,
        ...env,
        TEST_IDLE: join(SUPPORT, "idle.lua"),
        TEST_PLUGIN: plugin,
        TEST_BEFORE: before,
        TEST_NODE: process.execPath,
      },
    },
  );
  Object.assign(editor, { folder, home });
  editor.events.on("message", (message) => editor.messages.push(message));
  editor.events.on("PerseusResponse", (data) => editor.responses.push(data));
  onTestFinished(async ({ task }) => {
    if (editor.process.exitCode !== null || editor.process.signalCode !== null) return;
    if (task.result?.state === "fail") {
      console.error([task.name, ...editor.screen.lines().filter(Boolean), ...editor.messages].join("\n"));
      return void editor.process.kill("SIGKILL");
    }
    await editor.quit();
  });
  const started = once(editor.events, "started");
  await editor.show(...size);
  await started;
  return editor;
}
