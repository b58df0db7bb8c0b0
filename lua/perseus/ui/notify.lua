local M = {}

---@param level integer
---@return fun(message: string)
local function at(level)
  return function(message)
    vim.notify("Perseus: " .. tostring(message):gsub("%c+", " "), level)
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

return M
