import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { collection, environment, item, tempFolder } from "../support/files";
import { startServer } from "../support/server";

/** Sends, declines the question, and returns it. */
async function refuse(editor, server) {
  const refused = editor.send();
  const { prompt } = await editor.answer();
  expect([(await refused).error, server.received]).toEqual([expect.stringContaining("not allowed"), []]);
  return prompt;
}

test.each(["ends in a slash", "is a link"])(
  "a download asks for a file at home when $HOME %s",
  async (how) => {
    const server = await startServer();
    const home = tempFolder({
      ".git/HEAD": "",
      ".dummy/key": "",
      "Downloads/x.http": `PUT ${server.url}\n\n< ~/.dummy/key`,
    });
    const link = join(tempFolder(), "home");
    symlinkSync(home, link);
    const editor = await startEditor({}, { env: { HOME: how === "is a link" ? link : `${home}/` } });
    await editor.command(`cd ${home} | edit Downloads/x.http`);
    expect(await refuse(editor, server)).toContain(join(home, ".dummy", "key"));
  },
);

test.each([
  ["zipfile:///tmp/a.zip::x.http", ""],
  ["fugitive:///repo/.git//0/x.http", ""],
  ["shown.http", "buftype=nofile"],
])("a request in %s is someone else's", async (name, options) => {
  const server = await startServer();
  const editor = await startEditor({}, { env: { MINE: "mine" } });
  await editor.command(`enew | file ${name} | setlocal filetype=http ${options}`);
  await editor.setText(`GET ${server.url}\nA: {{$processEnv MINE}}`);
  expect(await refuse(editor, server)).toMatch(/\.http wants to read and send the environment variable MINE/);
});

test.each(["gz", "bz2", "zst"])("an edited request from a .%s file is someone else's", async (ending) => {
  const server = await startServer();
  const editor = await startEditor({}, { env: { MINE: "mine" } });
  await editor.command(`enew | file x.http.${ending} | setlocal filetype=http`);
  await editor.setText(`GET ${server.url}\nA: {{$processEnv MINE}}`);
  expect(await refuse(editor, server)).toContain("MINE");
});

test("a read that came with a file is not taken for typed once the file has changed", async () => {
  const server = await startServer();
  const editor = await startEditor(
    { "a.perseus": `${server.url}\nA: {{$processEnv MINE}}` },
    { env: { MINE: "mine" } },
  );
  await editor.command("set noautoread | edit a.perseus");
  await editor.keys("A/edited<Esc>");
  writeFileSync(join(editor.folder, "a.perseus"), server.url);
  expect(await refuse(editor, server)).toContain("MINE");
});

test.each([
  ["http-client.private.env.json", { $shared: { v: "1" } }],
  ["http-client.env.json", { $shared: { v: "1" } }],
  [".perseus/environments/e.json", environment("E", { v: "1" })],
])("%s asks if it links out of the project", async (name, content) => {
  const [server, outside] = [await startServer(), join(tempFolder({ file: content }), "file")];
  const editor = await startEditor({ "a.http": `GET ${server.url}/{{v}}` });
  mkdirSync(join(editor.folder, ".perseus", "environments"));
  symlinkSync(outside, join(editor.folder, name));
  await editor.command("edit a.http");
  if (content.name) {
    await editor.command("Perseus env E");
    await editor.said("Using the environment");
  }
  expect(await refuse(editor, server)).toContain(outside);
});

test("a script does not get a .env that links out of the project unasked", async () => {
  const [server, outside] = [await startServer(), join(tempFolder({ file: "v=1" }), "file")];
  const pre = `await pm.sendRequest("${server.url}/" + pm.environment.get("v"))`;
  const editor = await startEditor({ "c.json": collection([item("A", server.url, { pre })]) });
  symlinkSync(outside, join(editor.folder, ".env"));
  await editor.open();
  const refused = editor.send();
  await editor.answer("Run its scripts");
  expect((await editor.answer()).prompt).toContain(outside);
  expect([(await refused).error, server.received]).toEqual([expect.stringContaining("not allowed"), []]);
});

test("the scripts can be read before they are allowed", async () => {
  const server = await startServer();
  const editor = await startEditor({
    "c.json": collection([item("A", server.url, { pre: "// harmless\rhidden()" })]),
  });
  await editor.open();
  const response = editor.send();
  await editor.answer("Show them");
  await editor.showing("hidden()");
  expect(await editor.text()).toBe('// The pre-request script of request "A"\n// harmless\nhidden()');
  await editor.keys("q");
  await editor.answer("Send without scripts");
  expect((await response).status).toBe(200);
});

test("a long error is shown whole at 80 columns, and needs no Enter", async () => {
  const editor = await startEditor({}, { before: "vim.notify = BuiltinUi.notify" });
  await editor.keys(":Perseus nonsense<CR>");
  await editor.showing("write.");
  expect(await editor.nvim.mode).toEqual({ mode: "n", blocking: false });
  expect(await editor.eval("execute('messages')")).toContain("Unknown subcommand");
  await editor.keys("l");
  await expect.poll(() => editor.screen.lines().join("\n")).not.toContain("write.");
});
