-- Keys that move through a request. If a function returns false, the key does what it usually does.
local analyses = require("perseus.request.analysis")
local rows = require("perseus.request.rows")

local M = {}

---@return perseus.Analysis analysis
---@return integer line
---@return integer column
local function analysis_at_cursor()
  local cursor = vim.api.nvim_win_get_cursor(0)
  return analyses.current(vim.api.nvim_get_current_buf()), cursor[1] - 1, cursor[2]
end

---@return false?
function M.enter()
  if not require("perseus.buffer").holds_request(vim.api.nvim_get_current_buf()) then
    return false
  end
  local analysis, line = analysis_at_cursor()
  if analysis.body and analysis.body.headerLine == line then
    require("perseus.request.body_menu").choose()
  else
    require("perseus.response.send").send()
  end
end

---@param step integer
local function go_to_section(step)
  local analysis, line = analysis_at_cursor()
  local sections = analysis.sections
  if #sections > 0 then
    local target = sections[(analyses.section_at(analysis, line) - 1 + step * vim.v.count1) % #sections + 1]
    vim.cmd("normal! m'")
    vim.api.nvim_win_set_cursor(0, { target.line + 1, 0 })
  end
end

function M.next_section()
  go_to_section(1)
end

function M.previous_section()
  go_to_section(-1)
end

---Goes to a field's start in Normal mode, and to its end in Insert mode.
---@param row perseus.Row
---@param field "key"|"value"
---@param is_typing boolean
local function go_to_field(row, field, is_typing)
  local column = row.columns[((field == "value" or row.bare) and 3 or 1) + (is_typing and 1 or 0)]
  vim.api.nvim_win_set_cursor(0, { row.line + 1, column })
end

---Adds a key's missing separator. It is fed as keys, so that undo and `.` treat it as typed.
---@param analysis perseus.Analysis
---@param line integer
---@return boolean
local function finish_key(analysis, line)
  for _, problem in ipairs(analysis.diagnostics) do
    if problem.line == line and problem.missing then
      vim.api.nvim_win_set_cursor(0, { line + 1, #vim.api.nvim_get_current_line() })
      vim.api.nvim_feedkeys(problem.missing, "in", false)
      return true
    end
  end
  return false
end

---@param step 1|-1
---@return false?
local function step_field(step)
  local is_typing = vim.fn.mode() == "i"
  if is_typing and (vim.fn.pumvisible() == 1 or vim.snippet.active()) then
    return false
  end
  local analysis, line, column = analysis_at_cursor()
  local row = rows.at(analysis, line)
  if is_typing and step == 1 and finish_key(analysis, line) then
    return true
  elseif not row then
    return false
  end
  local key_end = row.columns[2]
  local is_on_value = column > key_end
    or not is_typing and (column == key_end or column == #vim.api.nvim_get_current_line() - 1)
  local has_two_fields = not row.bare and row.columns[3] > key_end
  if has_two_fields and is_on_value == (step == -1) then
    return go_to_field(row, step == 1 and "value" or "key", is_typing)
  end
  local following = rows.from(analysis, line + 1)()
  local ends_table = not following
    or analyses.section_at(analysis, following.line) ~= analyses.section_at(analysis, line)
  if is_typing and step == 1 and ends_table and not row.bare then
    vim.api.nvim_win_set_cursor(0, { line + 1, #vim.api.nvim_get_current_line() })
    return vim.api.nvim_feedkeys("\r", "in", false)
  end
  if step == 1 then
    go_to_field(following or rows.from(analysis, 0)(), "key", is_typing)
  else
    go_to_field(rows.before(analysis, line) or rows.before(analysis, math.huge), "value", is_typing)
  end
end

---@return boolean?
function M.next_field()
  return step_field(1)
end

---@return boolean?
function M.previous_field()
  return step_field(-1)
end

return M
