-- Remembers the last request that was sent and shown, and sends it again with its current text.
local buffer = require("perseus.buffer")
local host = require("perseus.host")
local notify = require("perseus.ui.notify")
local sources = require("perseus.response.source")

local M = {}

local namespace = vim.api.nvim_create_namespace("perseus.resend")

---@class (exact) perseus.LastSend
---@field source perseus.Source
---@field variables? perseus.Variables
---@field mark? integer An extmark on the lines that were sent.

local last ---@type perseus.LastSend?

---@param source perseus.Source
---@return boolean
local function is_loaded(source)
  return source.buf ~= nil and vim.api.nvim_buf_is_loaded(source.buf)
end

---@param source perseus.Source
---@param variables? perseus.Variables
---@return fun() undo For a send that turns out to have no request.
function M.remember(source, variables)
  local before, this = last, { source = source, variables = variables }
  if before and before.mark and is_loaded(before.source) then
    vim.api.nvim_buf_del_extmark(before.source.buf, namespace, before.mark)
  end
  if is_loaded(source) then
    local range = vim.tbl_get(source.params, "excerpt", "range") or { source.params.line, source.params.line }
    -- It includes the last line break, so that `cc` keeps it and `dd` does not.
    local options = { end_row = range[2] + 1, end_col = 0, invalidate = true, strict = false }
    this.mark = vim.api.nvim_buf_set_extmark(source.buf, namespace, range[1], 0, options)
  end
  last = this
  return function()
    last = last == this and before or last
  end
end

---@param sent perseus.LastSend
---@return [integer, integer]?
local function marked_lines(sent)
  local found = sent.mark
    and is_loaded(sent.source)
    and vim.api.nvim_buf_get_extmark_by_id(sent.source.buf, namespace, sent.mark, { details = true })
  if not (found and found[1]) or found[3].invalid then
    return nil
  end
  local details = found[3]
  local end_row = details.end_col == 0 and details.end_row - 1 or details.end_row
  return end_row and end_row >= found[1] and { found[1], end_row } or nil
end

---Its own buffer, or one in which it was opened again.
---@param source perseus.Source
---@return integer?
local function find_buffer(source)
  if is_loaded(source) then
    return source.buf
  end
  -- A scratch buffer's name is given to the next one.
  if source.params.ref or source.params.path then
    return vim.iter(buffer.list_loaded()):find(function(buf)
      return vim.api.nvim_buf_get_name(buf) == (source.name or "")
    end)
  end
end

---@param sent perseus.LastSend
---@param current? perseus.Source What its buffer holds. Without it, the host reads the file.
local function find_and_send(sent, current)
  local before = sent.source
  local params = vim.tbl_extend(
    "force",
    before.params,
    { now = current and current.params.text, mark = marked_lines(sent) }
  )
  host.request("send.again", params, function(found)
    local source = current
      or { name = before.name, params = vim.tbl_extend("force", before.params, found.stored) }
    source.params.line = found.line
    if found.range then
      source.params.excerpt = vim.tbl_extend("force", source.params.excerpt, { range = found.range })
    end
    require("perseus.response.send").send_or_reuse_socket(
      source,
      { variables = sent.variables, asks_for_credentials = true }
    )
  end)
end

function M.resend()
  local sent = last
  if not sent then
    return notify.error("Nothing has been sent yet. Send a request with :PerseusSend first.")
  end
  local before, buf = sent.source, find_buffer(sent.source)
  if not buf and (before.params.ref or before.params.path) then
    return find_and_send(sent)
  elseif not buf then
    -- A text from Lua, or of a closed buffer without a file, stays as it was.
    return require("perseus.response.send").start({ params = before.params }, { variables = sent.variables })
  end
  buffer.when_loaded(buf, function(loaded, err)
    local current = not err and sources.describe(loaded, 0, vim.tbl_get(before.params, "excerpt", "range"))
    if not current then
      return notify.error(err and err.message or "The last request's buffer no longer holds a request.")
    end
    find_and_send(sent, current)
  end)
end

return M
