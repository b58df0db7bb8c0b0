-- After `Vd`, `.` deletes as many lines, which would cut into hidden notes. Such a delete is made again, in
-- the same undo step, with as many rows.
local analyses = require("perseus.request.analysis")
local folds = require("perseus.request.folds")
local rows = require("perseus.request.rows")

local M = {}

---@class (exact) perseus.Deletion
---@field buf integer
---@field lines integer
---@field shown integer Those that are no row's note.

local last ---@type perseus.Deletion?
local after_key ---@type function?

---For when the key may have had its effect.
function M.finish()
  local action = after_key
  after_key = nil
  if action and last.buf == vim.api.nvim_get_current_buf() then
    action()
  end
end

---@param action function Runs if the key has deleted lines.
local function once_deleted(action)
  local count = vim.fn.line("$")
  function after_key()
    if vim.fn.line("$") < count then
      action(count - vim.fn.line("$"))
    end
  end
  vim.schedule(M.finish)
end

---For a key that is about to delete the selected lines.
function M.remember()
  local buf, cursor, other = vim.api.nvim_get_current_buf(), vim.fn.line("."), vim.fn.line("v")
  local first, final = math.min(cursor, other), math.max(cursor, other)
  final = math.max(final, vim.fn.foldclosedend(final))
  local analysis = analyses.current(buf)
  last = { buf = buf, lines = 0, shown = final - first + 1 }
  for row in rows.from(analysis, first - 1, final - 1) do
    last.shown = last.shown - math.min(row.line, final) + math.max(row.note or row.line, first - 1)
  end
  once_deleted(function(count)
    last.lines = count
  end)
end

---For such a key that `.` has typed. Its lines start at the cursor.
function M.expect()
  local buf, cursor = vim.api.nvim_get_current_buf(), vim.fn.line(".") - 1
  if not (last and last.buf == buf and last.shown > 0) then
    return
  end
  local analysis = analyses.current(buf)
  local final, left = cursor - 1, last.shown
  while left > 0 and final + 1 < vim.fn.line("$") do
    final = final + 1
    left = rows.is_note(analysis, final) and left or left - 1
  end
  local doomed = vim.api.nvim_buf_get_lines(buf, cursor, cursor + last.lines, false)
  once_deleted(function(count)
    if count ~= #doomed or final - cursor + 1 == count then
      return
    end
    pcall(vim.cmd.undojoin)
    vim.api.nvim_buf_set_lines(buf, cursor, cursor, true, doomed)
    folds.run_unfolded(("silent %d,%ddelete"):format(cursor + 1, final + 1))
  end)
end

return M
