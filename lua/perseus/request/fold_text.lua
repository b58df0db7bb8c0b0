-- What a closed fold shows. That of a row and its note looks like the row itself.
local marks = require("perseus.request.marks")
local rows = require("perseus.request.rows")

local M = {}

local row_marks = vim.api.nvim_create_namespace("perseus.request")
local namespace = vim.api.nvim_create_namespace("perseus.fold_signs")
local NO_BAR = "Folded:PerseusFoldedRow"
local CACHED_ROWS = 2000

---A row's syntax groups depend on its text alone, and are slow to ask for.
local colours, coloured = {}, 0 ---@type table<string, string[]>, integer

---A link would lead to the window's own, blank Folded.
local function copy_folded()
  vim.api.nvim_set_hl(0, "PerseusFoldedRow", {})
  vim.api.nvim_set_hl(0, "PerseusFoldedText", vim.api.nvim_get_hl(0, { name = "Folded", link = false }))
end

copy_folded()
vim.api.nvim_create_autocmd("ColorScheme", {
  group = vim.api.nvim_create_augroup("perseus.fold_text", {}),
  callback = copy_folded,
})

---Takes the bar from a window's folds. Those that are no rows draw it themselves.
---@param win integer
function M.prepare(win)
  local others = vim.wo[win].winhighlight
  if not others:find(NO_BAR, 1, true) then
    require("perseus.ui.window").set_options(
      win,
      { winhighlight = others .. (others == "" and "" or ",") .. NO_BAR }
    )
  end
end

---Whether a fold of the current window holds one row, on its last line. It can tell while the analysis lags.
---@param first integer
---@param last integer
---@return boolean
function M.is_row(first, last)
  local signs = vim.api.nvim_buf_get_extmarks(0, row_marks, { first, 0 }, { last, -1 }, { type = "sign" })
  return vim.wo.foldmethod == "manual" and signs[1] ~= nil and signs[1][2] == last
end

---@param line integer
---@param text string
---@return string[] groups One for each byte.
local function colours_of(line, text)
  local key = (vim.b.current_syntax or "") .. " " .. text
  local groups = colours[key]
  if not groups then
    local last_id, name
    groups = {}
    for column = 1, #text do
      local is_continued = text:byte(column) >= 0x80 and text:byte(column) < 0xc0
      local id = is_continued and last_id or vim.fn.synID(line + 1, column, 1)
      name, last_id = id == last_id and name or vim.fn.synIDattr(id, "name"), id
      groups[column] = name
    end
    if coloured == CACHED_ROWS then
      colours, coloured = {}, 0
    end
    -- Until the analysis has caught up, the body's colours may start too early.
    if not require("perseus.request.analysis").lag(vim.api.nvim_get_current_buf()) then
      colours[key], coloured = groups, coloured + 1
    end
  end
  return groups
end

---The line with its colours, and with what extmarks add: padding, labels and diagnostics.
---@param line integer
---@param width integer
---@return [string, string|string[]][]
local function row_chunks(line, width)
  local whole = vim.fn.getline(line + 1)
  local text = vim.fn.strcharpart(whole, 0, width + 1)
  local groups, over, inline, after = colours_of(line, text), {}, {}, {}
  for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(0, -1, { line, 0 }, { line, -1 }, { details = true })) do
    local column, details = mark[3], mark[4]
    if details.virt_text_pos == "inline" then
      inline[column] = details.virt_text
    elseif details.virt_text_pos == "eol" then
      table.insert(after, details.ns_id == row_marks and 1 or #after + 1, details.virt_text)
    elseif details.hl_group and details.end_row == line then
      for byte = column + 1, math.min(details.end_col, #text) do
        over[byte] = details.hl_group
      end
    end
  end
  local chunks, from = vim.list_slice(inline[0] or {}), 1
  for byte = 1, #text do
    if byte == #text or inline[byte] or groups[byte] ~= groups[byte + 1] or over[byte] ~= over[byte + 1] then
      table.insert(
        chunks,
        { text:sub(from, byte), over[byte] and { groups[byte], over[byte] } or groups[byte] }
      )
      vim.list_extend(chunks, inline[byte] or {})
      from = byte + 1
    end
  end
  for _, added in ipairs(after) do
    table.insert(chunks, { " " })
    vim.list_extend(chunks, added)
  end
  return chunks
end

---Cuts chunks to a width, and says so.
---@param chunks [string, string|string[]][]
---@param width integer
local function shorten(chunks, width)
  local used = 0
  for index, chunk in ipairs(chunks) do
    local cells = vim.api.nvim_strwidth(chunk[1])
    if used + cells > width or used + cells == width and chunks[index + 1] then
      local text = vim.fn.strcharpart(chunk[1], 0, width - used - 1)
      while vim.api.nvim_strwidth(text) >= width - used do
        text = vim.fn.strcharpart(text, 0, vim.fn.strchars(text) - 1)
      end
      chunks[index] = { text .. "…", chunk[2] }
      return vim.list_slice(chunks, 1, index)
    end
    used = used + cells
  end
  return chunks
end

---@return [string, string|string[]][]
function M.chunks()
  local first, last, width =
    vim.v.foldstart - 1, vim.v.foldend - 1, require("perseus.request.window").text_width()
  if M.is_row(first, last) then
    return vim.list_extend(shorten(row_chunks(last, width), width), { { (" "):rep(width) } })
  end
  local text = require("perseus.ui.winbar").shorten(vim.fn.getline(first + 1), math.max(width - 18, 10))
  text = last > first and ("%s  (%d lines)"):format(text, last - first + 1) or text
  return { { text .. (vim.opt.fillchars:get().fold or "·"):rep(width), "PerseusFoldedText" } }
end

---A closed fold shows the signs of its first line, so that gets a copy of the row's.
---@param buf integer
---@param analysis perseus.Analysis
---@param reach perseus.Reach
---@param is_open fun(row: perseus.Row): boolean
function M.copy_signs(buf, analysis, reach, is_open)
  local note_of, wanted = {}, {}
  for row in rows.from(analysis, reach.first, reach.last) do
    note_of[row.line] = not is_open(row) and row.note or nil
  end
  local to = reach.last == math.huge and -1 or { reach.last, -1 }
  for _, found in
    ipairs(vim.api.nvim_buf_get_extmarks(buf, -1, { reach.first, 0 }, to, { details = true, type = "sign" }))
  do
    local sign = found[4]
    if note_of[found[2]] and sign.ns_id ~= namespace and sign.sign_text then
      local function options()
        return { sign_text = sign.sign_text, sign_hl_group = sign.sign_hl_group, priority = sign.priority }
      end
      local look = sign.sign_text .. (sign.sign_hl_group or "")
      table.insert(wanted, { line = note_of[found[2]], look = look, options = options })
    end
  end
  marks.sync(buf, namespace, reach, wanted)
end

---@param buf integer
function M.clear_signs(buf)
  marks.clear(buf, namespace)
end

return M
