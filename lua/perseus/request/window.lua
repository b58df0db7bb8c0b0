-- A window that shows a request: its options, and what it has in view.
local window = require("perseus.ui.window")

local M = {}

local MIN_READABLE_WIDTH = 20

---The visible lines, and those that a key or two would bring into view.
---@class (exact) perseus.LineRange
---@field first integer
---@field last number Infinite for the end of the buffer.

---Saved sessions name this function.
---@return string
function M.fold_text()
  local room, count =
    math.max(M.text_width(vim.api.nvim_get_current_win()) - 18, 10), vim.v.foldend - vim.v.foldstart + 1
  local text = require("perseus.ui.winbar").shorten(vim.fn.getline(vim.v.foldstart), room)
  return count > 1 and ("%s  (%d lines)"):format(text, count) or text
end

---@param win integer
---@param analysis perseus.Analysis
---@return perseus.LineRange
function M.nearby_lines(win, analysis)
  local first, last = require("perseus.request.rows").range_around(
    analysis,
    vim.api.nvim_win_get_cursor(win)[1] - 1,
    2 * vim.api.nvim_win_get_height(win)
  )
  return { first = first, last = last }
end

---@param win integer
function M.prepare(win)
  require("perseus.request.folds").prepare(win)
  -- Signs come and go with rows, and the text should not jump.
  if vim.wo[win].signcolumn == "auto" or vim.wo[win].signcolumn == "no" then
    window.set_options(win, { signcolumn = "yes" })
  end
end

---@param win integer
---@return integer cells The width without the gutter.
function M.text_width(win)
  local info = vim.fn.getwininfo(win)[1]
  return math.max(info.width - info.textoff, 1)
end

---Extmarks show in all windows of a buffer, so they must fit the narrowest visible one.
---@param win integer
---@return integer cells
function M.narrowest_text_width(win)
  local width, buf = M.text_width(win), vim.api.nvim_win_get_buf(win)
  for _, other in ipairs(vim.api.nvim_tabpage_list_wins(0)) do
    if vim.api.nvim_win_get_buf(other) == buf and vim.fn.win_gettype(other) == "" then
      -- Ignore a window that is too narrow to read, as after CTRL-W |.
      local cells = M.text_width(other)
      width = cells >= MIN_READABLE_WIDTH and math.min(width, cells) or width
    end
  end
  return width
end

---Scrolls the current window until `count` screen lines fit below the cursor's line.
---@param count integer
function M.make_room_below(count)
  local old_top, line = vim.fn.line("w0"), vim.fn.line(".")
  local top = old_top
  local function height()
    return vim.api.nvim_win_text_height(0, { start_row = top - 1, start_vcol = 0, end_row = line - 1 }).all
  end
  while top < line and height() + count > vim.fn.winheight(0) do
    top = top + 1
  end
  if top ~= old_top then
    vim.fn.winrestview({ topline = top, topfill = 0, skipcol = 0 })
  end
end

return M
