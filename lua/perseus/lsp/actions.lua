-- Runs the code action that the user chose.
local buffer = require("perseus.buffer")
local edit = require("perseus.request.edit")
local notify = require("perseus.ui.notify")

local M = {}

---@class (exact) perseus.CodeAction
---@field buf integer
---@field tick integer The `changedtick` of the text that the action was made for.
---@field edited? perseus.EditResult
---@field options? { title: string, edited: perseus.EditResult }[] The user picks one of these first.
---@field definition? { name: string, place: string, isCredential: boolean }

---@param action perseus.CodeAction
---@return boolean
local function is_current(action)
  if vim.api.nvim_buf_is_loaded(action.buf) and vim.b[action.buf].changedtick == action.tick then
    return true
  end
  notify.error("The text has changed. Ask for the action again.")
  return false
end

---@param action perseus.CodeAction
---@param edited perseus.EditResult
local function apply_edit(action, edited)
  if is_current(action) and edit.is_editable(action.buf) then
    edit.apply(action.buf, edited)
  end
end

---@param action perseus.CodeAction
function M.edit(action)
  if not action.options then
    return apply_edit(action, action.edited)
  end
  -- Scheduled, so that the picker of the actions closes first.
  vim.schedule(function()
    require("perseus.ui.prompt").select("Value", action.options, function(option)
      return option.title
    end, function(option)
      apply_edit(action, option.edited)
    end)
  end)
end

---The host asks for the variable's value, and writes it or returns an edit of the buffer.
---@param action perseus.CodeAction
function M.define(action)
  if not is_current(action) then
    return
  end
  local sync, files = require("perseus.document.sync"), require("perseus.document.variable_files")
  local open = sync.open_buffers()
  local extra = vim.tbl_extend("force", action.definition, { open = open, unsaved = files.list_unsaved() })
  require("perseus.host").request("variable.define", buffer.params(action.buf, extra), function(defined)
    if defined.edited then
      apply_edit(action, defined.edited)
    elseif defined.file then
      local name = vim.fs.basename(defined.file)
      sync.apply(open, defined.updates)
      files.reload(name)
      notify.result(("Defined {{%s}} in %s."):format(action.definition.name, name), defined.notices or {})
    end
  end)
end

return M
