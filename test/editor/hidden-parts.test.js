import { expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { collection, item } from "../support/files";
import { startServer } from "../support/server";

test("a stored proxy and inline file content are sent from a buffer, and survive its save", async () => {
  const [server, proxied] = [await startServer(), await startServer()];
  const hidden = {
    body: { mode: "file", file: { content: "aGk=" } },
    proxy: { host: "127.0.0.1", port: proxied.port },
  };
  const editor = await startEditor({
    "c.json": collection([item("A", server.url, { method: "POST", ...hidden })]),
  });
  await editor.open();
  await editor.command("%s/^POST/PUT/ | write");
  await editor.send();
  expect([proxied.received, server.received]).toMatchObject([[{ method: "PUT", text: "hi" }], []]);
  expect(editor.stored().item[0].request).toEqual({ method: "PUT", header: [], url: server.url, ...hidden });
});
