import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { collection, item } from "../support/files";
import { startServer } from "../support/server";
import { overSocket, startSocketServer } from "../support/sockets";

async function sendAnswering(editor, choice) {
  const sent = editor.send();
  const { prompt } = await editor.answer(choice);
  return { prompt, ...(await sent) };
}

describe.skipIf(process.platform === "win32")("a Unix socket", () => {
  test("of a stored request is asked about once, inside the project too", async () => {
    const editor = await startEditor({ "a.perseus": overSocket("a.sock") });
    const { received } = await startSocketServer(undefined, join(editor.folder, "a.sock"));
    await editor.command("edit a.perseus");
    await editor.keys("A/edited<Esc>");
    const { prompt, error } = await sendAnswering(editor);
    expect(prompt).toMatch(/^a\.perseus wants to connect to the socket .*a\.sock\. Allow it\?$/);
    expect([error, received]).toEqual([expect.stringContaining("not allowed"), []]);
    await sendAnswering(editor, "Allow, and remember");
    await editor.send();
    expect(received).toHaveLength(2);
  });

  test.each([
    ["a.perseus", overSocket],
    ["a.http", (path) => `GET http://unix:${path}:/`],
  ])("typed into %s is not asked about, before or after saving", async (name, textFor) => {
    const { path, received } = await startSocketServer();
    const editor = await startEditor({ [name]: "" });
    await editor.command(`edit ${name}`);
    await editor.setText(textFor(path));
    await editor.send();
    await editor.command("write");
    await editor.send();
    expect(received).toHaveLength(2);
  });

  test("from a variable is asked about, though its name was typed", async () => {
    const { path, received } = await startSocketServer();
    const editor = await startEditor({ ".env": `s=${path}` });
    await editor.scratch(overSocket("{{s}}"));
    expect([(await sendAnswering(editor)).prompt, received]).toEqual([expect.stringContaining("socket"), []]);
  });

  test("of pm.sendRequest is asked about, though the script is allowed", async () => {
    const [{ path, received }, server] = [await startSocketServer(), await startServer()];
    const pre = `pm.sendRequest("http://unix:${path}:/x", () => {})`;
    const editor = await startEditor({ "c.json": collection([item("A", server.url, { pre })]) });
    await editor.open();
    const sent = editor.send();
    await editor.answer("Run its scripts");
    const { prompt } = await editor.answer("Allow, and remember");
    await sent;
    expect([prompt, received[0].url]).toEqual([expect.stringContaining("connect to the socket"), "/x"]);
  });
});
