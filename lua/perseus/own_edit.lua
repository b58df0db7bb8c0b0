-- Tells the host of the user's own edit of a request's file, or of a file that one may run as a script.
local M = {}

local MAX_BYTES = 1024 * 1024

---Call it before the buffer is written to `path`.
---@param buf integer
---@param path string
function M.writing(buf, path)
  local host, stat = require("perseus.host"), vim.uv.fs_stat(path)
  if not (host.is_running() and vim.bo[buf].modified and path == vim.api.nvim_buf_get_name(buf)) then
    return
  end
  if not path:match("js$") then
    host.wait("file.saving", require("perseus.buffer").params(buf, { path = path }), 2000)
    return
  end
  if not (stat and stat.type == "file" and stat.size <= MAX_BYTES) then
    return
  end
  local is_read, lines = pcall(vim.fn.readfile, path)
  if not is_read then
    return
  end
  -- Afterwards, since a formatter may yet change the text.
  vim.api.nvim_create_autocmd("BufWritePost", {
    group = vim.api.nvim_create_augroup("perseus.own_edit", {}),
    buffer = buf,
    once = true,
    callback = function()
      host.call("script.saved", { path = path, cwd = vim.fn.getcwd(), before = table.concat(lines, "\n") })
    end,
  })
end

return M
