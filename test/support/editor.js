import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { Editor } from "../../scripts/lib/editor.mjs";
import { ROOT, tempFolder } from "./files";

/** A user's Neovim with Perseus on its runtimepath, a notifier, and a picker that the test answers. */
class TestEditor extends Editor {
  messages = [];
  responses = [];

  command(text) {
    return this.nvim.command(text);
  }

  eval(expression) {
    return this.nvim.eval(expression);
  }

  text(buffer = "%") {
    return this.lua("return table.concat(vim.fn.getbufline(..., 1, '$'), '\\n')", buffer);
  }

  setText(text) {
    return this.lua("vim.api.nvim_buf_set_lines(0, 0, -1, false, ...)", text.split("\n"));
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
  }

  /** Resolves with the data of the next PerseusResponse. */
  async response() {
    return (await once(this.events, "PerseusResponse"))[0];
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
    return this.lua("return Answer(...)", choice ?? null);
  }

  said(message) {
    return expect.poll(() => this.messages.join("\n")).toMatch(message);
  }

  /** The screen once the host has read the text, without its empty lines. */
  async picture() {
    await this.lua("require('perseus.request.analysis').current(vim.api.nvim_get_current_buf())");
    await this.keys("<Cmd>echo<CR><Cmd>redraw<CR>");
    return this.screen
      .lines()
      .filter((line) => line !== "")
      .join("\n");
  }

  /** How the screen shows the start of some text. */
  lookOf(text) {
    const row = this.screen.lines().findIndex((line) => line.includes(text));
    return this.screen.looks.get(this.screen.cells[row]?.[this.screen.lines()[row].indexOf(text)].look);
  }

  hostPid() {
    return this.lua(`for _, channel in ipairs(vim.api.nvim_list_chans()) do
      if channel.stream == "job" and channel.mode == "rpc" then return vim.fn.jobpid(channel.id) end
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
    ["-n", "-i", "NONE", "-u", join(ROOT, "test", "support", "init.lua")],
    {
      cwd: folder,
      env: {
        ...process.env,
        ...homes,
        ...env,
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
    const history = await editor.eval("execute('messages')");
    await editor.close();
    expect([history, ...editor.messages].join("\n")).not.toMatch(
      /stack traceback|\.lua:\d+|E\d+:|Unexpected error/,
    );
  });
  const started = once(editor.events, "started");
  await editor.show(...size);
  await started;
  return editor;
}
