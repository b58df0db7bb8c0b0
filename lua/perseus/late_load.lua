-- Sets up the buffers that were opened before a plugin manager loaded Perseus.
local buffer = require("perseus.buffer")

local M = {}

local MAX_COMPARED_BYTES = 1024 ^ 2
local READ_WAIT_MS = 5000

---The file may have changed since it was read, so its stamp is recorded only if the buffer still equals it.
---@param buf integer
---@param name string
local function record_stamp(buf, name)
  local stat = vim.uv.fs_stat(name)
  if not (stat and stat.type == "file") then
    return
  end
  local is_same = stat.size <= MAX_COMPARED_BYTES
    and vim.fn.filereadable(name) == 1
    and table.concat(vim.fn.readfile(name), "\n") == buffer.text(buf)
  vim.b[buf].perseus_read_stamp = is_same and require("perseus.stamp").from(stat) or "unknown"
end

---lazy.nvim's `keys` load a plugin from an <expr> map, where no text may change.
---@return boolean
local function is_locked()
  return not pcall(vim.api.nvim_set_current_win, vim.api.nvim_get_current_win())
end

---The command that loaded Perseus comes next, and needs the text.
---@param buf integer
local function read_now(buf)
  vim.api.nvim_buf_call(buf, function()
    require("perseus.document.read").read(buf)
  end)
  local call = buffer.state(buf).last_load
  if call then
    require("perseus.host").await(call, READ_WAIT_MS)
  end
end

---A send that starts before the read waits for it, as it does for any buffer that is being read.
---@param buf integer
local function read_later(buf)
  local state, callbacks = buffer.state(buf), {}
  state.load_callbacks = callbacks
  vim.schedule(function()
    state.load_callbacks = nil
    if vim.api.nvim_buf_is_loaded(buf) then
      read_now(buf)
    end
    for _, action in ipairs(callbacks) do
      buffer.when_loaded(buf, action)
    end
  end)
end

---@param buf integer
local function set_up(buf)
  local name = vim.api.nvim_buf_get_name(buf)
  if not buffer.is_perseus_uri(buf) then
    record_stamp(buf, name)
    return name:find("%.perseus$") and require("perseus.request").open(buf)
  elseif not vim.bo[buf].modified then
    local read = is_locked() and read_later or read_now
    read(buf)
  end
end

function M.set_up_buffers()
  for _, buf in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_is_loaded(buf) then
      set_up(buf)
    end
  end
  require("perseus.http_file").update_all()
end

return M
