-- Read-only buffers, and drawing the host's pages in them.
local highlights = require("perseus.ui.highlights")

local M = {}

---@alias perseus.BannerLine { text: string, tone: perseus.Tone }

local namespace = vim.api.nvim_create_namespace("perseus.page")
local banner_namespace = vim.api.nvim_create_namespace("perseus.banner")

---@param lines string[]
---@param tone? perseus.Tone
---@return perseus.Page
function M.from_lines(lines, tone)
  local page = { lines = lines, marks = {}, filetype = "", banner = {} }
  for index, line in ipairs(tone and lines or {}) do
    page.marks[index] = { line = index - 1, from = 0, to = #line, tone = tone }
  end
  return page
end

---Creates a buffer for untrusted text, with modelines off. An existing buffer of that name is reused.
---@param name? string
---@return integer buf
function M.create_buffer(name)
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

---Replaces the lines from `first` up to `last`, or to the end, with a page.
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
    local group = highlights.tone_groups[mark.tone]
    local options = mark.note and { virt_text = { { mark.note, "PerseusHint" } } }
      or { end_col = mark.to, hl_group = group }
    options.strict = false
    vim.api.nvim_buf_set_extmark(buf, namespace, first + mark.line, mark.from, options)
  end
end

---Wraps text that Neovim does not wrap, such as virtual lines.
---@param text string
---@param width integer
---@param breaks integer The maximum number of line breaks.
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

---@param buf integer
---@param banner perseus.BannerLine[]
---@return integer filler The number of virtual lines.
local function draw_banner(buf, banner)
  vim.api.nvim_buf_clear_namespace(buf, banner_namespace, 0, -1)
  if #banner == 0 then
    return 0
  end
  local win, chunks = vim.fn.win_findbuf(buf)[1], {}
  local info = win and vim.fn.getwininfo(win)[1]
  local width = info and math.max(info.width - info.textoff, 20) or 80
  for _, notice in ipairs(banner) do
    for _, text in ipairs(M.wrap(notice.text, width, 5)) do
      table.insert(chunks, { text, highlights.tone_groups[notice.tone] })
    end
  end
  local height = win and vim.api.nvim_win_text_height(win, { end_row = 0 }).all
  if not win or height == 1 or height + #chunks <= info.height then
    local lines = vim.tbl_map(function(chunk)
      return { chunk }
    end, chunks)
    vim.api.nvim_buf_set_extmark(buf, banner_namespace, 0, 0, { virt_lines = lines, virt_lines_above = true })
    return #lines
  end
  -- Neovim would scroll virtual lines away to fit a tall first line, so use inline text instead.
  for _, chunk in ipairs(chunks) do
    chunk[1] = chunk[1] .. (" "):rep(-vim.api.nvim_strwidth(chunk[1]) % width)
  end
  vim.api.nvim_buf_set_extmark(buf, banner_namespace, 0, 0, { virt_text = chunks, virt_text_pos = "inline" })
  return 0
end

---Shows notices above the text, and scrolls to them. They are virtual, so they are never yanked.
---@param buf integer
---@param banner perseus.BannerLine[]
function M.set_banner(buf, banner)
  vim.b[buf].perseus_banner = banner
  local filler = draw_banner(buf, banner)
  for _, win in ipairs(vim.fn.win_findbuf(buf)) do
    vim.api.nvim_win_call(win, function()
      vim.fn.winrestview({ lnum = 1, col = 0, topline = 1, leftcol = 0, skipcol = 0, topfill = filler })
    end)
  end
end

---Call this when a window is resized.
---@param buf integer
function M.fit_banner(buf)
  local filler = draw_banner(buf, vim.b[buf].perseus_banner or {})
  for _, win in ipairs(filler > 0 and vim.fn.win_findbuf(buf) or {}) do
    vim.api.nvim_win_call(win, function()
      if vim.fn.line(".") == 1 then
        vim.fn.winrestview({ topfill = filler })
      end
    end)
  end
end

return M
