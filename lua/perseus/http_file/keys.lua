-- The keys that the option http_files sets.
local buffer = require("perseus.buffer")
local keys = require("perseus.keys")
local toggle_key = require("perseus.request.toggle_key")

local M = {}

local OMNIFUNC = "v:lua.require'perseus.request.lookup'.omnifunc"

local has_keys = {} ---@type table<integer, true>

---@param buf integer
function M.attach(buf)
  has_keys[buf] = true
  keys.attach("http", buf)
  toggle_key.attach("http", buf)
  if vim.list_contains({ "", "v:lua.vim.lsp.omnifunc" }, vim.bo[buf].omnifunc) then
    vim.bo[buf].omnifunc = OMNIFUNC
  end
end

---@param buf integer
function M.detach(buf)
  if has_keys[buf] then
    has_keys[buf] = nil
    toggle_key.detach(buf)
    keys.detach("http", buf)
    if vim.bo[buf].omnifunc == OMNIFUNC then
      vim.bo[buf].omnifunc = ""
    end
  end
end

---@param buf integer
---@return boolean
function M.are_set(buf)
  return has_keys[buf] ~= nil
end

---@param step 1|-1
local function go_to_request(step)
  local count, here = vim.v.count1, vim.fn.line(".") - 1
  local found, err =
    require("perseus.host").wait("file.requests", buffer.params(vim.api.nvim_get_current_buf()))
  if err then
    return require("perseus.ui.notify").error(err.message)
  end
  local ahead = vim.tbl_filter(function(line)
    return (line - here) * step > 0
  end, found.lines)
  if #ahead > 0 then
    count = math.min(count, #ahead)
    vim.cmd("normal! m'")
    vim.api.nvim_win_set_cursor(0, { ahead[step == 1 and count or #ahead + 1 - count] + 1, 0 })
    vim.cmd("normal! zv")
  end
end

function M.next_request()
  go_to_request(1)
end

function M.previous_request()
  go_to_request(-1)
end

return M
