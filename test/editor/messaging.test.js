import { expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { collection, item } from "../support/files";

const FILES = {
  "c.json": collection([item("Chat", "ws://h/chat", { method: "WEBSOCKET" }), item("Ping", "h/ping")]),
};

test("a save with a notice does not ask for Enter", async () => {
  const editor = await startEditor(FILES, { size: [160, 24], before: "vim.notify = BuiltinUi.notify" });
  await editor.open(0, "c.json");
  await editor.keys("/chat<CR>cwroom<Esc>:w<CR>");
  await editor.showing('"c.json" written. Postman cannot send');
  expect(await editor.nvim.mode).toEqual({ mode: "n", blocking: false });
  expect(editor.stored().item[0].request.url).toSatisfy((url) => (url.raw ?? url) === "ws://h/room");
});

test("the explorer keeps a WebSocket's name in the column of the others", async () => {
  const editor = await startEditor(FILES);
  await editor.command("Perseus open c.json");
  await editor.showing("GET    Ping");
  expect(await editor.text()).toContain("WS     Chat");
});
