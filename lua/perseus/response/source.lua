-- Describes to the host where a request to send is.
local buffer = require("perseus.buffer")

local M = {}

---@class (exact) perseus.Source
---@field params table For the host's method `send`.
---@field buf? integer
---@field name? string The URI or file, by which its buffer is found again.

local MARKDOWN = { "markdown", "mdx", "pandoc", "quarto", "rmd", "vimwiki" }

---@param buf integer
---@return boolean
function M.is_markdown(buf)
  return vim.list_contains(MARKDOWN, vim.bo[buf].filetype:match("^[^.]*"))
end

---Like `buffer.context`, for a buffer that holds no request.
---@param buf integer
---@return table
local function origin_of_text(buf)
  local name, is_foreign = vim.api.nvim_buf_get_name(buf), buffer.is_foreign(buf)
  local is_file = name ~= "" and not is_foreign
  return {
    cwd = vim.fn.getcwd(),
    path = is_file and name or nil,
    foreign = is_foreign and (name ~= "" and name or "A buffer") or nil,
    -- Without a stamp, the file may have changed since it was read.
    untyped = is_file
      and (
        vim.b[buf].perseus_read_stamp == nil and vim.uv.fs_stat(name) ~= nil or buffer.has_no_user_edits(buf)
      ),
  }
end

---Returns nil if there can be no request there.
---@param buf integer
---@param line integer From 0.
---@param range? [integer, integer] The first and last line, from 0.
---@return perseus.Source?
function M.describe(buf, line, range)
  if not vim.api.nvim_buf_is_loaded(buf) then
    return nil
  end
  local params
  if buffer.holds_request(buf) or buffer.is_request_yaml(buf) and not range then
    require("perseus.http_file").use(buf)
    params = buffer.params(buf, { excerpt = range and { range = range, isInRequest = true } })
  elseif range or M.is_markdown(buf) then
    params = origin_of_text(buf)
    params.text, params.excerpt = buffer.text(buf), { range = range, isAll = false }
  else
    return nil
  end
  params.line = line
  return { buf = buf, name = vim.api.nvim_buf_get_name(buf), params = params }
end

return M
