import { expect, test } from "vitest";
import { startEditor } from "../support/editor";

test("a changed winbar is drawn though more diagnostics come before the screen does", async () => {
  const editor = await startEditor();
  await editor.scratch("GET h");
  await editor.showing("[URL]");
  await editor.lua(`require("perseus.ui.winbar").set(vim.api.nvim_get_current_win(), { { text = "changed" } })
    vim.diagnostic.set(vim.api.nvim_create_namespace("other"), 0, {})`);
  await expect.poll(() => editor.screen.lines()[0]).toContain("changed");
});
