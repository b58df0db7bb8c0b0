-- Shows messages without a "Press ENTER" prompt. Neovim asks after a wide message, after two in a row, and
-- after any if 'cmdheight' is 0. Adding `| redraw` to the same Ex command avoids that.
local M = {}

---Messages that follow each other within this time are shown together.
local TOGETHER_MS = 500

---@alias perseus.Message { text: string, group?: string }

local queued = {} ---@type perseus.Message[]
local recent = { messages = {}, time = 0 }
local is_due = false
local keys = vim.api.nvim_create_namespace("perseus.message")

---Whether Neovim may ask for Enter. It does not without a UI, or if a plugin draws the messages. No public
---function reports such a plugin, and if we miss one, the only cost is that our floating window shows.
---@return boolean
function M.has_hit_enter_prompt()
  local uis = vim.api.nvim_list_uis()
  return #uis > 0
    and not uis[1].ext_messages
    and not (package.loaded["noice.ui"] or package.loaded["vim._core.ui2"] or package.loaded["vim._extui"])
end

---Whether a function such as `vim.notify` is still Neovim's own. There is no public test, so this guesses
---from the source's name. A wrong guess costs at most a "Press ENTER" prompt.
---@param callable any
---@return boolean
function M.is_builtin(callable)
  local source = type(callable) == "function" and debug.getinfo(callable, "S").source or ""
  -- From 0.12 on, Neovim's built-in Lua has no source names.
  return (source:find("vim/_") or source:find("[@/\\]vim[/\\]ui%.lua$") or source:find("^=?%?$")) ~= nil
end

---@param text string
---@return boolean
local function fits(text)
  return vim.o.cmdheight > 0 and vim.fn.strdisplaywidth(text) <= vim.v.echospace
end

---Without a command line, even an empty message asks for Enter.
---@return string command
local function clear_command()
  return vim.o.cmdheight > 0 and "redraw | echo ''" or "redraw"
end

---Neovim's own prompts leave their text on screen, and the next message would ask for Enter.
function M.clear()
  vim.cmd(clear_command())
end

---@return integer cells
local function max_width()
  return math.max(vim.v.echospace, 10)
end

---Adds a message to `:messages` only, wrapped to fit. Neovim's own truncation is unreliable: it needs `T` in
---'shortmess', and is off after a prompt until Neovim is idle.
---@param message { text: string }
local function record(message)
  for _, line in ipairs(require("perseus.ui.page").wrap(message.text, max_width(), #message.text)) do
    vim.g.perseus_message = line
    vim.cmd("echomsg g:perseus_message | " .. clear_command())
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
  require("perseus.ui.float").show_messages(shown)
end

---@param message perseus.Message
function M.show(message)
  table.insert(queued, message)
  if not is_due then
    is_due = true
    vim.schedule(flush)
  end
end

---Shows one truncated line at once, so that `:silent` applies. A later line replaces it.
---@param text string
---@param in_history boolean
function M.echo(text, in_history)
  local line = require("perseus.ui.winbar").shorten((text:gsub("%c+", " ")), max_width())
  if M.has_hit_enter_prompt() and vim.o.cmdheight == 0 then
    return in_history and record({ text = line })
  elseif M.has_hit_enter_prompt() then
    vim.cmd.redraw()
  end
  vim.api.nvim_echo({ { line } }, in_history, {})
end

return M
