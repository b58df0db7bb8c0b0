import fc from "fast-check";
import { expect, test } from "vitest";
import { startEditor } from "../support/editor";

const MOVES = ["gg", "G", "2G", "900G", "k", "j", "$"];
const EDITS = [
  ...["x", "dd", "3dd", "yyp", "yyP", "J", "u", "<C-r>", "oé<Esc>", "O<Esc>", "A!<CR>?<Esc>", "rz", ">j"],
  ...[
    "I<BS><Esc>",
    "A<C-v>000<Esc>",
    ":m0<CR>",
    ":m$<CR>",
    ":s/e/\\r/g<CR>",
    ":g/77/d<CR>",
    ":set noeol nofixeol<CR>",
  ],
];

test("the host is given a large text exactly, whatever edits came between two calls", async () => {
  const editor = await startEditor();
  const body = Array.from({ length: 3000 }, (_, n) => `some more text of line ${n}`);
  await editor.scratch(["POST h", "[Body: raw]", ...body].join("\n"));
  const step = fc.tuple(fc.constantFrom(...MOVES), fc.constantFrom(...EDITS));
  const batches = fc.sample(fc.array(step, { minLength: 1, maxLength: 3 }), 200);
  const wrong = await editor.lua(
    `for _, keys in ipairs(...) do
      for _, key in ipairs(keys) do vim.cmd("silent! normal! " .. vim.keycode(key)) end
      vim.bo.undolevels = vim.bo.undolevels
      local buf = vim.api.nvim_get_current_buf()
      if require("perseus.request.analysis").params(buf).text ~= require("perseus.buffer").text(buf) then
        return keys
      end
    end`,
    batches.map((batch) => batch.flat()),
  );
  expect(wrong).toBe(null);
  expect((await editor.text()).length).toBeGreaterThan(64 * 1024);
});
