import { join } from "node:path";
import { expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { collection, item, tempFolder } from "../support/files";
import { description, posting } from "../support/pets";

const outsideFile = () => join(tempFolder({ "d.json": description() }), "d.json");

async function open(note) {
  const files = { "c.json": collection([item("Add", "http://h/pets", posting('{ "name": "x" }', note))]) };
  const editor = await startEditor(files, { size: [160, 24] });
  await editor.open();
  return editor;
}

test(":Perseus schema asks before a stored note reads outside the project", async () => {
  const path = outsideFile();
  const editor = await open(path);
  await editor.showing("schema not allowed");
  await editor.keys(":Perseus schema<CR>");
  expect((await editor.answer("Allow")).prompt).toContain(path);
  await editor.showing("d.json: POST /pets");
});

test("a note that the user typed stays allowed once it is saved", async () => {
  const editor = await open("");
  await editor.setText(`// @schema ${outsideFile()}\n${await editor.text()}`);
  await editor.showing("d.json: POST /pets");
  await editor.command("write");
  const later = await editor.restart({ size: [160, 24] });
  await later.open();
  await later.showing("d.json: POST /pets");
});
