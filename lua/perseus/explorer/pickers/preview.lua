-- Fills a picker's preview buffer with a request.
local host = require("perseus.host")

local M = {}

local is_loading = false
---Only the newest preview waits to be loaded, so that moving fast through a list does not queue up calls.
local wanted ---@type { buf: integer, uri: string }?

---Sets 'syntax' and not 'filetype', so that no language server or key is attached.
---@param buf integer
---@param preview { lines: string[], body?: table }
local function fill(buf, preview)
  vim.bo[buf].modifiable = true
  vim.api.nvim_buf_set_lines(buf, 0, -1, false, preview.lines)
  vim.bo[buf].modifiable = false
  vim.b[buf].perseus_body = preview.body
  vim.bo[buf].syntax = "perseus"
end

local function load_wanted()
  if is_loading or not wanted then
    return
  end
  local current = wanted
  is_loading, wanted = true, nil
  host.call("request.preview", { uri = current.uri }, function(err, preview)
    is_loading = false
    load_wanted()
    if vim.api.nvim_buf_is_valid(current.buf) then
      fill(current.buf, err and { lines = vim.split("# " .. err.message, "\n") } or preview)
    end
  end)
end

---@param buf integer A new scratch buffer, used for this request only.
---@param found perseus.RequestMatch
function M.show(buf, found)
  wanted = { buf = buf, uri = found.uri }
  load_wanted()
end

return M
