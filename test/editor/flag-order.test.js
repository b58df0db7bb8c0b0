import { expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { collection } from "../support/files";

test.each([
  ["first", (key) => ({ disabled: true, key, value: "1", type: "text" })],
  ["in the middle", (key) => ({ key, value: "1", disabled: true, type: "text" })],
  ["last", (key) => ({ key, value: "1", type: "text", disabled: true })],
])("a row that is saved on and then off has its flag %s again, as its siblings do", async (_, row) => {
  const request = { method: "GET", header: [row("A"), row("B")], url: "h" };
  const editor = await startEditor({ "c.json": collection([{ name: "R", request }]) });
  const original = editor.read("c.json");
  await editor.open();
  await editor.keys("j<Space>");
  await editor.command("write");
  expect(editor.stored().item[0].request.header[0]).toEqual({ key: "A", value: "1", type: "text" });
  await editor.keys("<Space>");
  await editor.command("write");
  expect(editor.read("c.json")).toBe(original);
});
