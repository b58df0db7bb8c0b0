// Speaks to the language server as a completion plugin does, through vim.lsp.
import { expect } from "vitest";

/** How many servers the current buffer has. */
export function clients(editor) {
  return editor.lua("return #vim.lsp.get_clients({ bufnr = 0, name = 'perseus' })");
}

/** A new request in Insert mode, with the cursor where the text has a bar. */
export async function typing(editor, text) {
  const before = text.slice(0, text.indexOf("|")).split("\n");
  await editor.scratch(text.replace("|", ""));
  await editor.keys("i");
  await editor.lua(
    "vim.api.nvim_win_set_cursor(0, { ... })",
    before.length,
    Buffer.byteLength(before.at(-1)),
  );
}

/** The answer to a `textDocument/` request at the cursor. */
export async function ask(editor, name) {
  await expect.poll(() => clients(editor)).toBe(1);
  return editor.lua(
    `local params = vim.lsp.util.make_position_params(0, "utf-8")
    local _, answer = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. ..., params, 10000)))
    assert(not (answer.err or answer.error), vim.inspect(answer))
    return answer.result`,
    name,
  );
}

export async function labels(editor) {
  return (await ask(editor, "completion")).items.map(({ label }) => label);
}

/** Puts in an item's text, and runs its command. */
export async function accept(editor, label) {
  const { items } = await ask(editor, "completion");
  expect(items.map((item) => item.label)).toContain(label);
  await editor.lua(
    `local item = ...
    local edit = item.textEdit
    vim.lsp.util.apply_text_edits({ edit }, vim.api.nvim_get_current_buf(), "utf-8")
    vim.api.nvim_win_set_cursor(0, { edit.range.start.line + 1, edit.range.start.character + #edit.newText })
    if item.command then vim.lsp.buf_request_sync(0, "workspace/executeCommand", item.command, 10000) end`,
    items.find((item) => item.label === label),
  );
}
