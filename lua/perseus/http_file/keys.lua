-- The keys that the option http_files sets.
local buffer = require("perseus.buffer")
local keys = require("perseus.keys")

local M = {}

local OMNIFUNC = "v:lua.require'perseus.request.lookup'.omnifunc"

---For each buffer with keys; while the toggle key is mapped, what gives it back.
local states = {} ---@type table<integer, { give_back?: function }>

---Maps the toggle key only on a line that it can toggle, since Space is often a leader.
---@param buf integer
function M.follow_cursor(buf)
  local state = states[buf]
  if not state or buf ~= vim.api.nvim_get_current_buf() then
    return
  end
  local analysis = require("perseus.request.analysis").latest(buf)
  local is_wanted = vim.list_contains(analysis and analysis.switches or {}, vim.fn.line(".") - 1)
  if is_wanted and not state.give_back then
    state.give_back = keys.borrow("http", "toggle", buf)
  elseif not is_wanted and state.give_back then
    state.give_back()
    state.give_back = nil
  end
end

---@param buf integer
function M.attach(buf)
  states[buf] = {}
  keys.attach("http", buf)
  if vim.list_contains({ "", "v:lua.vim.lsp.omnifunc" }, vim.bo[buf].omnifunc) then
    vim.bo[buf].omnifunc = OMNIFUNC
  end
  M.follow_cursor(buf)
end

---@param buf integer
function M.detach(buf)
  local state = states[buf]
  states[buf] = nil
  if state then
    if state.give_back then
      state.give_back()
    end
    keys.detach("http", buf)
    if vim.bo[buf].omnifunc == OMNIFUNC then
      vim.bo[buf].omnifunc = ""
    end
  end
end

---@param buf integer
---@return boolean
function M.are_set(buf)
  return states[buf] ~= nil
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
