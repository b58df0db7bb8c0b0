-- `send()` and `response()` of the Lua API.
local buffer = require("perseus.buffer")
local host = require("perseus.host")
local sender = require("perseus.response.send")

local M = {}

---@class perseus.SendOptions
---@field text? string
---@field uri? string
---@field buf? integer 0 is the current buffer.
---@field line? integer From 1. The default is the buffer's cursor.
---@field variables? perseus.Variables
---@field show? boolean The default is true.

---@class (exact) perseus.Response
---@field status integer
---@field headers { name: string, value: string }[]
---@field body string
---@field ms integer

local TYPES =
  { text = "string", uri = "string", buf = "number", line = "number", variables = "table", show = "boolean" }

---@param buf integer
---@param line integer?
---@return string? problem
local function check_buffer(buf, line)
  if buf % 1 ~= 0 or buf < 0 or not vim.api.nvim_buf_is_loaded(buf) then
    return ("buf %s is not a loaded buffer."):format(buf)
  end
  local count = vim.api.nvim_buf_line_count(buf)
  -- A buffer that is still being read has no lines yet.
  local is_loading = buffer.is_perseus_uri(buf) and not buffer.document(buf)
  if line and not is_loading and (line % 1 ~= 0 or line < 1 or line > count) then
    return ("line must be from 1 to %d, not %s."):format(count, line)
  end
end

---@param options any
---@param callback any
---@return string? problem
function M.check(options, callback)
  if type(options) ~= "table" then
    return 'give a table, such as { text = "GET https://example.com" }.'
  elseif callback ~= nil and not vim.is_callable(callback) then
    return ("the callback must be a function, not a %s."):format(type(callback))
  end
  for name, value in pairs(options) do
    if not TYPES[name] then
      return ("%s is unknown. Choose from: buf, line, show, text, uri, variables."):format(name)
    elseif type(value) ~= TYPES[name] then
      return ("%s must be a %s, not a %s."):format(name, TYPES[name], type(value))
    end
  end
  if (options.text and 1 or 0) + (options.uri and 1 or 0) + (options.buf and 1 or 0) ~= 1 then
    return "give exactly one of text, uri and buf."
  elseif options.line and not options.buf then
    return "line needs buf."
  end
  return options.buf and check_buffer(options.buf, options.line)
    or require("perseus.config").check_variables(options.variables or {})
end

---@param response table? As the host gives it.
---@return perseus.Response?
local function decode_body(response)
  return response and vim.tbl_extend("force", response, { body = vim.base64.decode(response.body) })
end

---@param buf integer
---@return integer line From 1.
local function cursor_line(buf)
  local win = buf == vim.api.nvim_get_current_buf() and vim.api.nvim_get_current_win()
    or vim.fn.win_findbuf(buf)[1]
  return win and vim.api.nvim_win_get_cursor(win)[1] or math.max(vim.fn.getbufinfo(buf)[1].lnum, 1)
end

---@param options perseus.SendOptions
---@param callback? fun(err: string?, response: perseus.Response?)
function M.send(options, callback)
  local how = { variables = options.variables, is_hidden = options.show == false } ---@type perseus.SendSettings
  local function fail(message)
    if callback then
      vim.schedule(function()
        callback(message, nil)
      end)
    end
    if not (callback and how.is_hidden) then
      require("perseus.ui.notify").error(message)
    end
  end
  how.on_outcome = (callback or how.is_hidden)
    and vim.schedule_wrap(function(outcome)
      if callback then
        callback(outcome.problem, decode_body(outcome.response))
      elseif outcome.problem then
        fail(outcome.problem)
      end
    end)

  local cwd = vim.fn.getcwd()
  local buf = options.buf == 0 and vim.api.nvim_get_current_buf()
    or options.buf
    or options.uri and require("perseus.document.name").find(options.uri)
  if options.text then
    local params =
      { cwd = cwd, text = options.text, line = 0, foreign = "send()", excerpt = { isAll = true } }
    return sender.start({ params = params }, how)
  elseif not buf then
    return host.call("send.stored", { cwd = cwd, uri = options.uri }, function(err, stored)
      if err then
        return fail(err.message)
      end
      sender.start(
        { params = vim.tbl_extend("force", stored, { cwd = cwd }), name = stored.uri or stored.path },
        how
      )
    end)
  end
  local line = options.line or cursor_line(buf)
  local function proceed(loaded, err)
    local source = not err and require("perseus.response.source").describe(loaded, line - 1)
    if not source then
      return fail(err and err.message or ("Buffer %d holds no request."):format(buf))
    end
    sender.start(source, how)
  end
  buffer.when_loaded(buf, proceed, function()
    fail(("Buffer %d was closed before it was read."):format(buf))
  end)
end

---@return perseus.Response?
---@return string? err
function M.response()
  local view = require("perseus.response.view")
  local entry = view.shown and view.shown.entry
  if not entry then
    return nil
  end
  local result, err = host.wait("response.lua", entry, 30000)
  if err then
    return nil, err.message
  end
  return decode_body(result.response)
end

return M
