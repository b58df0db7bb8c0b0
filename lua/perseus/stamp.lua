-- A file's stamp: a string that changes whenever the file does.
local M = {}

---@param stat uv.fs_stat.result?
---@return string
function M.from(stat)
  return stat and table.concat({ stat.ino, stat.size, stat.ctime.sec, stat.ctime.nsec }, ":") or "missing"
end

---@param path string
---@return string
function M.of(path)
  return M.from(vim.uv.fs_stat(path))
end

return M
