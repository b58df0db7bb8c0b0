-- Sets the response buffer's lines. Deleting a long text at once would stall the editor, so a new page goes
-- above it, and the old lines are deleted in batches out of view.
local pages = require("perseus.ui.page")

local M = {}

---Deleting this many lines takes about two milliseconds.
local BATCH_LINES = 6000

---The number of old lines at the buffer's end.
local stale = 0
local waiting = {} ---@type function[]
local deleting_in ---@type integer? The buffer, while a batch is scheduled.

local function delete_batch()
  local count = vim.api.nvim_buf_is_loaded(deleting_in) and math.min(stale, BATCH_LINES) or 0
  if count > 0 then
    pages.set_lines(deleting_in, -count - 1, -1, {})
  end
  stale = count > 0 and stale - count or 0
  if stale > 0 then
    return vim.defer_fn(delete_batch, 0)
  end
  deleting_in = nil
  while stale == 0 and #waiting > 0 do
    table.remove(waiting, 1)()
  end
end

---Call this when the buffer is new, or was unloaded.
function M.reset()
  stale = 0
end

---@param buf integer
---@return integer count The number of lines of the displayed page.
function M.count(buf)
  return vim.api.nvim_buf_line_count(buf) - stale
end

---Replaces the displayed page, or its lines from `first` up to `last`.
---@param buf integer
---@param page perseus.Page
---@param first? integer
---@param last? integer
function M.put(buf, page, first, last)
  first, last = first or 0, last or -1
  local total = vim.api.nvim_buf_line_count(buf)
  if first > 0 or last ~= -1 then
    return pages.put(buf, page, first, last == -1 and M.count(buf) or last)
  elseif total <= BATCH_LINES then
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
  if not deleting_in then
    vim.defer_fn(delete_batch, 0)
  end
  deleting_in = buf
end

---Runs `action` once the buffer holds nothing but its page.
---@param action function
function M.after_old_text_deleted(action)
  if stale > 0 then
    table.insert(waiting, action)
  else
    action()
  end
end

return M
