-- `J` would join a hidden note into the row above it. Such a join is made again, in the same undo step, with
-- the notes above the joined line. It is mended afterwards, since only then is it known that the key was a join.
local analyses = require("perseus.request.analysis")
local folds = require("perseus.request.folds")
local rows = require("perseus.request.rows")

local M = {}

---@class (exact) perseus.Join
---@field buf integer
---@field analysis perseus.Analysis
---@field first integer
---@field lines string[] From `first` to the end, as they were.
---@field is_tight boolean As `gJ`.
---@field is_selected boolean A count is of the lines in view, and a selection of all.

local expected ---@type perseus.Join?
---The last join, which `.` repeats for as long as nothing else has changed.
local last ---@type { buf: integer, tick: integer, is_tight: boolean }?

---@param join perseus.Join
---@param count integer The lines that were added to the first.
---@return string[] notes
---@return string[] joined What was meant to be added.
local function sort_out(join, count)
  local notes, joined = {}, {}
  for index = 2, #join.lines do
    local is_note = rows.is_note(join.analysis, join.first + index - 1)
    table.insert(is_note and notes or joined, join.lines[index])
    if #joined == count or join.is_selected and index > count and not is_note then
      break
    end
  end
  return notes, joined
end

---@param join perseus.Join
---@param notes string[]
---@param joined string[]
---@param count integer
local function redo(join, notes, joined, count)
  local first, view = join.first, vim.fn.winsaveview()
  pcall(vim.cmd.undojoin)
  -- The first line stays, with its marks.
  vim.fn.setline(first + 1, join.lines[1])
  vim.api.nvim_buf_set_lines(0, first + 1, first + #notes + #joined - count + 1, false, joined)
  vim.api.nvim_buf_set_lines(0, first, first, false, notes)
  local line = first + #notes + 1
  folds.run_unfolded(("silent %d,%djoin%s"):format(line, line + #joined, join.is_tight and "!" or ""))
  view.lnum = view.lnum > first and view.lnum + (view.lnum == first + 1 and #notes or count - #joined)
    or view.lnum
  vim.fn.winrestview(view)
end

---For when the key may have had its effect.
function M.finish()
  local join = expected
  expected = nil
  if not join or join.buf ~= vim.api.nvim_get_current_buf() then
    return
  end
  local count = join.first + #join.lines - vim.fn.line("$")
  if count < 1 or not vim.startswith(vim.fn.getline(join.first + 1), join.lines[1]) then
    return
  end
  local notes, joined = sort_out(join, count)
  if #notes > 0 then
    redo(join, notes, joined, count)
  end
  last = { buf = join.buf, tick = vim.b.changedtick, is_tight = join.is_tight }
end

---For a key that is about to act.
---@param key string
---@param previous string?
function M.expect(key, previous)
  local buf = vim.api.nvim_get_current_buf()
  local is_repeat = key == "." and last and last.buf == buf and last.tick == vim.b.changedtick
  if key ~= "J" and not is_repeat then
    return
  end
  local analysis, first = analyses.current(buf), math.min(vim.fn.line("."), vim.fn.line("v")) - 1
  local row, is_selected = rows.around(analysis, first), vim.fn.mode() ~= "n"
  if row and is_selected and folds.is_closed(first) then
    -- The selection starts at the row, and a closed fold would add its note.
    folds.set_open(first, true)
    if first ~= vim.fn.line(".") - 1 then
      vim.cmd("normal! o")
    end
    first = row.line
    vim.fn.cursor(first + 1, 1)
  end
  if row and row.line > first then
    return
  end
  expected = {
    buf = buf,
    analysis = analysis,
    first = first,
    lines = vim.api.nvim_buf_get_lines(buf, first, -1, false),
    is_tight = is_repeat and last.is_tight or previous == "g",
    is_selected = is_selected,
  }
  vim.schedule(M.finish)
end

return M
