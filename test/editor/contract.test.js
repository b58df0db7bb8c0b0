import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { description } from "../support/pets";
import { startServer } from "../support/server";

/** The schema changes just before the first response, so it has not loaded by then, however slow the send. */
async function openFile() {
  const server = await startServer((_request, response) => {
    if (server.received.length === 1) appendFileSync(join(editor.folder, "d.json"), "\n");
    response.writeHead(200, { "content-type": "application/json" }).end('{ "name": 1 }');
  });
  const editor = await startEditor(
    {
      "d.json": { ...description(), "x-long": "text ".repeat(50_000) },
      "a.http": `# @schema d.json\n\n### Add\nPOST ${server.url}/pets`,
    },
    { size: [200, 24] },
  );
  await editor.command("edit a.http | normal! G");
  return editor;
}

const load = (editor, view) =>
  editor.lua(
    "local view = require('perseus.response.view'); view.load(view.shown.entry, { view = ... })",
    view,
  );

test("a mismatch is a warning in the Tests view, and stays in the history", async () => {
  const editor = await openFile();
  expect(await editor.send()).toMatchObject({ status: 200 });
  await editor.showing("! 1 mismatch");
  await load(editor, "Tests");
  await expect
    .poll(() => editor.responseText())
    .toMatch(/^! The response does not fit d\.json: POST \/pets\n {4}.*name/);

  const later = await editor.restart({ size: [200, 24] });
  await later.command("Perseus history");
  await later.answer("Add");
  await later.showing("! 1 mismatch");
});

test("a run lists mismatches, whether or not its schema has loaded, and fails nothing", async () => {
  const editor = await openFile();
  for (const listed of [/^✓ Add.*\n.*\n! Add\n {4}! .*name/, /^✓ Add.*\n.*\n {4}! .*name/]) {
    await editor.command("Perseus run a.http");
    await expect.poll(() => editor.text("perseus://run")).toMatch(listed);
    await editor.showing("1 request · 1 mismatch");
  }
  expect(await editor.eval("getqflist()")).toEqual([]);
});
