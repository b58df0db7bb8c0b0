-- Opening the explorer.
local buffer = require("perseus.buffer")
local host = require("perseus.host")
local paths = require("perseus.paths")
local pick = require("perseus.explorer.pick")
local window = require("perseus.ui.window")

local M = {}

local SIDEBAR_WIDTH = 40

---@param file string
---@param mods? table
---@param item? string The URI to put the cursor on. The default is the item that `file` names.
local function show(file, mods, item)
  host.request("collection.uri", { file = file }, function(found)
    local open = window.find(vim.fn.bufadd(found.uri))
    if open and not window.asks_for_split(mods) then
      vim.api.nvim_set_current_win(open)
    elseif not window.edit(found.uri, mods) then
      return
    elseif mods and mods.vertical then
      vim.api.nvim_win_set_width(0, math.min(SIDEBAR_WIDTH, math.floor(vim.o.columns / 2)))
      window.set_options(0, { winfixwidth = true })
    end
    local buf = vim.api.nvim_get_current_buf()
    buffer.when_loaded(buf, function(_, err)
      if (item or found.item) and not err then
        require("perseus.explorer.view").go_to(buf, item or found.item)
      end
    end)
  end)
end

---@param argument string
---@param mods table
---@param show_file fun(file: string)
local function open_path(argument, mods, show_file)
  local file = paths.absolute(argument)
  if paths.is_url(file) then
    show_file(file)
  elseif
    vim.endswith(file, ".perseus")
    or (paths.is_http(file) or paths.is_request_yaml(file)) and not vim.uv.fs_stat(file)
  then
    window.edit(file, mods)
  elseif vim.uv.fs_stat(file) then
    show_file(file)
  else
    pick.offer_to_create(
      paths.short(file) .. " does not exist.",
      paths.absolute_keeping_slash(argument),
      show_file
    )
  end
end

---@param invocation perseus.Invocation
function M.open(invocation)
  local function show_file(file)
    show(file, invocation.mods)
  end
  local name = vim.api.nvim_buf_get_name(0)
  if
    not invocation.argument
    and buffer.is_request_yaml(vim.api.nvim_get_current_buf())
    and vim.uv.fs_stat(name)
  then
    return show_file(name)
  elseif not invocation.argument then
    return pick.collection(buffer.current_context(), show_file)
  end
  pick.server(invocation.argument, true, show_file, function()
    open_path(invocation.argument, invocation.mods, show_file)
  end)
end

---Goes from a stored item to its line in the explorer.
---@return false?
function M.reveal()
  local document = buffer.document(vim.api.nvim_get_current_buf())
  if not document or document.documentKind == "environment" then
    return false
  end
  show(document.file, nil, document.uri)
end

return M
