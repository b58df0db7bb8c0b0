-- A window that shows a request: its options, and what it has in view.
local window = require("perseus.ui.window")

local M = {}

---The lines that a window shows, and those that a key or two would bring into view.
---@class (exact) perseus.Reach
---@field first integer
---@field last number Infinite for the end of the buffer.

---Saved sessions name this function.
---@return [string, string|string[]][]
function M.fold_text()
  return require("perseus.request.fold_text").chunks()
end

---@param win integer
---@param analysis perseus.Analysis
---@return perseus.Reach
function M.reach(win, analysis)
  local first, last = require("perseus.request.rows").reach(
    analysis,
    vim.api.nvim_win_get_cursor(win)[1] - 1,
    2 * vim.api.nvim_win_get_height(win)
  )
  return { first = first, last = last }
end

---@param win integer
function M.use_manual_folds(win)
  if not vim.wo[win].diff then
    local was_manual = vim.wo[win].foldmethod == "manual"
    window.set_options(
      win,
      { foldmethod = "manual", foldtext = "v:lua.require'perseus.request.window'.fold_text()" }
    )
    if not was_manual then
      require("perseus.request.folds").erase_all(win)
    end
  end
end

---@param win integer
function M.prepare(win)
  M.use_manual_folds(win)
  -- Signs come and go with rows, and the text should not jump.
  if vim.wo[win].signcolumn == "auto" or vim.wo[win].signcolumn == "no" then
    window.set_options(win, { signcolumn = "yes" })
  end
end

---@return integer cells Those of the current window that show text.
function M.text_width()
  local info = vim.fn.getwininfo(vim.api.nvim_get_current_win())[1]
  return math.max(info.width - info.textoff, 1)
end

---Screen lines between the starts of two lines of the current window.
---@param top integer
---@param line integer
---@return integer
local function distance(top, line)
  local range = { start_row = top - 1, start_vcol = 0, end_row = line - 1, end_vcol = 0 }
  return top < line and vim.api.nvim_win_text_height(0, range).all or 0
end

---@param line integer
---@return integer line The one that stands for it on screen.
local function shown_line(line)
  local start = vim.fn.foldclosed(line)
  return start == -1 and line or start
end

---Opens and closes folds of the current window, then scrolls so that the cursor is where it was on screen.
---@param change fun(): integer? Returns a line above the cursor that is to be in view.
function M.keep_steady(change)
  local top, line = vim.fn.line("w0"), vim.fn.line(".")
  local shows_everything = top == 1 and vim.fn.line("w$") == vim.fn.line("$")
  local before = distance(top, shown_line(line))
  local needed = change() or line
  if shows_everything or distance(top, line) == before and top <= needed then
    return
  end
  local room = math.min(math.max(before, distance(needed, line)), vim.api.nvim_win_get_height(0) - 2)
  top = shown_line(line)
  while top > 1 and distance(shown_line(top - 1), line) <= room do
    top = shown_line(top - 1)
  end
  vim.fn.winrestview({ topline = top, topfill = 0, skipcol = 0 })
end

return M
