import { expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { startServer } from "../support/server";
import { requestYaml, SHOP } from "../support/v3-files";

test("a run takes each file as it is now, with the workspace's globals and the chosen environment", async () => {
  const server = await startServer();
  const editor = await startEditor({
    [`${SHOP}/a.request.yaml`]: requestYaml("{{base}}/{{who}}"),
    [`${SHOP}/b.request.yaml`]: requestYaml("{{base}}/old"),
    "postman/globals/workspace.globals.yaml": `name: Globals\nvalues:\n  - key: base\n    value: ${server.url}\n`,
    "postman/environments/dev.environment.yaml": "name: dev\nvalues:\n  - key: who\n    value: ann\n",
  });
  await editor.open(0, SHOP);
  await editor.command("Perseus env dev");
  await editor.said("dev");
  // In one step, so that the watcher has no turn in between.
  await editor.lua(
    "local text, file = ...; vim.fn.writefile(vim.split(text, '\\n'), file); vim.cmd('Perseus run')",
    requestYaml("{{base}}/new"),
    `${SHOP}/b.request.yaml`,
  );
  await editor.showing("2 requests");
  expect(server.received.map(({ url }) => url)).toEqual(["/ann", "/new"]);
});
