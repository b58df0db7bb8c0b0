-- Neovim's `gc` takes a note for an enabled line. Over rows with notes, it is given the rows alone.
local analyses = require("perseus.request.analysis")
local rows = require("perseus.request.rows")

local M = {}

local BUILTIN = "v:lua.require'vim._comment'.operator"

---The rows among some lines, if they have a note there and all else is blank.
---@param buf integer
---@param first integer
---@param last integer
---@return perseus.Row[]?
local function noted_rows(buf, first, last)
  local analysis, found, has_note = analyses.current(buf), {}, false
  for index, text in ipairs(vim.api.nvim_buf_get_lines(buf, first, last + 1, false)) do
    local line = first + index - 1
    local row = rows.around(analysis, line)
    if row and row.line == line and not row.bare then
      table.insert(found, row)
    elseif row and row.line > line then
      has_note = true
    elseif text:find("%S") then
      return nil
    end
  end
  return has_note and #found > 0 and found or nil
end

---As `gc` does, disables all, unless all are disabled. `.` may bring it to any buffer.
---@param kind string
function M.operator(kind)
  local buf, first, last = vim.api.nvim_get_current_buf(), vim.fn.line("'[") - 1, vim.fn.line("']") - 1
  local found = vim.bo.filetype == "perseus" and noted_rows(buf, first, last)
  if not found then
    return require("vim._comment").operator(kind)
  end
  local enabled = {}
  for _, row in ipairs(found) do
    enabled[row.line] = not row.disabled or nil
  end
  require("perseus.request.edit").apply("edit.toggle", { first = first, last = last }, function(edit)
    return enabled[edit.start] or next(enabled) == nil
  end)
end

---For the `@` of `g@`.
function M.take_over()
  if vim.o.operatorfunc == BUILTIN and vim.bo.filetype == "perseus" then
    vim.o.operatorfunc = "v:lua.require'perseus.request.comment'.operator"
  end
end

return M
