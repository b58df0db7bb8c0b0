-- The response buffer's lines. Deleting a long text at once would stall the editor, so a new page goes
-- above it, and the old lines, out of sight, go bit by bit.
local pages = require("perseus.ui.page")

local M = {}

---So many lines are deleted in about two milliseconds.
local SHED_LINES = 6000

---The lines at the buffer's end that are yet to go.
local stale = 0
local waiting = {} ---@type function[]
local shedding ---@type integer? The buffer, while a step is due.

local function shed()
  local count = vim.api.nvim_buf_is_loaded(shedding) and math.min(stale, SHED_LINES) or 0
  if count > 0 then
    pages.set_lines(shedding, -count - 1, -1, {})
  end
  stale = count > 0 and stale - count or 0
  if stale > 0 then
    return vim.defer_fn(shed, 0)
  end
  shedding = nil
  while stale == 0 and #waiting > 0 do
    table.remove(waiting, 1)()
  end
end

---For a buffer that is new, or has been unloaded.
function M.reset()
  stale = 0
end

---@param buf integer
---@return integer count The lines of the page on show.
function M.count(buf)
  return vim.api.nvim_buf_line_count(buf) - stale
end

---Puts a page in place of the one on show, or of its lines from `first` up to `last`.
---@param buf integer
---@param page perseus.Page
---@param first? integer
---@param last? integer
function M.put(buf, page, first, last)
  first, last = first or 0, last or -1
  local total = vim.api.nvim_buf_line_count(buf)
  if first > 0 or last ~= -1 then
    return pages.put(buf, page, first, last == -1 and M.count(buf) or last)
  elseif total <= SHED_LINES then
    stale = 0
    return pages.put(buf, page)
  end
  local count = math.max(#page.lines, 1)
  local lines = vim.list_slice(page.lines)
  for index = #lines + 1, count + vim.o.lines do
    lines[index] = ""
  end
  pages.clear_marks(buf)
  pages.put(buf, vim.tbl_extend("force", page, { lines = lines }), 0, math.min(#lines, total))
  stale = vim.api.nvim_buf_line_count(buf) - count
  if not shedding then
    vim.defer_fn(shed, 0)
  end
  shedding = buf
end

---Runs `action` once the buffer holds nothing but its page.
---@param action function
function M.when_clean(action)
  if stale > 0 then
    table.insert(waiting, action)
  else
    action()
  end
end

return M
