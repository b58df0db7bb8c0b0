-- Winbars made of plain text that fit their window.
require("perseus.ui.highlights")

local M = {}

---Before 0.11, a coloured item loses the winbar's background, so the whole bar uses Normal there.
local PLAIN = vim.fn.has("nvim-0.11") == 1 and "%*" or "%#Normal#"

---@class (exact) perseus.Segment
---@field text string
---@field group? string
---@field drop_order? integer In a narrow window, the segments with the highest value are dropped first.
---@field short_text? string A shorter text to try before the segment is dropped.
---@field right? boolean
---@field fills? boolean It takes the room that is left, and is shortened from the left.

---The width reserved for a segment with `fills`, whatever its text, so that the others stay in place.
local FILL_CELLS = 24

---@param text string
---@param max_cells integer
---@return string
local function shorten_left(text, max_cells)
  if vim.api.nvim_strwidth(text) <= max_cells then
    return text
  end
  local tail = vim.fn.slice(text, -max_cells)
  while tail ~= "" and vim.api.nvim_strwidth(tail) >= max_cells do
    tail = vim.fn.slice(tail, 1)
  end
  return "…" .. tail
end

---@param segments perseus.Segment[]
---@param width integer
---@return perseus.Segment[]
local function fit(segments, width)
  local kept, fill_cells = vim.list_slice(segments), math.min(FILL_CELLS, math.floor(width / 4))
  while true do
    local used, highest = 0, 0
    for _, segment in ipairs(kept) do
      local cells = segment.fills and fill_cells or vim.api.nvim_strwidth(segment.text)
      used, highest = used + cells + 2, math.max(highest, segment.drop_order or 0)
    end
    if used <= width or highest == 0 then
      local room = math.max(width - used + fill_cells, 1)
      return vim.tbl_map(function(segment)
        return segment.fills and vim.tbl_extend("force", segment, { text = shorten_left(segment.text, room) })
          or segment
      end, kept)
    end
    local fewer = {}
    for _, segment in ipairs(kept) do
      if segment.drop_order ~= highest then
        table.insert(fewer, segment)
      elseif segment.short_text and segment.short_text ~= segment.text then
        table.insert(fewer, vim.tbl_extend("force", segment, { text = segment.short_text }))
      end
    end
    kept = fewer
  end
end

---@param text string
---@param max_cells integer
---@return string
function M.shorten(text, max_cells)
  if vim.api.nvim_strwidth(text) <= max_cells then
    return text
  end
  local count = max_cells - 1
  while count > 0 and vim.api.nvim_strwidth(vim.fn.strcharpart(text, 0, count, 1)) >= max_cells do
    count = count - 1
  end
  return vim.fn.strcharpart(text, 0, count, 1) .. "…"
end

---Appends titles as tabs, with the current one marked.
---@param segments perseus.Segment[]
---@param titles string[]
---@param current integer?
---@param options { drop_order: integer, right?: boolean }
function M.add_tabs(segments, titles, current, options)
  for index, title in ipairs(titles) do
    local is_current = index == current
    table.insert(segments, {
      text = is_current and ("[%s]"):format(title) or title,
      group = is_current and "PerseusCurrent" or "PerseusDim",
      -- The body's title shows its type, so it is dropped last.
      drop_order = not is_current and (vim.startswith(title, "Body (") and 1 or options.drop_order) or nil,
      right = options.right,
    })
  end
end

---From 0.12 on, new diagnostics redraw the status line alone, which cancels a winbar's pending redraw.
local function redraw_later()
  if vim.fn.has("nvim-0.12") == 1 then
    vim.schedule(function()
      vim.cmd("redrawstatus!")
    end)
  end
end

---@param win integer
---@param segments perseus.Segment[]
function M.set(win, segments)
  local left, right = PLAIN, ""
  for _, segment in ipairs(fit(segments, vim.api.nvim_win_get_width(win))) do
    local text = segment.text:gsub("%c", " "):gsub("%%", "%%%%")
    local item = (" %s%s%s "):format(segment.group and "%#" .. segment.group .. "#" or "", text, PLAIN)
    left, right = segment.right and left or left .. item, segment.right and right .. item or right
  end
  local winbar = left .. "%<%=" .. right
  -- A floating window briefly shows our buffer as it opens, and may have no room for a winbar.
  local is_cramped = vim.api.nvim_win_get_height(win) < 2 and vim.api.nvim_win_get_config(win).relative ~= ""
  if vim.wo[win].winbar ~= winbar and not is_cramped then
    vim.api.nvim_set_option_value("winbar", winbar, { win = win, scope = "local" })
    redraw_later()
  end
end

---Calls `draw` for each window of a buffer whenever one appears or changes its size.
---@param buf integer
---@param draw fun(win: integer)
---@return integer augroup
function M.attach(buf, draw)
  local group = vim.api.nvim_create_augroup("perseus.winbar." .. buf, {})
  local function draw_all()
    vim.tbl_map(draw, vim.fn.win_findbuf(buf))
  end
  vim.api.nvim_create_autocmd({ "BufWinEnter", "WinResized" }, { group = group, callback = draw_all })
  vim.api.nvim_create_autocmd("BufUnload", {
    group = group,
    buffer = buf,
    callback = function()
      vim.api.nvim_del_augroup_by_id(group)
    end,
  })
  draw_all()
  return group
end

return M
