-- Choosing a collection or a folder.
local buffer = require("perseus.buffer")
local host = require("perseus.host")
local notify = require("perseus.ui.notify")
local prompt = require("perseus.ui.prompt")

local M = {}

---@param reason string
---@param file string
---@param on_file fun(file: string)
---@param request? function `host.request` or `host.request_blocking`.
function M.offer_to_create(reason, file, on_file, request)
  request = request or host.request
  prompt.confirm(reason, "Create " .. require("perseus.paths").short(file), function()
    request("collection.create", { cwd = vim.fn.getcwd(), file = file }, function()
      on_file(file)
    end)
  end)
end

---Asks only if the project has several collections, or none.
---@param context table
---@param on_file fun(file: string)
---@param request? function `host.request` or `host.request_blocking`.
function M.collection(context, on_file, request)
  request = request or host.request
  local function choose(found)
    if not found.withheld then
      return on_file(found.file)
    end
    host.request("collection.allow", vim.tbl_extend("force", context, { file = found.file }), function()
      on_file(found.file)
    end)
  end
  request("collection.discover", context, function(project)
    if #project.found == 0 then
      M.offer_to_create("This project has no collection yet.", project.suggested.file, on_file, request)
    elseif #project.found == 1 then
      choose(project.found[1])
    else
      prompt.select("Collection", project.found, function(found)
        return found.label
      end, choose)
    end
  end)
end

---Fetches the description if the argument is a server's address. :Perseus cancel stops that.
---@param argument string
---@param or_copy boolean Whether the last copy will do if the server is down.
---@param on_server fun(file: string)
---@param otherwise fun()
function M.server(argument, or_copy, on_server, otherwise)
  if not require("perseus.paths").may_be_server(argument) then
    return otherwise()
  end
  local params = buffer.current_context({ address = argument, orCopy = or_copy })
  local id = require("perseus.cancellable").call("server.open", params, function(err, server)
    if err then
      return (err.code == "cancelled" and notify.info or notify.error)(err.message)
    elseif not server.file then
      return otherwise()
    end
    notify.warn_all(server.notices)
    on_server(server.file)
  end)
  require("perseus.status").set_activity(id, "searching")
end

---Asks only if the collection has folders.
---@param tree perseus.Tree
---@param title string
---@param on_folder fun(order: integer)
function M.folder(tree, title, on_folder)
  local folders = {}
  for index, node in ipairs(tree.nodes) do
    if node.kind ~= "request" then
      table.insert(
        folders,
        { order = index - 1, label = index == 1 and node.title .. " (top level)" or node.trail }
      )
    end
  end
  if #folders == 1 then
    return on_folder(0)
  end
  prompt.select(title, folders, function(folder)
    return folder.label
  end, function(folder)
    on_folder(folder.order)
  end)
end

return M
