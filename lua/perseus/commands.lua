-- The subcommands of :Perseus.
local notify = require("perseus.ui.notify")

local M = {}

---@class (exact) perseus.Invocation
---@field argument? string The text after the subcommand.
---@field bang boolean
---@field mods table As in `nvim_cmd`.
---@field range? [integer, integer]

---@class (exact) perseus.Subcommand
---@field run string `module.function` under `perseus`, which takes a `perseus.Invocation`.
---@field complete? fun(typed: string): string[] Present if it takes an argument.

---@param words string[]
---@return fun(typed: string): string[]
local function one_of(words)
  return function(typed)
    return vim.tbl_filter(function(word)
      return vim.startswith(word:lower(), typed:lower())
    end, words)
  end
end

---@param typed string
---@return string[]
local function files(typed)
  return typed:find("`") and {} or vim.fn.getcompletion(typed, "file")
end

---@param typed string
---@return string[]
local function environments(typed)
  return one_of(require("perseus.environment").names())(typed)
end

---@param typed string
---@return string[]
local function requests(typed)
  return one_of(require("perseus.explorer.find").titles())(typed)
end

---@param typed string
---@return string[]
local function body_types(typed)
  local found = require("perseus.host").wait("edit.mode_names", { cwd = vim.fn.getcwd() }, 2000)
  return one_of(found and found.names or {})(typed)
end

local free_text = one_of({})

---@type table<string, perseus.Subcommand>
M.subcommands = {
  assert = { run = "response.checks.assert" },
  attach = { run = "request.files.attach", complete = files },
  body = { run = "request.body_menu.choose", complete = body_types },
  build = { run = "host.install.build" },
  cancel = { run = "response.send.cancel" },
  capture = { run = "response.checks.capture", complete = free_text },
  clear = {
    run = "project.clear",
    complete = one_of({ "cookies", "values", "history", "tokens", "trust", "servers" }),
  },
  convert = {
    run = "convert.convert",
    complete = function(typed)
      return require("perseus.convert").complete(typed)
    end,
  },
  cookies = { run = "project.cookies", complete = one_of({ "clear" }) },
  curl = { run = "curl.copy", complete = free_text },
  diff = { run = "response.history.diff" },
  env = { run = "environment.select", complete = environments },
  ["env-edit"] = { run = "environment.edit", complete = environments },
  example = { run = "response.actions.store_example", complete = free_text },
  fill = { run = "request.edit.fill" },
  filter = { run = "response.filter.set", complete = free_text },
  find = { run = "explorer.find.find", complete = requests },
  format = { run = "request.edit.format" },
  ["git-setup"] = { run = "project.git_setup" },
  history = { run = "response.history.pick" },
  new = { run = "document.scratch.new" },
  open = { run = "explorer.open", complete = files },
  paste = { run = "curl.paste", complete = free_text },
  preview = { run = "request.lookup.preview" },
  recover = { run = "document.recovery.recover" },
  resend = { run = "response.resend.resend" },
  run = { run = "run.start", complete = files },
  save = { run = "document.save_as.save", complete = free_text },
  schema = { run = "request.schema.show" },
  script = { run = "document.read.open_script", complete = one_of({ "pre", "test" }) },
  send = { run = "response.send.send" },
  values = { run = "project.values", complete = one_of({ "clear" }) },
  write = { run = "response.actions.save", complete = files },
}

---@return string[]
local function names()
  local list = vim.tbl_keys(M.subcommands)
  table.sort(list)
  return list
end

---@param command table The argument of a user command's callback.
function M.run(command)
  local name, argument = vim.trim(command.args):match("^(%S*)%s*(.*)$")
  local subcommand = M.subcommands[name == "" and "open" or name]
  if not subcommand then
    return notify.error(
      ('Unknown subcommand "%s". Choose from: %s.'):format(name, table.concat(names(), ", "))
    )
  elseif argument ~= "" and not subcommand.complete then
    return notify.error((":Perseus %s takes no argument."):format(name))
  end
  if subcommand.complete == files then
    argument = argument == "%" and vim.api.nvim_buf_get_name(0) or require("perseus.paths").unescape(argument)
  end
  local module, handler = subcommand.run:match("^(.*)%.(.*)$")
  require("perseus." .. module)[handler]({
    argument = argument ~= "" and argument or nil,
    bang = command.bang,
    mods = command.smods,
    range = command.range > 0 and { command.line1, command.line2 } or nil,
  })
end

---@param lead string The word before the cursor.
---@param line string The command line up to the cursor.
---@return string[]
function M.complete(lead, line)
  local name, typed = line:match("Perseus!?%s+(%S+)%s+(.*)$")
  if not name then
    return one_of(names())(lead)
  end
  local complete = vim.tbl_get(M.subcommands, name, "complete") or free_text
  -- An argument may hold spaces, but Neovim replaces only its last word.
  return vim.tbl_map(function(match)
    return match:sub(#typed - #lead + 1)
  end, complete(typed))
end

return M
