import { join } from "node:path";
import { expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { collection, environment, item, tempFolder } from "../support/files";
import { startManualServer } from "../support/server";
import { startTalker } from "../support/talker";

const status = (editor) => editor.lua("return require('perseus').status()");
const lineOf = (item) => ({
  before: `vim.o.laststatus, vim.o.fillchars, vim.o.statusline = 3, "", [=[<${item}>]=]`,
});
const PLAIN = lineOf("%{v:lua.require'perseus'.status()}");
const STAGING = { "s.postman_environment.json": environment("staging", {}) };

test("is empty, and starts nothing, before Perseus is used", async () => {
  const editor = await startEditor({ "a.http": "GET h", ...STAGING }, PLAIN);
  await editor.command("edit a.http");
  expect([await status(editor), await editor.hostPid()]).toEqual(["", null]);
  expect(await editor.lua("return package.loaded['perseus.host']")).toBe(null);
});

test("names the environment of each buffer's own project, also after a restart", async () => {
  const other = tempFolder({ ".perseus/.keep": "", "c.json": collection([item("b", "h")]) });
  const editor = await startEditor(
    { "c.json": collection([item("a", "h")]), "a.http": "GET h", ...STAGING },
    PLAIN,
  );
  await editor.open();
  expect(await status(editor)).toBe("");
  await editor.command("Perseus env staging");
  await editor.showing("<staging>");
  const places = [
    ["Perseus open c.json", "staging"],
    ["edit a.http", "staging"],
    [`Perseus open ${join(other, "c.json")}`, ""],
    ["Perseus new", "staging"],
  ];
  for (const [command, expected] of places) {
    await editor.command(command);
    expect(await status(editor), command).toBe(expected);
  }
  const next = await editor.restart(PLAIN);
  await next.open();
  await next.showing("<staging>");
  await next.command("Perseus env none");
  await next.showing("<>");
});

test("names a .http file's own environment", async () => {
  const editor = await startEditor({ "a.http": "GET h", "http-client.env.json": { dev: { a: "1" } } });
  await editor.command("edit a.http | Perseus env dev");
  expect(await status(editor)).toBe("dev");
});

test("follows a send and a run without a key, and tells of each change", async () => {
  const server = await startManualServer();
  const editor = await startEditor(
    { "c.json": collection(["a", "b"].map((name) => item(name, server.url))), ...STAGING },
    PLAIN,
  );
  await editor.lua(`Seen = {}
    vim.api.nvim_create_autocmd("User", { pattern = "PerseusStatus", callback = function()
      table.insert(Seen, require("perseus").status())
    end })`);
  const told = (text) => expect.poll(() => editor.lua("return Seen[#Seen]")).toBe(text);
  await editor.open();
  await editor.command("Perseus env staging");
  await told("staging");
  await editor.command("PerseusSend");
  await editor.showing("<staging · sending 1 s>");
  expect(await editor.lua("return Seen")).toContain("staging · sending");
  (await server.next()).end();
  await editor.showing("<staging>");
  await editor.command("wincmd w");
  expect(await status(editor)).toBe("staging");
  await editor.command("Perseus run");
  for (const nth of [1, 2]) {
    await editor.showing(`<staging · running ${nth}/2>`);
    await told(`staging · running ${nth}/2`);
    (await server.next()).end();
  }
  await editor.showing("<staging>");
  await told("staging");
});

test("says that a socket is open", async () => {
  const { url } = await startTalker();
  const editor = await startEditor({}, PLAIN);
  await editor.scratch(`WEBSOCKET ${url}`);
  await editor.command("PerseusSend");
  await editor.showing("<socket open>");
  await editor.command("Perseus cancel");
  await editor.showing("<>");
});

test.each(["%{v:lua.require'perseus'.status()}", "%{%v:lua.require'perseus'.status()%}"])(
  "a name stays text in %s",
  async (item) => {
    const editor = await startEditor({ "e.json": environment("5% %{1+1}\n%#A#", {}) }, lineOf(item));
    await editor.command("Perseus env e.json");
    await expect.poll(() => editor.picture()).toContain("<5％ ％{1+1} ％#A#>");
  },
);
