-- A window that shows a request: its options, and the folds of long notes.
local window = require("perseus.ui.window")

local M = {}

local FOLD_LINES, FOLD_BYTES = 5, 400

---@return string
function M.fold_text()
  local count = vim.v.foldend - vim.v.foldstart + 1
  local room = vim.api.nvim_win_get_width(0) - 20
  local first = require("perseus.ui.winbar").shorten(vim.fn.getline(vim.v.foldstart), math.max(room, 10))
  return count > 1 and ("%s  (%d lines)"):format(first, count) or first
end

---Long notes start folded, in each window that comes to show the buffer.
---@param win integer
---@param buf integer
---@param analysis perseus.Analysis
function M.fold_notes(win, buf, analysis)
  if vim.w[win].perseus_unfolded ~= buf or vim.wo[win].foldmethod ~= "manual" then
    return
  end
  vim.w[win].perseus_unfolded = nil
  for _, run in ipairs(analysis.notes) do
    local first, last = run[1], run[2] + 1
    local bytes = vim.api.nvim_buf_get_offset(buf, last) - vim.api.nvim_buf_get_offset(buf, first)
    if last - first >= FOLD_LINES or bytes >= FOLD_BYTES then
      vim.api.nvim_win_call(win, function()
        if vim.fn.foldlevel(first + 1) == 0 then
          local view = vim.fn.winsaveview()
          vim.cmd(("%d,%dfold"):format(first + 1, last))
          vim.fn.winrestview(view)
        end
      end)
    end
  end
end

---@param win integer
---@param buf integer
function M.prepare(win, buf)
  vim.w[win].perseus_unfolded = buf
  if not vim.wo[win].diff then
    window.set_options(
      win,
      { foldmethod = "manual", foldtext = "v:lua.require'perseus.request.window'.fold_text()" }
    )
  end
  -- Signs come and go with rows, and the text should not jump.
  if vim.wo[win].signcolumn == "auto" or vim.wo[win].signcolumn == "no" then
    window.set_options(win, { signcolumn = "yes" })
  end
end

return M
