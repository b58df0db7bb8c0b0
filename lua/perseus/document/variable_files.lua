-- The editor's side of the host writing a variable into a file that may be open.
local buffer = require("perseus.buffer")

local M = {}

---The buffers with unsaved edits. The host does not write their files.
---@return { path?: string, ref?: string }[]?
function M.list_unsaved()
  local found = {}
  for _, info in ipairs(vim.fn.getbufinfo({ bufmodified = 1 })) do
    local document = buffer.document(info.bufnr)
    if document then
      table.insert(found, { ref = document.ref })
    elseif info.name ~= "" and vim.bo[info.bufnr].buftype == "" then
      table.insert(found, { path = info.name })
    end
  end
  return #found > 0 and found or nil
end

---Reloads the windows that show a file of this name, if it has changed. Its folder may be reached by a link.
---@param name string
function M.reload(name)
  for _, win in ipairs(vim.api.nvim_list_wins()) do
    local path = vim.api.nvim_buf_get_name(vim.api.nvim_win_get_buf(win))
    if vim.fs.basename(path) == name then
      require("perseus.document.sync").reload_plain(path)
    end
  end
end

return M
