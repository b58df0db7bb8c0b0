-- Applies the edits that the host computes.
local buffer = require("perseus.buffer")
local host = require("perseus.host")
local notify = require("perseus.ui.notify")

local M = {}

---@param buf integer
---@param needs_rows? boolean The edit has no meaning in a .http file.
---@return boolean
function M.is_editable(buf, needs_rows)
  require("perseus.http_file").use(buf)
  if vim.bo[buf].filetype ~= "perseus" and (needs_rows or not buffer.is_http(buf)) then
    notify.error("This works in a Perseus request. Use :Perseus open or :Perseus new.")
  elseif not vim.bo[buf].modifiable then
    notify.error("This buffer is not modifiable.")
  else
    return true
  end
  return false
end

---If an edit changes only the start of a line, as a toggle does, applies it so that the line keeps its marks.
---@param buf integer
---@param edit perseus.LineEdit
---@return boolean is_applied
local function change_start(buf, edit)
  local old = edit["end"] == edit.start + 1
    and vim.api.nvim_buf_get_lines(buf, edit.start, edit["end"], false)[1]
  local new = #edit.lines == 1 and edit.lines[1]
  if not (old and new and (vim.endswith(old, new) or vim.endswith(new, old))) then
    return false
  end
  local kept = math.min(#old, #new)
  vim.api.nvim_buf_set_text(buf, edit.start, 0, edit.start, #old - kept, { new:sub(1, #new - kept) })
  return true
end

---Applies an edit as one undo step.
---@param buf integer
---@param edited perseus.EditResult
function M.apply(buf, edited)
  -- Setting this option starts a new undo step.
  vim.bo[buf].undolevels = vim.bo[buf].undolevels
  for index = #edited.edits, 1, -1 do
    local edit = edited.edits[index]
    local function write(lines)
      vim.api.nvim_buf_set_lines(buf, edit.start, edit["end"], false, lines)
    end
    if edited.notes then
      require("perseus.request.hidden_notes").replace(buf, edit.start, edit.lines, edited.notes, write)
    elseif not change_start(buf, edit) then
      write(edit.lines)
    end
  end
  local state = buffer.state(buf)
  state.inactive_bodies = edited.inactiveBodies or state.inactive_bodies
  if edited.cursor and buf == vim.api.nvim_get_current_buf() then
    vim.api.nvim_win_set_cursor(0, { math.min(edited.cursor[1] + 1, vim.fn.line("$")), edited.cursor[2] })
  end
end

---Asks the host for an edit of the current buffer, and applies it.
---@param method string
---@param extra? table
function M.request(method, extra)
  local buf = vim.api.nvim_get_current_buf()
  if not M.is_editable(buf) then
    return
  end
  local tick = vim.b[buf].changedtick
  ---@type perseus.EditResult, perseus.Failure?
  local edited, err = host.wait(method, buffer.params(buf, extra))
  if err then
    return notify.error(err.message)
  elseif vim.b[buf].changedtick ~= tick or buf ~= vim.api.nvim_get_current_buf() then
    return
  end
  M.apply(buf, edited)
  if edited.notice then
    notify.info(edited.notice)
  end
end

function M.toggle_operator()
  M.request("edit.toggle", { first = vim.fn.line("'[") - 1, last = vim.fn.line("']") - 1 })
end

---Runs as an operator, so that `.` repeats it.
---@return string keys
function M.toggle()
  vim.o.operatorfunc = "v:lua.require'perseus.request.edit'.toggle_operator"
  return vim.fn.mode() == "n" and "g@_" or "g@"
end

function M.toggle_text_or_file()
  M.request("edit.source")
end

---One level of indentation in a body.
---@param buf integer
---@return string
function M.indent(buf)
  local options = vim.bo[buf]
  local width = options.shiftwidth > 0 and options.shiftwidth or options.tabstop
  if options.expandtab then
    return (" "):rep(width)
  end
  -- Neovim's default of 8-wide tabs does not suit JSON.
  return width == 8 and "  " or "\t"
end

function M.format()
  M.request("edit.format", { indent = M.indent(0) })
end

function M.fill()
  M.request("edit.fill")
end

return M
