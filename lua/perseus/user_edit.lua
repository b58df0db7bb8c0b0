-- Tells the host when the user saves a request file or a script, so that their edit stays trusted.
local M = {}

local MAX_BYTES = 1024 * 1024

---Lets the host store the inactive bodies and what the user's edits allow. A failure does not stop the write.
---@param buf integer
---@param path string
function M.notify_saving(buf, path)
  local host = require("perseus.host")
  if host.is_running() then
    host.wait("file.saving", require("perseus.buffer").params(buf, { path = path }), 2000)
  end
end

---@param buf integer
---@param path string
function M.before_write(buf, path)
  local host, stat = require("perseus.host"), vim.uv.fs_stat(path)
  if not (host.is_running() and vim.bo[buf].modified and path == vim.api.nvim_buf_get_name(buf)) then
    return
  end
  if not path:match("js$") then
    return M.notify_saving(buf, path)
  end
  if not (stat and stat.type == "file" and stat.size <= MAX_BYTES) then
    return
  end
  local is_read, lines = pcall(vim.fn.readfile, path)
  if not is_read then
    return
  end
  -- Wait until after the write, since a formatter may still change the text.
  vim.api.nvim_create_autocmd("BufWritePost", {
    group = vim.api.nvim_create_augroup("perseus.user_edit", {}),
    buffer = buf,
    once = true,
    callback = function()
      host.call("script.saved", { path = path, cwd = vim.fn.getcwd(), before = table.concat(lines, "\n") })
    end,
  })
end

return M
