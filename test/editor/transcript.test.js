import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Metadata } from "@grpc/grpc-js";
import { expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { collection, item } from "../support/files";
import { startGrpc } from "../support/grpc";
import { startTalker } from "../support/talker";

/** A server that records what it hears, and an editor with `text` in `file`. */
async function connected(text, onSocket, { file = "a.perseus", files = {}, ...options } = {}) {
  const { url, ...server } = await startTalker(onSocket, options);
  const editor = await startEditor({ [file]: text.replaceAll("URL", url), ...files }, { size: [170, 30] });
  await editor.command(`edit ${file}`);
  return { editor, ...server };
}

const echo = (socket) => socket.on("message", (data) => socket.send(String(data)));
const transcriptOf = async (editor) => (await editor.responseText()).replace(/\d\d:\d\d:\d\d\.\d{3}/g, "T");

async function cancel(editor) {
  const ended = editor.response();
  await editor.command("Perseus cancel");
  return ended;
}

test("a socket stays open for further messages, and a cancel closes it cleanly", async () => {
  const { editor, heard, closes, sockets } = await connected('WEBSOCKET URL\n\n[Body: json]\n{"n":1}', echo);
  await editor.command("PerseusSend");
  await editor.showing("1 sent, 1 received");
  await editor.showing("Open");
  await editor.keys("G$hr2:PerseusSend<CR>");
  await editor.showing("2 sent, 2 received");
  sockets[0].send(Buffer.from([0, 255]));
  await editor.showing("00 ff");
  expect([heard, sockets.length, editor.responses]).toEqual([['{"n":1}', '{"n":2}'], 1, []]);

  expect((await cancel(editor)).error).toBeUndefined();
  const message = (sign, n) => `${sign} T  7 B\n  {\n    "n": ${n}\n  }\n`;
  expect(await transcriptOf(editor)).toContain(
    `${message("→", 1)}${message("←", 1)}${message("→", 2)}${message("←", 2)}← T  2 B, binary\n  00 ff\n\nClosed 1000`,
  );
  await expect.poll(() => closes).toEqual([1000]);
});

test("a flood keeps the buffer small, with the first and the latest messages", async () => {
  const { editor } = await connected("WEBSOCKET URL", (socket) => {
    for (let i = 0; i < 20_000; i++) socket.send(`m${i}`);
  });
  await editor.command("PerseusSend");
  await editor.showing("0 sent, 20000 received");
  const ends = /^← .*\n {2}m0\n.*\n‹\d+ messages left out›\n.* {2}m19999(\n|$)/s;
  const live = await editor.responseText();
  expect(live).toMatch(ends);
  expect(live.split("\n").length).toBeLessThan(3100);
  await editor.showing("m19999");
  await cancel(editor);
  expect(await editor.responseText()).toMatch(ends);
  await editor.showing("Closed 1000 (");
});

test("a drop in mid-stream keeps what came, and is a failure", async () => {
  const { editor, sockets } = await connected("GET URL", (socket) => socket.send("before"));
  await editor.command("PerseusSend");
  await editor.showing("before");
  const ended = editor.response();
  sockets[0].terminate();
  expect((await ended).error).toBeTruthy();
  expect(await editor.responseText()).toMatch(/before\n\nClosed 1006/);
});

test("a refused handshake shows its status and body", async () => {
  const verifyClient = (_info, answer) => answer(false, 403, "Members only");
  const { editor } = await connected("WEBSOCKET URL", undefined, { verifyClient });
  expect((await editor.send()).status).toBe(403);
  expect(await editor.responseText()).toBe("Members only");
});

test("another request's send closes the socket, and so does closing its window", async () => {
  const text = "WEBSOCKET URL\n\none\n\n###\nWEBSOCKET URL\n\ntwo\n";
  const { editor, heard, closes } = await connected(text, echo, { file: "a.http" });
  await editor.command("PerseusSend");
  await editor.showing("1 sent, 1 received");
  await editor.keys("G:PerseusSend<CR>");
  await expect.poll(() => [heard, closes]).toEqual([["one", "two"], [1000]]);
  await expect.poll(() => editor.responseText()).toMatch(/two.*two/s);
  await editor.command("only");
  await expect.poll(() => closes).toEqual([1000, 1000]);
});

test("variables are filled in anew, and the history keeps the messages without their secrets", async () => {
  const { editor, heard } = await connected("WEBSOCKET URL\n\n[Body: raw]\nkey {{token}}", echo, {
    files: { ".env": "token=first-secret" },
  });
  await editor.command("PerseusSend");
  await editor.showing("1 sent, 1 received");
  await editor.lua("vim.fn.writefile({ 'token=the-second-secret' }, '.env')");
  await editor.command("PerseusSend");
  await editor.showing("2 sent, 2 received");
  expect(heard).toEqual(["key first-secret", "key the-second-secret"]);
  const texts = async (each) => (await each.responseText()).match(/key .*/g);
  expect(await texts(editor)).toEqual(["key ••••••", heard[0], "key ••••••", heard[1]]);
  await cancel(editor);

  const later = await editor.restart();
  await later.command("Perseus history");
  await later.answer(1);
  await expect.poll(() => texts(later)).toEqual(Array(4).fill("key ••••••"));
  const stored = readdirSync(editor.home, { recursive: true }).filter((name) =>
    /\.(messages|body|json)$/.test(name),
  );
  expect(stored.map((name) => readFileSync(join(editor.home, name), "utf8")).join()).not.toContain("-secret");
});

test("the transcript comes back whole after its buffer was emptied", async () => {
  const { editor, sockets } = await connected("WEBSOCKET URL", (socket) => socket.send("early"));
  await editor.command("PerseusSend");
  await editor.showing("early");
  await editor.lua("require('perseus.ui.page').set_lines(vim.fn.bufnr('perseus://response'), 0, -1, {})");
  sockets[0].send("late");
  await expect.poll(() => editor.responseText()).toMatch(/early.*late/s);
});

test("a preview shows the message, and the curl export says what curl cannot do", async () => {
  const { editor } = await connected("WEBSOCKET URL/chat\n\n[Body: raw]\nhello");
  await editor.command("Perseus curl");
  await editor.said("curl cannot exchange WebSocket messages");
  await editor.command("Perseus preview");
  await editor.showing("Preview");
  expect(await editor.text()).toMatch(/^WEBSOCKET ws:\/\/127.0.0.1:\d+\/chat\n.*\n\nhello$/s);
});

async function calling(method, handler, test) {
  const { store, calls } = await startGrpc({ [method]: handler });
  const body = { mode: "raw", raw: '{"item_id":"7"}', options: { raw: { language: "json" } } };
  const items = [item(method, `${store}/${method}`, { method: "GRPC", body, test })];
  const editor = await startEditor({ "c.json": collection(items) }, { size: [170, 30] });
  await editor.open();
  return { editor, calls };
}

test("a call ends with its status and trailers, and a filter reads its reply", async () => {
  const trailers = new Metadata();
  trailers.set("x-shelf", "top");
  const { editor } = await calling("Find", (_call, reply) => reply(null, { name: "lamp" }, trailers));
  expect(await editor.send()).toMatchObject({ status: 200 });
  expect(await transcriptOf(editor)).toMatch(
    /^→ T.*"7".*← T.*"name": "lamp".*\n\n0 OK\nTrailers\n {2}x-shelf: top$/s,
  );
  await editor.lua(
    "local view = require('perseus.response.view'); view.load(view.expect_entry(), { filter = '$.name' })",
  );
  await expect.poll(() => editor.responseText()).toBe('"lamp"');
});

test("a cancel ends a stream of replies as a success, and its test script runs", async () => {
  const script = `pm.test("a", () => pm.expect(pm.response.messages.idx(0).data.name).to.equal("lamp"));
    pm.test("b", () => pm.expect(pm.response.trailers.has("none")).to.equal(false));`;
  const { editor, calls } = await calling("List", (call) => call.write({ name: "lamp" }), script);
  await editor.command("PerseusSend");
  await editor.answer("Run its scripts, and remember");
  await editor.showing("1 sent, 1 received");
  expect((await cancel(editor)).error).toBeUndefined();
  await editor.showing("1 CANCELLED");
  await editor.showing("✓ 2 passed");
  await expect.poll(() => calls[0].cancelled).toBe(true);
});
