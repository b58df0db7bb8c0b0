local M = {}

local GROUPS = { [vim.log.levels.WARN] = "WarningMsg", [vim.log.levels.ERROR] = "ErrorMsg" }

---Neovim's own notifier asks for Enter after a message that is wider than the message area.
---@param text string
---@return boolean
local function needs_enter(text)
  local source = type(vim.notify) == "function" and debug.getinfo(vim.notify, "S").source or ""
  -- From 0.12 on, Neovim's own Lua is built in without its names.
  local is_builtin = source:find("vim/_") ~= nil or source:find("^=?%?$") ~= nil
  return is_builtin and #vim.api.nvim_list_uis() > 0 and vim.api.nvim_strwidth(text) > vim.v.echospace
end

---@param level integer
---@return fun(message: string)
local function at(level)
  return function(message)
    local text = "Perseus: " .. tostring(message):gsub("%c+", " ")
    if not needs_enter(text) then
      return vim.notify(text, level)
    end
    -- For :messages. A redraw in the same command line spares the Enter.
    vim.g.perseus_message = text
    vim.cmd("echomsg g:perseus_message | redraw | echo '' | unlet g:perseus_message")
    require("perseus.ui.float").remark(text, GROUPS[level])
  end
end

M.info = at(vim.log.levels.INFO)
M.warn = at(vim.log.levels.WARN)

local report = at(vim.log.levels.ERROR)

---An error raised while Lua runs a command would come with a stack trace, so it is shown just after.
---@param message string
function M.error(message)
  vim.schedule(function()
    report(message)
  end)
end

---A line in the message area, cut so that it never asks for Enter.
---@param text string
---@param in_history boolean
function M.status(text, in_history)
  local line = require("perseus.ui.winbar").shorten(text, math.max(vim.v.echospace, 10))
  vim.api.nvim_echo({ { line } }, in_history, {})
end

---@param notices string[]
function M.warn_all(notices)
  if #notices > 0 then
    M.warn(table.concat(notices, " "))
  end
end

---What was done and its notices as one message, since a second would ask for Enter.
---@param message string
---@param notices string[]
function M.done(message, notices)
  local show = #notices > 0 and M.warn or M.info
  show(table.concat({ message, unpack(notices) }, " "))
end

return M
