local M = {}

---The plugin's own folder.
M.root = vim.fn.fnamemodify(debug.getinfo(1, "S").source:sub(2), ":p:h:h:h")

---A path as typed. `expand()` is not used, since it would run backticks.
---@param path string
---@return string
function M.absolute(path)
  return vim.fs.normalize(vim.fn.fnamemodify(path, ":p"), { expand_env = false })
end

---@param path string
---@return string
function M.short(path)
  return vim.fn.fnamemodify(path, ":~:.")
end

---@param path string
---@return boolean
function M.is_http(path)
  return vim.list_contains({ "http", "rest" }, vim.fn.fnamemodify(path, ":e"):lower())
end

return M
