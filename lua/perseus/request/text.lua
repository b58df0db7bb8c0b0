-- The text of a large request, kept from call to call. Reading every line again would take most of a frame.
local M = {}

local LARGE_BYTES = 64 * 1024

---`head` and `tail` count the lines at each end that have not changed since.
local kept = {} ---@type table<integer, { text: string, head: number, tail: number }>

---@param buf integer
---@param first integer
---@param new_end integer The line after the changed ones.
function M.notice_change(buf, first, new_end)
  local old = kept[buf]
  if old then
    old.head, old.tail =
      math.min(old.head, first), math.min(old.tail, vim.api.nvim_buf_line_count(buf) - new_end)
  end
end

---@param buf integer
function M.forget(buf)
  kept[buf] = nil
end

---@param buf integer
---@return string? text Nothing if the kept one is of no use.
local function patch(buf)
  local old, count = kept[buf], vim.api.nvim_buf_line_count(buf)
  if not old or old.head == math.huge then
    return old and old.text
  end
  -- With a line more on each side, the line breaks at both seams are old ones.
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

---For a buffer whose changes are told here.
---@param buf integer
---@return string
function M.of(buf)
  local text = patch(buf) or require("perseus.buffer").text(buf)
  kept[buf] = #text >= LARGE_BYTES and { text = text, head = math.huge, tail = math.huge } or nil
  return text
end

return M
