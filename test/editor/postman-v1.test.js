import { expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { collection, json } from "../support/files";
import { startServer } from "../support/server";

const FILE = "old.postman_collection.json";
const oldAt = (url) => ({
  name: "Old",
  order: ["a"],
  requests: [
    {
      id: "a",
      name: "Get",
      method: "GET",
      url: `${url}/blue`,
      preRequestScript: 'pm.request.headers.add("A: 1");',
    },
  ],
});

test("a v1 request opens, runs its script once trusted, and :w puts it into another collection", async () => {
  const server = await startServer();
  const old = { ...oldAt(server.url), events: [{ listen: "test", script: { exec: ["1"] } }] };
  const editor = await startEditor({ [FILE]: old, "c.json": collection([]) });
  await editor.open(0, FILE);
  const response = editor.send();
  expect((await editor.answer("Run its scripts")).prompt).toMatch(/^"Old" has 2 scripts/);
  await response;
  expect(server.received.map(({ url, headers }) => [url, headers.a])).toEqual([["/blue", "1"]]);
  await editor.keys("/blue<CR>cwred<Esc>:w<CR>");
  await editor.answer("Get");
  await editor.said("Saved in c.json");
  await editor.said(/The test script of .*collection.* is left out/);
  expect(editor.stored().item[0].event[0].script.exec).toEqual([old.requests[0].preRequestScript]);
  expect(editor.stored().item[0].request.url.raw).toBe(`${server.url}/red`);
  expect(editor.read(FILE)).toBe(json(old));
});

test("a run without a name takes the project's v1 collection", async () => {
  const server = await startServer();
  const editor = await startEditor({ [FILE]: oldAt(server.url) });
  await editor.command("Perseus run");
  await editor.answer("Run its scripts");
  await expect.poll(() => server.received.length).toBe(1);
});
