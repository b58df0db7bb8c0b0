import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { collection, item, tempFolder } from "../support/files";
import { PROTO_FILES, startGrpc } from "../support/grpc";
import { ask, labels, typing } from "../support/language";
import { description } from "../support/pets";

const messages = (editor) =>
  editor.lua("return vim.tbl_map(function(each) return each.message end, vim.diagnostic.get(0))");

test("a note's .proto file completes and checks, and a changed import is noticed", async () => {
  const editor = await startEditor(PROTO_FILES, { size: [160, 24] });
  await typing(editor, '// @schema shop.proto\nGRPC h:1/shop.Store/Add\n\n[Body: json]\n{ "age": 1 }\n{ | }');
  await expect.poll(() => labels(editor)).toEqual(["itemId", "name"]);
  await editor.keys("<Esc>");
  await expect.poll(() => messages(editor)).toEqual([expect.stringContaining('Unknown field "age"')]);
  writeFileSync(join(editor.folder, "item.proto"), PROTO_FILES["item.proto"].replace("name", "="));
  await expect.poll(() => messages(editor)).toEqual([expect.stringContaining("item.proto:2")]);
});

test("only :Perseus schema asks for reflection, with the request's metadata, and the answer is kept", async () => {
  let asked = 0;
  const { store } = await startGrpc({}, { admits: (metadata) => ++asked && metadata["x-team"] === "blue" });
  const text = `// @schema openapi.json\nGRPC ${store}/Find\nX-Team: blue`;
  const editor = await startEditor({ "openapi.json": description() }, { size: [160, 24] });
  await editor.scratch(text);
  await editor.command("Perseus fill");
  await editor.said(/Nothing to fill from.*reflection/);
  expect([asked, await messages(editor)]).toEqual([0, []]);
  await editor.command("Perseus schema");
  await editor.showing("Applies: shop.Store/Find");

  const later = await editor.restart({ size: [160, 24] });
  await later.scratch(text);
  await later.command("Perseus fill");
  expect(await later.text()).toContain('"itemId": "0"');
  await later.keys("gg/itemId<CR>");
  expect(JSON.stringify(await ask(later, "definition"))).toContain(".txt");
  expect(asked).toBe(1);
});

test("a stored note's files outside the project are read once they are allowed", async () => {
  const path = join(tempFolder(PROTO_FILES), "shop.proto");
  const request = { method: "GRPC", description: `@schema ${path}` };
  const files = { "c.json": collection([item("Find", "h:1/shop.Store/Find", request)]) };
  const editor = await startEditor(files, { size: [160, 24] });
  await editor.open();
  await editor.showing("schema not allowed");
  await editor.keys(":Perseus schema<CR>");
  expect((await editor.answer("Allow")).prompt).toContain(path);
  expect((await editor.answer("Allow")).prompt).toContain("item.proto");
  await editor.showing("shop.proto: shop.Store/Find");
});

test("a send asks before it reads a stored note's .proto file outside the project", async () => {
  const { store, proto, calls } = await startGrpc(
    { Find: (_, reply) => reply(null, { name: "Lamp" }) },
    { reflection: null },
  );
  const request = { method: "GRPC", description: `@schema ${proto}` };
  const editor = await startEditor(
    { "c.json": collection([item("Find", `${store}/Find`, request)]) },
    { size: [200, 24] },
  );
  await editor.open();
  await editor.keys(":PerseusSend<CR>");
  await editor.answer("Do not read");
  await editor.showing("Not sent");
  expect(calls).toEqual([]);
  await editor.keys(":PerseusSend<CR>");
  expect((await editor.answer("Allow")).prompt).toContain(proto);
  await editor.answer("Allow");
  await editor.showing("Lamp");
});

test("a .http file's messages are checked and filled", async () => {
  const head = "### Add\n# @schema shop.proto\nGRPC h:1/shop.Store/Add\n";
  const editor = await startEditor(
    { ...PROTO_FILES, "a.http": `${head}\n{ "name": "a" }\n===\n{ "age": 1 }\n` },
    { before: "vim.g.perseus = { http_files = true }" },
  );
  await editor.command("edit a.http");
  await expect.poll(() => messages(editor)).toEqual([expect.stringContaining('Unknown field "age"')]);
  await editor.setText(head.trimEnd());
  await editor.keys("G");
  await editor.command("Perseus fill");
  expect(await editor.text()).toContain('\n\n{\n  "itemId": "0",\n  "name": ""\n}');
  await expect.poll(() => messages(editor)).toEqual([]);
});
