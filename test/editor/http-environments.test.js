import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startEditor } from "../support/editor.js";
import { tempFolder } from "../support/files.js";
import { serve, startServer } from "../support/server.js";

test(":Perseus env chooses among the settings' environments and JetBrains'", async () => {
  const server = await startServer();
  const editor = await startEditor({
    "a.http": `GET ${server.url}/{{v}}`,
    "http-client.env.json": { dev: { v: "dev" } },
    ".vscode/settings.json": { "rest-client.environmentVariables": { local: { v: "local" } } },
  });
  await editor.command("edit a.http");
  for (const name of ["local", "dev"]) {
    await editor.command(`Perseus env ${name}`);
    await editor.said(`Using the environment ${name}`);
    await editor.send();
  }
  expect(server.received.map(({ url }) => url)).toEqual(["/local", "/dev"]);
});

test("a preview fetches no token, and two sends fetch one", async () => {
  const [issuer, server] = [await serve('{"access_token":"a-long-token"}'), await startServer()];
  const api = { Type: "OAuth2", "Grant Type": "Client Credentials", "Token URL": issuer.url };
  const editor = await startEditor({
    "a.http": `GET ${server.url}\nX-Mine: {{$auth.token("api")}}`,
    "http-client.env.json": { $shared: { Security: { Auth: { api } } } },
  });
  await editor.command("edit a.http");
  await editor.command("Perseus preview");
  await editor.showing("<token fetched when sending>");
  expect(issuer.received).toEqual([]);
  await editor.keys("q");
  await editor.send();
  await editor.send();
  expect(server.received.map(({ headers }) => headers["x-mine"])).toEqual(["a-long-token", "a-long-token"]);
  expect(issuer.received).toHaveLength(1);
});

const grant = (url) => ({ "Grant Type": "Client Credentials", "Token URL": url });

test.each([
  ["api/.env", () => "V=1", "{{$dotenv V}}"],
  ["api/.vscode/settings.json", () => ({ "rest-client.defaultHeaders": { A: "1" } }), ""],
  [
    "api/http-client.env.json",
    (url) => ({ $shared: { Security: { Auth: { a: grant(url) } } } }),
    '{{$auth.token("a")}}',
  ],
])("nothing goes out before %s may link out of the project", async (name, content, use) => {
  const server = await startServer();
  const outside = join(tempFolder({ file: content(server.url) }), "file");
  const editor = await startEditor({ "api/a.http": `GET ${server.url}/${use}`, "api/.vscode/keep": "" });
  symlinkSync(outside, join(editor.folder, name));
  await editor.command("edit api/a.http");
  const refused = editor.send();
  expect((await editor.answer()).prompt).toContain(outside);
  expect([(await refused).error, server.received]).toEqual([expect.stringContaining("not allowed"), []]);
});
