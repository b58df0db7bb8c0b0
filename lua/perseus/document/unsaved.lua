-- The state files that hold unsaved requests. Lua writes them itself, since the host may be what has died.
local M = {}

local VERSION = 1
local PRIVATE_FOLDER = tonumber("700", 8)

---@class (exact) perseus.Unsaved
---@field version? integer
---@field path? string Its state file.
---@field time? integer
---@field cwd string
---@field text string
---@field notes? perseus.RowNote[] The rows' descriptions, which are not in `text`.
---@field inactiveBodies? string As JSON.
---@field document? perseus.Document A scratch request has none.

---@return string
local function folder()
  return vim.fs.joinpath(vim.fn.stdpath("state"), "perseus", "unsaved")
end

---Includes the time, since a later Neovim may get the same process id.
local prefix = ("%d-%d"):format(os.time(), vim.uv.os_getpid())

---@param buf integer
---@return string
local function path_of(buf)
  return vim.fs.joinpath(folder(), ("%s-%d.json"):format(prefix, buf))
end

---Replaces the buffer's file in one step.
---@param buf integer
---@param unsaved perseus.Unsaved
---@return string? problem
function M.write(buf, unsaved)
  local json = vim.json.encode(vim.tbl_extend("force", unsaved, { version = VERSION, time = os.time() }))
  pcall(vim.fn.mkdir, folder(), "p", PRIVATE_FOLDER)
  return require("perseus.replace_file")(path_of(buf), json)
end

---@param buf integer
function M.remove(buf)
  vim.uv.fs_unlink(path_of(buf))
end

---@param path string
---@return perseus.Unsaved? unsaved Nil if the file is damaged, or from a newer Perseus.
local function read(path)
  local is_read, unsaved = pcall(function()
    return vim.json.decode(table.concat(vim.fn.readfile(path), "\n"))
  end)
  local is_valid = is_read
    and type(unsaved) == "table"
    and unsaved.version == VERSION
    and type(unsaved.text) == "string"
    and type(unsaved.cwd) == "string"
    and type(unsaved.time) == "number"
  return is_valid and vim.tbl_extend("force", unsaved, { path = path }) or nil
end

---@param started integer
---@param pid integer
---@return boolean
local function is_running(started, pid)
  return started > os.time() - vim.uv.uptime() - 1 and pid ~= vim.uv.os_getpid() and vim.uv.kill(pid, 0) == 0
end

---The unsaved requests of Neovim processes that have ended, newest first.
---@return perseus.Unsaved[]
function M.left_behind()
  local found = {}
  for name in vim.fs.dir(folder()) do
    local started, pid = name:match("^(%d+)%-(%d+)%-%d+%.json$")
    if
      started
      and not vim.startswith(name, prefix .. "-")
      and not is_running(tonumber(started), tonumber(pid))
    then
      found[#found + 1] = read(vim.fs.joinpath(folder(), name))
    end
  end
  table.sort(found, function(one, other)
    return one.time > other.time
  end)
  return found
end

return M
