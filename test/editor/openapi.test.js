import { join } from "node:path";
import { expect, test } from "vitest";
import { description, PETS } from "../support/descriptions";
import { startEditor } from "../support/editor";
import { collection, json, rows, tempFolder } from "../support/files";
import { closedUrl, startServer } from "../support/server";

test("an operation opens ready to send, and :w puts it into a collection with what it inherited", async () => {
  const server = await startServer();
  const api = { ...PETS, servers: [{ url: `${server.url}/v1` }] };
  const editor = await startEditor({ "docs/openapi.json": api, "c.json": collection([]), ".env": "key=k1" });
  await editor.command("Perseus open docs/openapi.json");
  await editor.showing("Pets");
  await editor.open(1, "docs/openapi.json");
  await editor.send();
  await editor.keys("/blue<CR>cwred<Esc>:w<CR>");
  await editor.answer("Add");
  await editor.said("Saved in c.json");
  await expect.poll(() => editor.eval("bufname()")).toMatch(/c\.json::\/Add$/);
  await editor.send();

  expect(server.received.map(({ url, headers }) => [url, headers["x-team"], headers["x-key"]])).toEqual([
    ["/v1/pets", "blue", "k1"],
    ["/v1/pets", "red", "k1"],
  ]);
  const { item, variable } = editor.stored();
  expect(item[0].request.description).toBe("@schema docs/openapi.json");
  expect(variable).toMatchObject(rows({ baseUrl: `${server.url}/v1` }));
  expect(editor.read("docs/openapi.json")).toBe(json(api));
});

test("a collection keeps its own note and base, and says so", async () => {
  const own = collection([], { variable: rows({ baseUrl: "http://localhost:1" }) });
  own.info.description = "@schema openapi.json";
  const editor = await startEditor({ "openapi.json": PETS, "c.json": own });
  await editor.open(1, "openapi.json");
  await editor.command("Perseus save Add");
  await editor.said("another value for {{baseUrl}}");
  expect(editor.stored().item[0].request.description).toBeUndefined();
  expect(editor.stored().variable).toEqual(own.variable);
});

test("a run without a name does not take a description for the project's collection", async () => {
  const editor = await startEditor({ "openapi.json": { ...PETS, servers: [{ url: await closedUrl() }] } });
  await editor.command("Perseus run");
  expect(JSON.stringify(await editor.answer())).toContain("no collection yet");
});

test("a path in a file outside the project opens once :Perseus schema has allowed that", async () => {
  const outside = join(tempFolder({ "b.json": { put: { summary: "Outer" } } }), "b.json");
  const api = description({ "/a": { get: {} }, "/b": { $ref: outside } });
  const editor = await startEditor({ "openapi.json": api });
  await editor.command("Perseus find /b");
  await editor.said("outside the project");
  await editor.open(0, "openapi.json");
  await editor.command("Perseus schema");
  await editor.answer("Allow, and remember");
  await editor.keys("<Esc>");
  await editor.command("Perseus find Outer");
  expect(await editor.text()).toBe("PUT {{baseUrl}}/b");
});

test("an operation's buffer is checked against its description", async () => {
  const editor = await startEditor({ "pets.json": PETS });
  await editor.open(1, "pets.json");
  await editor.keys("/blue<CR>cwgreen<Esc>");
  await expect
    .poll(() =>
      editor.lua("return vim.tbl_map(function(each) return each.message end, vim.diagnostic.get(0))"),
    )
    .toEqual(['X-Team: Expected "blue" or "red".']);
});
