local area = require("perseus.ui.message_area")

local M = {}

local GROUPS = { [vim.log.levels.WARN] = "WarningMsg", [vim.log.levels.ERROR] = "ErrorMsg" }

---The share of the screen's width beyond which snacks' notifier cuts a line, with its padding.
local SNACKS_SHARE, SNACKS_PADDING = 0.4, 3

---@return "builtin"|"snacks"|nil
local function notifier()
  local source = type(vim.notify) == "function" and debug.getinfo(vim.notify, "S").source or ""
  return area.is_builtin(vim.notify) and "builtin" or source:find("lua[/\\]snacks[/\\]") and "snacks" or nil
end

---@param level integer
---@return fun(message: string)
local function at(level)
  return function(message)
    local text, kind = "Perseus: " .. tostring(message):gsub("%c+", " "), notifier()
    if kind == "builtin" and area.can_block() then
      return area.show({ text = text, group = GROUPS[level] })
    elseif kind == "snacks" then
      local width = math.max(math.floor(vim.o.columns * SNACKS_SHARE) - SNACKS_PADDING, 20)
      text = table.concat(require("perseus.ui.page").wrap(text, width, vim.o.lines), "\n")
    end
    -- As Markdown, its default, "$.items[0]" would lose its brackets.
    vim.notify(text, level, kind == "snacks" and { ft = "text" } or nil)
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

M.status = area.echo

---@param notices string[]
function M.warn_all(notices)
  if #notices > 0 then
    M.warn(table.concat(notices, " "))
  end
end

---What was done and its notices as one message.
---@param message string
---@param notices string[]
function M.done(message, notices)
  local show = #notices > 0 and M.warn or M.info
  show(table.concat({ message, unpack(notices) }, " "))
end

return M
