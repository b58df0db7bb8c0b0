import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { collection, item, json } from "../support/files";
import { serve, startManualServer, startServer } from "../support/server";

const KEEP =
  'pm.environment.set("token", pm.response.text());\npm.test("has a token", () => {});\nconsole.log("kept");';

async function sendTrusting(editor) {
  const response = editor.send();
  const { prompt } = await editor.answer("Run its scripts");
  await response;
  return prompt;
}

test("scripts run after a question, and their values last outside the repo until they are reset", async () => {
  const server = await serve("abc");
  const stored = collection([
    item("Login", server.url, { test: KEEP }),
    item("Use", `${server.url}/{{token}}`),
  ]);
  const editor = await startEditor({ "c.json": stored });
  await editor.open();
  await editor.showing("↳ Test script: this request");
  expect(await sendTrusting(editor)).toMatch(/^"Shop" has 1 script/);
  await editor.keys("<C-w>wH");
  await expect.poll(() => editor.responseText()).toBe("✓ has a token\n\nConsole\nkept");

  const later = await editor.restart();
  await later.open(1);
  await later.send();
  await later.command("Perseus values");
  await later.showing("token=abc");
  await later.keys("q:Perseus clear values<CR>");
  await later.said("Cleared");
  await later.send();
  expect(server.received.map(({ url }) => url)).toEqual(["/", "/abc", "/%7B%7Btoken%7D%7D"]);
  expect(editor.read("c.json")).toBe(json(stored));
});

test("the user's own edit of a script needs no new question; someone else's does", async () => {
  const server = await startServer();
  const withScript = (pre) => json(collection([item("A", server.url, { pre })]));
  const adding = (value) => `pm.request.headers.add("A: ${value}");`;
  const editor = await startEditor({ "c.json": withScript(adding("one")) });
  await editor.open();
  await sendTrusting(editor);
  await editor.keys(":Perseus script pre<CR>");
  expect(await editor.eval("&filetype")).toBe("javascript");
  await editor.keys(":s/one/two<CR>:w<CR>");
  expect(editor.read("c.json")).toBe(withScript(adding("two")));
  await editor.send();

  writeFileSync(join(editor.folder, "c.json"), withScript(adding("pulled")));
  const response = editor.send();
  expect((await editor.answer("Send without scripts")).prompt).toContain("are new or have changed");
  await response;
  expect(server.received.map(({ headers }) => headers.a)).toEqual(["one", "two", undefined]);
});

test("a looping script can be cancelled, and the host lives on", async () => {
  const server = await startServer();
  const editor = await startEditor({
    "c.json": collection([
      item("Loop", server.url, { pre: `await pm.sendRequest("${server.url}"); while (true) {}` }),
      item("B", server.url),
    ]),
  });
  await editor.open();
  const [host, response] = [await editor.hostPid(), editor.send()];
  await editor.answer("Run its scripts");
  await expect.poll(() => server.received.length).toBe(1);
  await editor.command("Perseus cancel");
  expect((await response).error).toBe("Cancelled.");
  await editor.open(1);
  expect([(await editor.send()).status, await editor.hostPid()]).toEqual([200, host]);
});

test("a run lists its results, opens their responses, and puts failures in the quickfix list", async () => {
  const server = await startServer(({ url }, response) => response.end(`body of ${url}`));
  const failing = 'pm.test("is 201", () => pm.response.to.have.status(201))';
  const editor = await startEditor(
    {
      "c.json": collection([
        { name: "F", item: [item("A", `${server.url}/a`), item("B", `${server.url}/b`, { test: failing })] },
        item("C", server.url),
      ]),
    },
    { size: [100, 40] },
  );
  await editor.open();
  await editor.command("Perseus run");
  await editor.answer("Run its scripts");
  await editor.showing("2 requests · 1 test, 1 failed");
  expect((await editor.text()).replace(/[\d.]+ m?s/g, "…").replaceAll(server.url, "")).toMatchSnapshot();
  await editor.keys("gg<CR>");
  await editor.showing("body of /a");
  await editor.keys("q");
  await editor.command("silent cfirst");
  await expect.poll(() => editor.text()).toBe(`GET ${server.url}/b`);
  expect(await editor.eval("getqflist()[0].text")).toMatch(/^B: is 201: expected/);
});

test("a run shows its progress and can be cancelled", async () => {
  const server = await startManualServer();
  const editor = await startEditor({
    "c.json": collection(["A", "B", "C"].map((name) => item(name, server.url))),
  });
  await editor.open();
  await editor.keys("A/unsaved<Esc>:Perseus run c.json<CR>");
  await editor.said("Unsaved edits are not part of the run");
  (await server.next()).end();
  await server.next();
  await editor.showing("Running 2 of 3");
  await editor.command("Perseus cancel");
  await editor.showing("Cancelled · 2 requests");
  expect(server.received).toHaveLength(2);
});
