import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { requireLocalPath } from "../../src/core/base/files/upload-path";
import { startEditor } from "../support/editor";
import { collection, item, ROOT } from "../support/files";
import { serve } from "../support/server";

test.each(["ftp://localhost:8000/x.json", "http:/x.json"])(
  "no command takes %s for a path",
  async (target) => {
    const { url } = await serve("ok");
    const editor = await startEditor({ "c.json": collection([item("A", url)]) });
    await editor.open();
    await editor.send();
    const before = [readdirSync(ROOT), readdirSync(editor.folder)];
    for (const command of ["open", "run", "attach", "write", "convert c.json", "env"]) {
      editor.messages.length = 0;
      await editor.command(`Perseus ${command} ${target}`);
      await editor.said(command === "env" ? "No environment is named" : `${target} is a URL.`);
    }
    expect(await editor.lua("return #Prompts")).toBe(0);
    expect([readdirSync(ROOT), readdirSync(editor.folder)]).toEqual(before);
  },
);

test("a Windows drive, or a colon further on, does not make a path a URL", async () => {
  const editor = await startEditor();
  for (const path of ["C:/x.json", "c://x.json", "C:\\x.json", "./http:/x.json", "/a/http:/x.json"]) {
    expect(requireLocalPath(path)).toBe(path);
    expect(await editor.lua("return require('perseus.paths').is_url(...)", path)).toBe(false);
  }
});

test("a URI with a relative path does not start at the plugin's folder", async () => {
  const editor = await startEditor();
  await editor.command("edit perseus://package.json");
  await editor.said("perseus://package.json does not start with a full path");
});

test.each([
  [80, "col"],
  [160, "row"],
])(
  "after the last request is deleted, the next one opens before the response (%i columns)",
  async (width, layout) => {
    const { url } = await serve("ok");
    const editor = await startEditor({ "c.json": collection([item("A", url)]) }, { size: [width, 24] });
    await editor.command("edit notes | Perseus find A");
    await editor.send();
    await editor.command("bdelete");
    expect(await editor.eval("[winnr('$'), bufname()]")).toEqual([1, "perseus://response"]);
    await editor.command("Perseus find A");
    expect(await editor.eval("[winlayout()[0], winnr(), bufname(winbufnr(2))]")).toEqual([
      layout,
      1,
      "perseus://response",
    ]);
  },
);
