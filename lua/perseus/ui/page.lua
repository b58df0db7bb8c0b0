-- Read-only buffers, and drawing the host's pages in them.
local highlights = require("perseus.ui.highlights")

local M = {}

local namespace = vim.api.nvim_create_namespace("perseus.page")
local banner_namespace = vim.api.nvim_create_namespace("perseus.banner")

---@param lines string[]
---@param tone? perseus.Tone
---@return perseus.Page
function M.of(lines, tone)
  local page = { lines = lines, marks = {}, filetype = "", banner = {} }
  for index, line in ipairs(tone and lines or {}) do
    page.marks[index] = { line = index - 1, from = 0, to = #line, tone = tone }
  end
  return page
end

---A buffer for foreign text, in which no modeline counts. One of that name is taken over.
---@param name? string
---@return integer buf
function M.create(name)
  local buf = name and vim.fn.bufadd(name) or vim.api.nvim_create_buf(false, true)
  local options = vim.bo[buf]
  options.buftype, options.bufhidden, options.swapfile = "nofile", name and "hide" or "wipe", false
  vim.cmd(("noautocmd call bufload(%d)"):format(buf))
  options.buflisted, options.modeline, options.modifiable, options.undolevels = false, false, false, -1
  return buf
end

---@param buf integer
---@param first integer
---@param last integer
---@param lines string[]
function M.set_lines(buf, first, last, lines)
  vim.bo[buf].modifiable = true
  vim.api.nvim_buf_set_lines(buf, first, last, false, lines)
  vim.bo[buf].modifiable, vim.bo[buf].modified = false, false
end

---@param buf integer
function M.clear_marks(buf)
  vim.api.nvim_buf_clear_namespace(buf, namespace, 0, -1)
end

---Puts a page in place of the lines from `first` on, or of those up to `last`.
---@param buf integer
---@param page perseus.Page
---@param first? integer
---@param last? integer
function M.put(buf, page, first, last)
  first, last = first or 0, last or -1
  if first ~= last then
    vim.api.nvim_buf_clear_namespace(buf, namespace, first, last)
  end
  M.set_lines(buf, first, last, page.lines)
  for _, mark in ipairs(page.marks) do
    local group = highlights.of_tone[mark.tone]
    local look = mark.note and { virt_text = { { mark.note, "PerseusHint" } } }
      or { end_col = mark.to, hl_group = group }
    look.strict = false
    vim.api.nvim_buf_set_extmark(buf, namespace, first + mark.line, mark.from, look)
  end
end

---For what does not wrap by itself, such as virtual lines.
---@param text string
---@param width integer
---@param breaks integer What is left after so many stays on one line.
---@return string[]
function M.wrap(text, width, breaks)
  local lines = {}
  while vim.api.nvim_strwidth(text) > width and #lines < breaks do
    local head = require("perseus.ui.winbar").shorten(text .. "  ", width + 1):sub(1, -#"…" - 1)
    head = head:match("^(.+%s)") or head
    table.insert(lines, head)
    text = text:sub(#head + 1)
  end
  table.insert(lines, text)
  return lines
end

---Shows remarks above the text, and scrolls to them. They are no part of what the user yanks.
---@param buf integer
---@param banner { text: string, tone: perseus.Tone }[]
function M.set_banner(buf, banner)
  vim.api.nvim_buf_clear_namespace(buf, banner_namespace, 0, -1)
  local wins = vim.fn.win_findbuf(buf)
  local lines = {}
  for _, remark in ipairs(banner) do
    for _, text in
      ipairs(M.wrap(remark.text, wins[1] and math.max(vim.api.nvim_win_get_width(wins[1]), 20) or 80, 5))
    do
      table.insert(lines, { { text, highlights.of_tone[remark.tone] } })
    end
  end
  if #lines > 0 then
    vim.api.nvim_buf_set_extmark(buf, banner_namespace, 0, 0, { virt_lines = lines, virt_lines_above = true })
  end
  for _, win in ipairs(wins) do
    vim.api.nvim_win_call(win, function()
      vim.fn.winrestview({ lnum = 1, col = 0, topline = 1, leftcol = 0, topfill = #lines })
    end)
  end
end

return M
