-- The public Lua API; see :help perseus-lua.
local M = {}

---Changes options. This call is optional, and starts nothing unless `http_files` is set.
---@param options? perseus.UserConfig
function M.setup(options)
  require("perseus.config").set(options)
  if package.loaded["perseus.http_file"] then
    require("perseus.http_file").update_all()
  end
end

---Lists a collection's requests in file order. `:edit` on a `uri` opens that request.
---@param file string
---@param callback fun(err: string?, list: { name: string, method: string, url: string, uri: string }[]?)
function M.requests(file, callback)
  if type(file) ~= "string" or type(callback) ~= "function" then
    error("perseus.requests takes a file name and a function", 2)
  end
  local params = { file = require("perseus.paths").absolute(file) }
  require("perseus.host").call("collection.tree", params, function(err, tree)
    if err then
      return callback(err.message, nil)
    end
    local list = {}
    for _, node in ipairs(tree.nodes) do
      if node.kind == "request" then
        table.insert(list, { name = node.name, method = node.method, url = node.url, uri = node.uri })
      end
    end
    callback(nil, list)
  end)
end

---Sends a request. `callback` runs exactly once, and never before this returns.
---@param options perseus.SendOptions
---@param callback? fun(err: string?, response: perseus.Response?)
function M.send(options, callback)
  local api = require("perseus.api")
  local problem = api.check(options, callback)
  if problem then
    error("perseus.send: " .. problem, 2)
  end
  api.send(options, callback)
end

---The displayed response, or nil if there is none.
---@return perseus.Response?
---@return string? err Why its body cannot be given.
function M.response()
  return require("perseus.api").response()
end

---Like `vim.fn.bufnr()`, but only a whole URI matches. URIs of earlier releases work too.
---@param uri string
---@return integer buf -1 if the request has no loaded buffer.
function M.bufnr(uri)
  return require("perseus.document.name").find(uri) or -1
end

---The environment and any running send or run, for a status line. It starts nothing, and never waits.
---@return string
function M.status()
  local status = package.loaded["perseus.status"]
  return type(status) == "table" and status.text() or ""
end

return M
