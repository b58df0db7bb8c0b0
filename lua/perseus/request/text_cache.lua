-- Caches the text of a large request. Reading every line again would take most of a frame.
local M = {}

local LARGE_BYTES = 64 * 1024

---`head` and `tail` count the unchanged lines at each end.
local cache = {} ---@type table<integer, { text: string, head: number, tail: number }>

---@param buf integer
---@param first integer
---@param new_end integer The line after the changed ones.
function M.on_change(buf, first, new_end)
  local old = cache[buf]
  if old then
    old.head, old.tail =
      math.min(old.head, first), math.min(old.tail, vim.api.nvim_buf_line_count(buf) - new_end)
  end
end

---@param buf integer
function M.forget(buf)
  cache[buf] = nil
end

---@param buf integer
---@return string? text Nil if the cached text cannot be used.
local function patch(buf)
  local old, count = cache[buf], vim.api.nvim_buf_line_count(buf)
  if not old or old.head == math.huge then
    return old and old.text
  end
  -- Include one more line on each side, so that both joins fall on unchanged line breaks.
  local first, last = math.max(old.head - 1, 0), math.min(count - old.tail + 1, count)
  if first >= last then
    return nil
  end
  local size = vim.api.nvim_buf_get_offset(buf, count - 1) + #vim.api.nvim_buf_get_lines(buf, -2, -1, true)[1]
  local before = vim.api.nvim_buf_get_offset(buf, first)
  local middle = table.concat(vim.api.nvim_buf_get_lines(buf, first, last, true), "\n")
  local after = size - before - #middle
  return before + after <= #old.text
      and old.text:sub(1, before) .. middle .. old.text:sub(#old.text - after + 1)
    or nil
end

---The caller must report every change of the buffer to `on_change`.
---@param buf integer
---@return string
function M.get(buf)
  local text = patch(buf) or require("perseus.buffer").text(buf)
  cache[buf] = #text >= LARGE_BYTES and { text = text, head = math.huge, tail = math.huge } or nil
  return text
end

return M
