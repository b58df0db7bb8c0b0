import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { collection } from "../support/files";
import { labels, typing } from "../support/language";
import { notesApi, startSite } from "../support/site";

const SIZE = { size: [140, 24] };

const warnings = (editor) =>
  editor.lua("return vim.tbl_map(function(each) return each.message end, vim.diagnostic.get(0))");

const hangUp = ({ socket }) => socket.destroy();

function stateFiles({ home }) {
  return readdirSync(join(home, "STATE"), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
}

async function openApp(files = {}, routes = {}) {
  const app = await startSite({ "/openapi.json": notesApi(), "/notes": "ok", ...routes });
  const editor = await startEditor(files, SIZE);
  await editor.command(`Perseus open 127.0.0.1:${app.port}`);
  await editor.showing("Add note");
  return { app, editor };
}

test("an operation of a server is sent with the project's .env, and :w keeps it in a collection", async () => {
  const secured = {
    ...notesApi(),
    security: [{ login: [] }],
    components: { securitySchemes: { login: { type: "http", scheme: "bearer" } } },
  };
  const { app, editor } = await openApp(
    { "c.json": collection([]), ".env": "token=t1" },
    { "/openapi.json": secured },
  );
  expect(await editor.eval("bufname()")).toMatch(new RegExp(`^perseus://.*/localhost:${app.port}$`));
  expect(await editor.eval("bufname()")).not.toContain(".servers");
  await editor.keys("j<CR>");
  await editor.showing("POST {{baseUrl}}/notes");
  await editor.send();
  expect(app.received.find(({ method }) => method === "POST").headers.authorization).toBe("Bearer t1");
  await editor.command("Perseus save Add");
  await editor.said("Saved in c.json");
  expect(editor.stored().item[0].request.description).toBe(`@schema ${app.url}/openapi.json`);
  expect(editor.stored().variable).toMatchObject([{ key: "baseUrl", value: app.url }]);
});

test("the next session lists, opens, finds and completes with no network, until the servers are cleared", async () => {
  const { app, editor } = await openApp({ "openapi.json": notesApi(["fromFile"]) });
  const uri = await editor.eval("bufname()");
  const later = await editor.restart(SIZE);
  app.received.length = 0;
  await later.command(`edit ${uri}`);
  await later.showing("Add note");
  await later.command("enew | Perseus open");
  expect(JSON.stringify(await later.answer(`${app.url}/openapi.json`))).toContain("openapi.json");
  await expect.poll(() => later.eval("bufname()")).toBe(uri);
  await later.command("Perseus find Add note");
  expect(JSON.stringify(await later.answer()).match(/Add note/g).length).toBeGreaterThanOrEqual(2);
  for (const host of ["localhost", "[::1]"]) {
    await later.scratch(`POST ${host}:${app.port}/notes\n\n[Body: json]\n{}`);
    await expect.poll(() => warnings(later)).toEqual([expect.stringContaining("title")]);
  }
  await typing(later, `POST ${app.url}/notes\n\n[Body: json]\n{ "|" }`);
  expect(await labels(later)).toEqual(["title"]);
  await later.keys("<Esc>");
  expect(app.received).toEqual([]);

  await later.scratch(`POST ${app.url}/notes\n\n[Body: json]\n{}`);
  await later.command("Perseus clear servers");
  await expect.poll(() => warnings(later)).toEqual([expect.stringContaining("fromFile")]);
  expect(stateFiles(later).filter((path) => path.endsWith(".txt"))).toEqual([]);
});

test("a server that is down opens from its copy", async () => {
  const { app, editor } = await openApp();
  Object.assign(app.routes, { "/openapi.json": hangUp, "*": hangUp });
  await editor.command(`enew | Perseus open :${app.port}`);
  await editor.said("This is the description as it was last fetched.");
  await editor.showing("Add note");
});

test("a send brings in a new field and operation, and neither waits for them nor rewrites an unchanged copy", async () => {
  const { app, editor } = await openApp();
  const explorer = await editor.eval("bufnr()");
  const stamps = () =>
    stateFiles(editor)
      .filter((path) => /schemas|servers/.test(path.slice(editor.home.length)))
      .map((path) => statSync(path).ctimeMs);
  const [before, held] = [stamps(), []];
  app.routes["/openapi.json"] = (_request, response) => held.push(response);
  await editor.command("split");
  await editor.scratch(`POST ${app.url}/notes\n\n[Body: json]\n{ "title": "a" }`);
  const sendUntilHeld = async (count) => {
    await editor.send();
    await expect.poll(() => held.length).toBe(count);
  };
  await sendUntilHeld(1);
  await editor.send();
  await editor.send();
  expect(held).toHaveLength(1);
  held[0].end(JSON.stringify(notesApi()));
  await expect.poll(() => held.length).toBe(2);
  expect(stamps()).toEqual(before);
  held[1].writeHead(500).end();
  await sendUntilHeld(3);
  held[2].end(JSON.stringify(notesApi(["title", "colour"], { "/tags": { get: { summary: "List tags" } } })));
  await expect.poll(() => warnings(editor)).toEqual([expect.stringContaining("colour")]);
  await expect.poll(() => editor.text(explorer)).toContain("List tags");
  expect(editor.messages).toEqual([]);
});

test(":Perseus schema searches the request's origin with its auth, and remembers what it finds", async () => {
  const guarded = ({ headers }, response) =>
    headers.authorization === "Bearer t1"
      ? response.end(JSON.stringify(notesApi()))
      : response.writeHead(401).end();
  const app = await startSite({ "/v3/api-docs": guarded });
  const editor = await startEditor({}, SIZE);
  await editor.scratch(`// @schema none\nPOST ${app.url}/notes`);
  await editor.command("Perseus schema");
  await editor.showing("says @schema none");
  await editor.keys("q");
  expect(app.received).toEqual([]);
  await editor.scratch(`POST ${app.url}/notes`);
  await editor.command("Perseus schema");
  await expect.poll(() => editor.text()).toContain("/v3/api-docs answered 401.");
  await editor.keys("q");
  await editor.scratch(`POST ${app.url}/notes\nAuthorization: Bearer t1`);
  await editor.command("Perseus schema");
  await expect.poll(() => editor.text()).toContain("Applies: POST /notes");
  await editor.keys("q");
  await editor.command("Perseus open");
  await editor.showing("Add note");
});

test("credentials in the URL serve this session's refreshes, and stay out of the state and names", async () => {
  const app = await startSite({ "/spec": notesApi(), "/notes": "ok" });
  const editor = await startEditor({}, SIZE);
  await editor.command(`Perseus open http://me:hidden-word@127.0.0.1:${app.port}/spec?key=hidden-token`);
  await editor.showing("Add note");
  await editor.keys("j<CR>");
  await editor.showing("POST {{baseUrl}}/notes");
  await editor.send();
  await expect.poll(app.paths).toEqual(["/spec?key=hidden-token", "/notes", "/spec?key=hidden-token"]);
  expect(await editor.eval("execute('ls!')")).not.toContain("hidden");
  await editor.quit();
  for (const path of stateFiles(editor))
    expect(path + readFileSync(path, "utf8")).not.toMatch(/hidden-(word|token)/);
});

test(":Perseus convert and :Perseus run take a server", async () => {
  const app = await startSite({ "/openapi.json": notesApi(), "/notes": "ok" });
  const editor = await startEditor({}, SIZE);
  await editor.command(`Perseus convert 127.0.0.1:${app.port} api.http`);
  await editor.showing("Wrote 1 request");
  expect(editor.read("api.http")).toContain(`@baseUrl = ${app.url}`);
  await editor.command(`Perseus run ${app.url}/openapi.json`);
  await expect.poll(() => app.paths().slice(-2)).toEqual(["/notes", "/openapi.json"]);
});

test(":Perseus cancel stops a search", async () => {
  const app = await startSite({ "/": "Hello", "*": () => {} });
  const editor = await startEditor({}, SIZE);
  await editor.nvim.command(`Perseus open ${app.url}`);
  await expect.poll(app.paths).toContain("/openapi.json");
  expect(await editor.lua("return require('perseus').status()")).toBe("searching");
  await editor.command("Perseus cancel");
  await editor.said("Cancelled.");
  expect(await editor.lua("return require('perseus').status()")).toBe("");
});

test("a password login says why it failed, and works without a client", async () => {
  const flows = { password: { tokenUrl: "token", scopes: {} } };
  const api = {
    ...notesApi(),
    security: [{ login: [] }],
    components: { securitySchemes: { login: { type: "oauth2", flows } } },
  };
  const login = ({ text }, response) =>
    text.includes("password=right")
      ? response.end('{"access_token":"t1"}')
      : response.writeHead(400).end('{"detail":"Unknown login"}');
  const dotenv = (password) => `clientId=\nclientSecret=\nusername=ann\npassword=${password}`;
  const { app, editor } = await openApp(
    { ".env": dotenv("wrong") },
    { "/openapi.json": api, "/token": login },
  );
  await editor.keys("j<CR>");
  await editor.showing("POST {{baseUrl}}/notes");
  expect((await editor.send()).error).toContain("answered 400 (Unknown login)");
  writeFileSync(join(editor.folder, ".env"), dotenv("right-one"));
  await editor.send();
  expect(app.received.find(({ url }) => url === "/notes").headers.authorization).toBe("Bearer t1");
});
