import { expect, test } from "vitest";
import { deviceProvider } from "../support/device-grant";
import { startEditor } from "../support/editor";

const FLOATS = `return vim.iter(vim.api.nvim_list_wins())
  :filter(function(win) return vim.api.nvim_win_get_config(win).anchor == "NE" end)
  :map(function(win) return table.concat(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(win), 0, -1, true), " ") end)
  :join("")`;

test("the device code stays in sight until the user has signed in", async () => {
  const pending = Array(1000).fill("authorization_pending");
  const provider = await deviceProvider(pending);
  const editor = await startEditor();
  await editor.lua("vim.ui.open = function(page) Opened = page end");
  await editor.scratch(provider.request);
  const response = editor.response();
  await editor.lua("vim.cmd.PerseusSend()");
  await expect
    .poll(() => editor.lua(FLOATS))
    .toBe(`To sign in, open ${provider.url}/enter and enter WDJB-MJHT`);
  expect(await editor.lua("return Opened")).toBe(`${provider.url}/enter`);
  pending.length = 0;
  await response;
  expect(provider.received.at(-1).headers.authorization).toBe("Bearer device-token");
  await expect.poll(() => editor.lua(FLOATS)).toBe("");
});
