local M = {}

---The plugin's own folder.
M.root = vim.fn.fnamemodify(debug.getinfo(1, "S").source:sub(2), ":p:h:h:h")

---One slash is enough, since tools that clean up paths drop the second. One letter is a Windows drive.
---@param text string
---@return boolean
function M.is_url(text)
  return text:match("^%a[%w+.-]+:/") ~= nil
end

---Whether the host should be asked if the text is a server's address. An existing file of that name wins.
---@param text string
---@return boolean
function M.may_be_server(text)
  return text:find(":") ~= nil and text:find("^[/~]") == nil and not vim.uv.fs_stat(text)
end

---Avoids `expand()`, which would run backticks. A URL is returned unchanged, for the host to refuse.
---@param path string
---@return string
function M.absolute(path)
  return M.is_url(path) and path or vim.fs.normalize(vim.fn.fnamemodify(path, ":p"), { expand_env = false })
end

---Like `absolute`, but keeps a trailing slash, which asks for a new folder.
---@param path string
---@return string
function M.absolute_keeping_slash(path)
  return M.absolute(path) .. (path:match("[/\\]$") and "/" or "")
end

---Removes the backslashes that completion puts into a path on the command line.
---@param typed string
---@return string
function M.unescape(typed)
  return (typed:gsub("\\([ %%#])", "%1"))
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

---Whether the path is that of a request in a collection that is a folder.
---@param path string
---@return boolean
function M.is_request_yaml(path)
  return path:lower():match("%.request%.ya?ml$") ~= nil
end

---The path with its links resolved and the disk's own case. The file need not exist.
---@param path string
---@return string
function M.real(path)
  if path == "" or M.is_url(path) then
    return path
  end
  local full = M.absolute(path)
  local real, folder = vim.uv.fs_realpath(full), vim.fs.dirname(full)
  if real or #folder >= #full then
    return vim.fs.normalize(real or full, { expand_env = false })
  end
  return vim.fs.joinpath(M.real(folder), vim.fs.basename(full))
end

---Whether two names lead to one file. Neovim and the host may spell its path differently.
---@param one string
---@param other string?
---@return boolean
function M.is_same(one, other)
  return one == other or other ~= nil and M.real(one) == M.real(other)
end

---@param path string
---@param container string A file or a folder.
---@return boolean
function M.is_within(path, container)
  return vim.startswith(vim.fs.normalize(path, { expand_env = false }) .. "/", M.absolute(container) .. "/")
    or vim.startswith(M.real(path) .. "/", M.real(container) .. "/")
end

return M
