-- A language server inside Neovim. It keeps no text: each request goes to the host with its buffer.
local analyses = require("perseus.request.analysis")
local edit = require("perseus.request.edit")
local host = require("perseus.host")

local M = {}

local METHOD_NOT_FOUND, SYNC_NONE = -32601, 0

---@type table<string, fun(argument: any)>
local COMMANDS = {
  ["perseus.finish"] = require("perseus.lsp.completion").finish,
  ["perseus.edit"] = function(action)
    require("perseus.lsp.actions").edit(action)
  end,
  ["perseus.define"] = function(action)
    require("perseus.lsp.actions").define(action)
  end,
}

local CAPABILITIES = {
  positionEncoding = "utf-8",
  textDocumentSync = { openClose = false, change = SYNC_NONE },
  completionProvider = { triggerCharacters = { "{", "$", '"', "[", "/", "?", "&", "=", "@", " ", "." } },
  hoverProvider = true,
  definitionProvider = true,
  documentSymbolProvider = true,
  codeActionProvider = { codeActionKinds = { "quickfix", "refactor.rewrite" } },
  executeCommandProvider = { commands = vim.tbl_keys(COMMANDS) },
}

local FORWARDED = { "codeAction", "completion", "definition", "documentSymbol", "hover" }

---Unnamed buffers share one URI, so the current buffer is tried first.
---@param uri string
---@return integer?
local function buffer_of(uri)
  return vim.iter({ vim.api.nvim_get_current_buf(), unpack(vim.api.nvim_list_bufs()) }):find(function(buf)
    return vim.api.nvim_buf_is_loaded(buf) and vim.uri_from_bufnr(buf) == uri
  end)
end

---@param method string
---@param params table
---@param reply fun(err: lsp.ResponseError?, result: any)
---@return integer? call
local function forward(method, params, reply)
  local buf = buffer_of(params.textDocument.uri)
  if not buf then
    return reply()
  end
  local position = params.position or params.range and params.range.start or { line = 0, character = 0 }
  local given = analyses.params(buf, {
    column = position.character,
    last = params.range and params.range["end"].line,
    trigger = vim.tbl_get(params, "context", "triggerCharacter"),
    only = vim.tbl_get(params, "context", "only"),
    indent = edit.indent(buf),
    uri = params.textDocument.uri,
    buf = buf,
    tick = vim.b[buf].changedtick,
  })
  given.line = position.line
  return host.call(method, given, function(err, answer)
    -- Completion would repeat the error at every key, and a diagnostic already shows it.
    if err and method ~= "textDocument/completion" then
      -- Neovim's own report of a server's error asks for Enter.
      require("perseus.ui.notify").error(err.message)
    end
    reply(nil, answer and answer.result)
  end)
end

---The `cmd` of vim.lsp.start().
---@param dispatchers vim.lsp.rpc.Dispatchers
---@return vim.lsp.rpc.PublicClient
function M.start(dispatchers)
  local server, last_id, is_closed = {}, 0, false
  local pending = {} ---@type table<integer, { call?: integer, on_end?: fun(id: integer) }>

  ---@param id integer
  ---@return boolean was_pending
  local function finish_request(id)
    local request = pending[id]
    pending[id] = nil
    if request and request.on_end then
      request.on_end(id)
    end
    return request ~= nil
  end

  function server.request(method, params, callback, on_end)
    if is_closed then
      return false
    end
    last_id = last_id + 1
    local id = last_id
    -- Answer at once, so that the client is ready when it starts, and does not delay the editor's exit.
    if method == "initialize" or method == "shutdown" then
      callback(nil, method == "initialize" and { capabilities = vim.deepcopy(CAPABILITIES) } or nil, id)
      return true, id
    end
    local request = { on_end = on_end }
    pending[id] = request
    -- Scheduled, since a handler may open a buffer and so call the host itself.
    local reply = vim.schedule_wrap(function(err, result)
      if finish_request(id) then
        callback(err, result, id)
      end
    end)
    if vim.list_contains(FORWARDED, method:match("^textDocument/(.*)")) then
      request.call = forward(method, params, reply)
    elseif method == "workspace/executeCommand" and COMMANDS[params.command] then
      COMMANDS[params.command](params.arguments[1])
      reply()
    else
      reply({ code = METHOD_NOT_FOUND, message = "Perseus does not answer " .. method })
    end
    return true, id
  end

  function server.notify(method, params)
    if method == "exit" then
      server.terminate()
    elseif method == "$/cancelRequest" and pending[params.id] then
      host.cancel(pending[params.id].call)
      finish_request(params.id)
    end
    return true
  end

  function server.is_closing()
    return is_closed
  end

  function server.terminate()
    if not is_closed then
      is_closed, pending = true, {}
      dispatchers.on_exit(0, 0)
    end
  end

  return server
end

return M
