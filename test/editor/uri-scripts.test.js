import { describe, expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { collection, item } from "../support/files";
import { serve } from "../support/server";

/** The request is open and has an unsaved edit, and the user is in another buffer. */
async function start(url = "h") {
  const editor = await startEditor({
    "c.json": collection([item("Log in", `${url}/a`), item("Other", "h/b")]),
  });
  await editor.open();
  const buf = await editor.eval("bufnr()");
  await editor.keys("A/mine<Esc>:new<CR>");
  await editor.lua("URI = ...", `perseus://${editor.folder}/c.json::Log+in`);
  return { editor, buf };
}

describe.each([
  ["bufload", "vim.fn.bufload(Held)"],
  [":badd and bufload", "vim.cmd.badd(URI); vim.fn.bufload(Held)"],
  ["nvim_win_set_buf", "vim.api.nvim_win_set_buf(0, Held)"],
])("the number from bufadd, after %s", (_, load) => {
  const hold = `Held = vim.fn.bufadd(URI); ${load};`;

  test("reads, sends and saves the open request at once", async () => {
    const { url, received } = await serve("ok");
    const { editor, buf } = await start(url);
    const response = editor.response();
    const line = await editor.lua(`${hold}
      local line = vim.api.nvim_buf_get_lines(Held, 0, 1, true)[1]
      vim.api.nvim_buf_set_lines(Held, 0, 1, true, { line .. "/more" })
      vim.api.nvim_buf_call(Held, function() vim.cmd("PerseusSend | write | Perseus curl a") end)
      return line`);
    await response;
    expect([line, received[0].url]).toEqual([`GET ${url}/a/mine`, "/a/mine/more"]);
    expect(editor.read("c.json")).toContain("/a/mine/more");
    expect(await editor.text(buf)).toContain("/a/mine/more");
    expect(await editor.eval("@a")).toContain("/a/mine/more");
    expect(await editor.eval("getbufinfo({ 'bufmodified': 1 })")).toEqual([]);
  });

  test("shares later edits with the open request, until that goes", async () => {
    const { editor, buf } = await start();
    const held = await editor.lua(`${hold} return Held`);
    await editor.command(`call setbufline(${buf}, 1, 'GET h/one')`);
    expect(await editor.text(held)).toBe("GET h/one");
    await editor.command(`call setbufline(${held}, 1, 'GET h/two')`);
    expect(await editor.text(buf)).toBe("GET h/two");
    await editor.lua("vim.cmd.edit(URI)");
    expect(await editor.eval(`[bufnr(), &modified, buflisted(${held})]`)).toEqual([buf, 1, 0]);
    await editor.command("bwipeout!");
    expect(await editor.eval(`bufloaded(${held})`)).toBe(0);
    await editor.lua("vim.cmd.edit(URI)");
    expect(await editor.text()).toBe("GET h/a");
  });
});

test.each(["edit!", "edit notes | buffer 1 | buffer notes | keepalt edit!"])(
  ":%s URI keeps the edits of a request that the user is not in",
  async (command) => {
    const { editor, buf } = await start();
    await editor.lua("vim.cmd(... .. ' ' .. URI)", command);
    await editor.settle();
    expect([await editor.eval("bufnr()"), await editor.text()]).toEqual([buf, "GET h/a/mine"]);
  },
);

test("bufnr finds a request's buffer by its URI, and opens none", async () => {
  const { editor, buf } = await start();
  const find = (uri) => editor.lua(`return require("perseus").bufnr(${uri})`);
  expect([await find("URI"), await find("(URI:gsub('Log%+in', 'Other'))")]).toEqual([buf, -1]);
  await editor.command(`bdelete! ${buf}`);
  expect(await find("URI")).toBe(-1);
});
