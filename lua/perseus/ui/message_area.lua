-- Neovim's own message area, which asks for Enter after a wide message, after two in a row, and after
-- any if 'cmdheight' is 0. A redraw in the same command line spares that.
local M = {}

---Messages that follow each other within this time are shown together.
local TOGETHER_MS = 500

---@alias perseus.Message { text: string, group?: string }

local queued = {} ---@type perseus.Message[]
local recent = { messages = {}, time = 0 }
local is_due = false
local keys = vim.api.nvim_create_namespace("perseus.message")

---Without a screen, or with a plugin that draws the messages, nothing asks for Enter.
---@return boolean
function M.can_block()
  local uis = vim.api.nvim_list_uis()
  return #uis > 0
    and not uis[1].ext_messages
    and not (package.loaded["noice.ui"] or package.loaded["vim._core.ui2"] or package.loaded["vim._extui"])
end

---Whether no plugin has replaced a function such as `vim.notify`.
---@param callable any
---@return boolean
function M.is_builtin(callable)
  local source = type(callable) == "function" and debug.getinfo(callable, "S").source or ""
  -- From 0.12 on, Neovim's own Lua is built in without its names.
  return (source:find("vim/_") or source:find("[@/\\]vim[/\\]ui%.lua$") or source:find("^=?%?$")) ~= nil
end

---@param text string
---@return boolean
local function fits(text)
  return vim.o.cmdheight > 0 and vim.fn.strdisplaywidth(text) <= vim.v.echospace
end

---Without a command line, even an empty message asks for Enter.
---@return string command
local function clearing()
  return vim.o.cmdheight > 0 and "redraw | echo ''" or "redraw"
end

function M.clear()
  vim.cmd(clearing())
end

---@return integer cells
local function room()
  return math.max(vim.v.echospace, 10)
end

---For `:messages` alone, in lines that fit. Neovim's own cutting of a wide one cannot be relied on: it
---needs `T` in 'shortmess', and is off from a prompt until Neovim is next idle.
---@param message { text: string }
local function record(message)
  for _, line in ipairs(require("perseus.ui.page").wrap(message.text, room(), #message.text)) do
    vim.g.perseus_message = line
    vim.cmd("echomsg g:perseus_message | " .. clearing())
  end
  vim.g.perseus_message = nil
end

local function flush()
  -- A redraw would wipe out a prompt.
  if vim.fn.mode():find("^[cr]") then
    return vim.defer_fn(flush, 100)
  end
  local messages = queued
  local shown = vim.list_extend(vim.uv.now() - recent.time < TOGETHER_MS and recent.messages or {}, messages)
  queued, recent, is_due = {}, { messages = shown, time = vim.uv.now() }, false
  vim.on_key(function()
    recent.messages = {}
    vim.on_key(nil, keys)
  end, keys)
  vim.cmd.redraw()
  if #shown == 1 and fits(shown[1].text) then
    return vim.api.nvim_echo({ { shown[1].text, shown[1].group } }, true, {})
  end
  vim.tbl_map(record, messages)
  require("perseus.ui.float").remark(shown)
end

---@param message perseus.Message
function M.show(message)
  table.insert(queued, message)
  if not is_due then
    is_due = true
    vim.schedule(flush)
  end
end

---One line, cut to fit, at once, so that `:silent` applies. A later one takes its place.
---@param text string
---@param in_history boolean
function M.echo(text, in_history)
  local line = require("perseus.ui.winbar").shorten((text:gsub("%c+", " ")), room())
  if M.can_block() and vim.o.cmdheight == 0 then
    return in_history and record({ text = line })
  elseif M.can_block() then
    vim.cmd.redraw()
  end
  vim.api.nvim_echo({ { line } }, in_history, {})
end

return M
