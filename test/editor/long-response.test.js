import { expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { startManualServer } from "../support/server";

const RECORDS = Array.from({ length: 12_000 }, (_, id) => ({ id, name: `Üser ${id}`, note: "x".repeat(20) }));
const LONG = JSON.stringify(RECORDS);
const JSON_TYPE = { "content-type": "application/json" };

async function start() {
  const server = await startManualServer();
  const editor = await startEditor({}, { size: [110, 60] });
  await editor.scratch(`GET ${server.url}`);
  // What a listener finds at the event, and not a moment later.
  await editor.lua(`vim.api.nvim_create_autocmd("User", { pattern = "PerseusResponse", callback = function(event)
    Text = table.concat(vim.api.nvim_buf_get_lines(event.data.buf, 0, -1, false), "\\n")
  end })`);
  const answer = async (body) => {
    const sent = editor.send();
    (await server.next()).writeHead(200, JSON_TYPE).end(body);
    await sent;
    return editor.lua("return Text");
  };
  return { editor, server, answer };
}

test("long and short responses replace each other whole", async () => {
  const { answer } = await start();
  for (const value of [RECORDS, RECORDS.slice(1), { a: 1 }, RECORDS, undefined])
    expect((await answer(JSON.stringify(value))) === (JSON.stringify(value, null, 2) ?? "")).toBe(true);
});

test("a long body that only starts as JSON is shown as it came", async () => {
  const { editor, answer } = await start();
  const body = `${LONG}<oops>`;
  expect((await answer(body)).replaceAll("\n", "") === body).toBe(true);
  await editor.showing("Very long lines are split here");
});

test("a stream that follows a long response shows its own lines alone, and is followed", async () => {
  const { editor, server, answer } = await start();
  await answer(LONG);
  await editor.command("PerseusSend");
  const stream = (await server.next()).writeHead(200, { "content-type": "text/event-stream" });
  for (const data of ["one", "two"]) {
    stream.write(`data: ${data}\n\n`);
    await editor.showing(`data: ${data}`);
  }
  await expect.poll(() => editor.responseText()).toBe("data: one\n\ndata: two\n\n");
  expect(await editor.eval("line('.', bufwinid('perseus://response'))")).toBe(5);
  stream.end();
});
