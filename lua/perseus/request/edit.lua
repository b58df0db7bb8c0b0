-- Edits that the host works out.
local buffer = require("perseus.buffer")
local host = require("perseus.host")
local notify = require("perseus.ui.notify")

local M = {}

---@param buf integer
---@return boolean
function M.is_editable(buf)
  if vim.bo[buf].filetype ~= "perseus" then
    notify.error("This works in a Perseus request. Use :Perseus open or :Perseus new.")
  elseif not vim.bo[buf].modifiable then
    notify.error("This buffer is not modifiable.")
  else
    return true
  end
  return false
end

---Asks the host for an edit of the current buffer, and makes it as one undo step.
---@param method string
---@param extra? table
function M.apply(method, extra)
  local buf = vim.api.nvim_get_current_buf()
  if not M.is_editable(buf) then
    return
  end
  local tick = vim.b[buf].changedtick
  ---@type perseus.Edited, perseus.Failure?
  local edited, err = host.wait(method, buffer.params(buf, extra))
  if err then
    return notify.error(err.message)
  elseif vim.b[buf].changedtick ~= tick or buf ~= vim.api.nvim_get_current_buf() then
    return
  end
  -- Setting this option ends the undo step before.
  vim.bo[buf].undolevels = vim.bo[buf].undolevels
  for index = #edited.edits, 1, -1 do
    local edit = edited.edits[index]
    vim.api.nvim_buf_set_lines(buf, edit.start, edit["end"], false, edit.lines)
  end
  local state = buffer.state(buf)
  state.shelf = edited.shelf or state.shelf
  if edited.cursor then
    vim.api.nvim_win_set_cursor(0, { math.min(edited.cursor[1] + 1, vim.fn.line("$")), edited.cursor[2] })
  end
end

function M.toggle_operator()
  M.apply("edit.toggle", { first = vim.fn.line("'[") - 1, last = vim.fn.line("']") - 1 })
end

---As an operator, so that `.` repeats it.
---@return string keys
function M.toggle()
  vim.o.operatorfunc = "v:lua.require'perseus.request.edit'.toggle_operator"
  return vim.fn.mode() == "n" and "g@_" or "g@"
end

function M.switch_source()
  M.apply("edit.source")
end

function M.format()
  -- Neovim's own default of 8-wide tabs is nobody's choice for JSON.
  local is_default = not vim.bo.expandtab and vim.fn.shiftwidth() == 8
  M.apply(
    "edit.format",
    { indent = is_default and "  " or vim.bo.expandtab and (" "):rep(vim.fn.shiftwidth()) or "\t" }
  )
end

return M
