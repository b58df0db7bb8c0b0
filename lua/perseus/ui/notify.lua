-- Messages to the user.
local area = require("perseus.ui.message_area")

local M = {}

local GROUPS = { [vim.log.levels.WARN] = "WarningMsg", [vim.log.levels.ERROR] = "ErrorMsg" }

---snacks' notifier truncates a line at this share of the screen's width, including its padding.
local SNACKS_SHARE, SNACKS_PADDING = 0.4, 3

---@return boolean
local function has_snacks_notifier()
  local ok, is_enabled = pcall(function()
    return package.loaded.snacks.config.notifier.enabled
  end)
  return ok and is_enabled == true
end

---@param level integer
---@return fun(message: string)
local function notifier(level)
  return function(message)
    local text = "Perseus: " .. tostring(message):gsub("%c+", " ")
    if area.is_builtin(vim.notify) and area.has_hit_enter_prompt() then
      return area.show({ text = text, group = GROUPS[level] })
    elseif has_snacks_notifier() then
      local width = math.max(math.floor(vim.o.columns * SNACKS_SHARE) - SNACKS_PADDING, 20)
      text = table.concat(require("perseus.ui.page").wrap(text, width, vim.o.lines), "\n")
    end
    -- snacks shows Markdown by default, in which "$.items[0]" would lose its brackets.
    vim.notify(text, level, { ft = "text" })
  end
end

M.info = notifier(vim.log.levels.INFO)
M.warn = notifier(vim.log.levels.WARN)

local report = notifier(vim.log.levels.ERROR)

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

---Shows a result and its notices as one message.
---@param message string
---@param notices string[]
function M.result(message, notices)
  local show = #notices > 0 and M.warn or M.info
  show(table.concat({ message, unpack(notices) }, " "))
end

return M
