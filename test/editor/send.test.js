import { once } from "node:events";
import { expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { BYTES, collection, item, rows } from "../support/files";
import { isAlive } from "../support/processes";
import { closedUrl, partsOf, serve, startManualServer, startServer } from "../support/server";

test("starting Neovim loads no module and starts no process", async () => {
  const editor = await startEditor();
  expect(
    await editor.lua(
      "return vim.tbl_filter(function(name) return name:find('^perseus') end, vim.tbl_keys(package.loaded))",
    ),
  ).toEqual([]);
  expect(await editor.hostPid()).toBeNull();
});

test("a stored request opens, is edited, sent, saved and reopened", async () => {
  const server = await serve('{"id":12345678901234567890}', { "content-type": "application/json" }, 201);
  const body = { mode: "formdata", formdata: [{ key: "pic", type: "file", src: "me.png" }] };
  const editor = await startEditor({
    "me.png": BYTES,
    "c.json": collection([item("Up", "{{base}}/up", { method: "POST", body })], {
      variable: rows({ base: server.url }),
    }),
  });
  await editor.open();
  await editor.keys("Goname=Zoë<Esc>");
  expect(await editor.send()).toEqual({ status: 201, buf: await editor.eval("bufnr('perseus://response')") });
  expect(await partsOf(server.received[0])).toMatchObject([
    { filename: "me.png", bytes: BYTES },
    { value: "Zoë" },
  ]);
  expect(await editor.responseText()).toBe('{\n  "id": 12345678901234567890\n}');
  expect(await editor.eval("getbufvar('perseus://response', '&filetype')")).toBe("json");
  expect(await editor.picture()).toMatch(
    /201 Created {2}[\d.]+ m?s {2}27 B {2}Up +\[Body\] {2}Headers {2}Request {2}Timing/,
  );
  expect(await editor.cursor()).toBe("name=Zo|ë");

  await editor.send();
  expect(await editor.eval("winnr('$')")).toBe(2);
  await editor.keys(":w<CR>");
  const again = await startEditor({}, { like: editor });
  await again.open();
  expect(await again.text()).toBe("POST {{base}}/up\n\n[Body: multipart]\npic=@me.png\nname=Zoë");
});

test("a .perseus file is sent with Enter, and its paths start beside it", async () => {
  const server = await startServer();
  const editor = await startEditor({
    "sub/a.perseus": `PUT ${server.url}\r\n\r\n[Body: binary]\r\n@f\r\n`,
    "sub/f": "near",
    f: "far",
  });
  await editor.command("edit sub/a.perseus");
  const response = editor.response();
  await editor.keys("<CR>");
  expect([(await response).status, server.received[0].text]).toEqual([200, "near"]);
});

test("a send typed right after a cold :edit waits for the text", async () => {
  const server = await startServer();
  const editor = await startEditor({ "c.json": collection([item("A", server.url)]) });
  const response = editor.response();
  await editor.command(`edit perseus://${editor.folder}/c.json::A | PerseusSend`);
  expect((await response).status).toBe(200);
});

test("the user types on while the split waits, and can cancel", async () => {
  const server = await startManualServer();
  const editor = await startEditor();
  await editor.scratch(server.url);
  await editor.keys(":PerseusSend<CR>A/more<Esc>");
  await editor.showing("Waiting…");
  expect(await editor.text()).toBe(`${server.url}/more`);
  const closed = once(await server.next(), "close");
  const response = editor.response();
  await editor.command("Perseus cancel");
  expect((await response).error).toBe("Cancelled.");
  await closed;
});

test("when sends overlap, a late older one never replaces the newest", async () => {
  const server = await startManualServer();
  const editor = await startEditor();
  await editor.scratch(server.url);
  await editor.command("PerseusSend");
  const older = await server.next();
  const sent = editor.send();
  (await server.next()).end("newer");
  await sent;
  older.end("older");
  await expect.poll(() => editor.lua("return next(require('perseus.cancellable').in_progress)")).toBeNull();
  expect([await editor.responseText(), editor.responses.length]).toEqual(["newer", 1]);
});

test("failures show as one line, and a bad line sends nothing", async () => {
  const server = await startServer();
  const editor = await startEditor();
  await editor.scratch(`${server.url}\nno header`);
  expect((await editor.send()).error).toMatch(/^Line 2: Write a header as Name: value/);
  expect(await editor.picture()).toMatch(/Not sent\nLine 2: Write/);
  await editor.setText(await closedUrl());
  expect((await editor.send()).error).toBe(await editor.responseText());
  await editor.showing("Connection refused");
  expect(server.received).toEqual([]);
});

test("a host that dies fails the send, and the next send starts another", async () => {
  const server = await startManualServer();
  const editor = await startEditor();
  await editor.scratch(server.url);
  const failed = editor.send();
  await server.next();
  process.kill(await editor.hostPid(), "SIGKILL");
  expect((await failed).error).toMatch(/^The Node host stopped\. Try again/);
  const sent = editor.send();
  (await server.next()).end();
  expect((await sent).status).toBe(200);
});

test("the host exits with Neovim, even a killed one", async () => {
  const editor = await startEditor();
  await editor.scratch("GET h");
  await editor.picture();
  const [host, neovim] = [await editor.hostPid(), await editor.eval("getpid()")];
  process.kill(neovim, "SIGKILL");
  await editor.exited;
  await expect.poll(() => isAlive(host)).toBe(false);
});

test("a call that comes while Neovim exits starts no host, which Neovim would wait for", async () => {
  const editor = await startEditor();
  await editor.command(
    `autocmd VimLeave * lua require("perseus").requests("c.json", function() end); vim.fn.writefile({ tostring(require("perseus.host").is_running()) }, "running")`,
  );
  await editor.close();
  expect(editor.read("running")).toBe("false\n");
});

test("without Node, sending and :checkhealth say so", async () => {
  const editor = await startEditor({}, { before: "vim.g.perseus = { node = 'no-such-node' }" });
  await editor.scratch("GET localhost");
  expect((await editor.send()).error).toBe(
    'Node ("no-such-node") was not found. Install Node 20.18.1 or later, or set the option node.',
  );
  await editor.command("silent checkhealth perseus");
  await expect.poll(() => editor.text()).toMatch(/ERROR Node \("no-such-node"\) was not found/);
});

test(":checkhealth passes on a working install", async () => {
  const editor = await startEditor();
  await editor.command("silent checkhealth perseus");
  await expect.poll(() => editor.text()).toMatch(/OK The host answers[\s\S]*OK The options are valid/);
  expect(await editor.text()).not.toContain("ERROR");
});

test("options and the environment reach a host that is already running", async () => {
  const server = await serve("", { location: "/" }, 302);
  const editor = await startEditor();
  await editor.scratch(`${server.url}\nA: {{$processEnv LATE}}`);
  await editor.picture();
  await editor.lua("vim.env.LATE = 'set later'; require('perseus').setup({ follow_redirects = false })");
  expect([(await editor.send()).status, server.received[0].headers.a]).toEqual([302, "set later"]);
});

test.each([
  ["{ timeuot = 1 }", "timeuot is unknown. Choose from:"],
  ["{ timeout = '1' }", "timeout must be a number, not a string"],
  ["{ history_size = -1 }", "history_size must be a whole number"],
  ["{ keymaps = { request = { nope = 'x' } } }", "keymaps.request.nope is unknown"],
  ["{ client_certificates = { { cert = 'x' } } }", "client_certificates must be a list"],
])("setup(%s) is refused", async (options, message) => {
  const editor = await startEditor();
  expect(await editor.lua(`return select(2, pcall(require('perseus').setup, ${options}))`)).toContain(
    message,
  );
});

test("subcommands complete, and an unknown one lists them", async () => {
  const editor = await startEditor({ "c.json": collection([item("Log in", "h")]) });
  const complete = (line) => editor.lua("return vim.fn.getcompletion(..., 'cmdline')", line);
  expect(await complete("Perseus c")).toEqual(["cancel", "capture", "clear", "convert", "cookies", "curl"]);
  expect([
    await complete("vertical Perseus body m"),
    await complete("Perseus open c"),
    await complete("Perseus find Log "),
  ]).toEqual([["multipart"], ["c.json"], ["in"]]);
  await editor.command("Perseus nope");
  await editor.said('Unknown subcommand "nope". Choose from: assert, attach');
});

test("in a .http buffer, the request under the cursor is sent, and no key or option is set", async () => {
  const server = await startServer();
  const files = {
    "a.http": `GET ${server.url}/1\n###\nGET ${server.url}/{{v}}\n\n?? js ready == 1\n`,
    "http-client.env.json": { dev: { v: "dev" } },
  };
  const editor = await startEditor(files);
  await editor.keys(":edit a.http<CR>G:Perseus env dev<CR>");
  await editor.said("Using the environment dev");
  const setUp = () => editor.eval("[execute('map <buffer>'), &filetype, &omnifunc, &winbar, &commentstring]");
  const before = await setUp();
  await editor.send();
  expect(server.received.map(({ url }) => url)).toEqual(["/dev"]);
  await editor.showing('Line 5: "?? js ready == 1" is not run.');
  expect(await setUp()).toEqual(before);
});

test(":Perseus curl copies a command, and :Perseus paste reads one from a register or a selection", async () => {
  const editor = await startEditor({ "notes.md": "Try `curl localhost/doc -d a=1` first" });
  await editor.scratch("POST localhost/a\n\n[Body: form]\na=1 2");
  await editor.command("Perseus curl");
  await editor.said("Copied");
  await editor.command("Perseus paste");
  expect(await editor.text()).toBe("POST http://localhost/a\n\n[Body: form]\na=1 2");
  await editor.keys(":edit notes.md<CR>f`vi`:Perseus paste<CR>");
  expect(await editor.text()).toBe("POST localhost/doc\n\n[Body: form]\na=1");
});
