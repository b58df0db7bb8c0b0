-- Updates the extmarks in a range of lines, and changes only those that differ.
local M = {}

---@class (exact) perseus.Mark
---@field line integer
---@field column? integer If nil, the mark belongs to the whole line.
---@field appearance string Equal for marks that look the same.
---@field options fun(): table

---For each buffer and namespace, the mark behind each extmark id.
local made = {} ---@type table<string, table<integer, perseus.Mark>>

---A plugin's status column may cache signs. snacks.nvim does so for 50 ms.
local STATUS_COLUMN_MS = 70
local timer ---@type uv.uv_timer_t?

local function redraw_status_columns()
  for _, win in ipairs(vim.api.nvim_tabpage_list_wins(0)) do
    if vim.bo[vim.api.nvim_win_get_buf(win)].filetype == "perseus" then
      -- Setting this option redraws the window, even if the value stays the same.
      vim.api.nvim_set_option_value("signcolumn", vim.wo[win].signcolumn, { win = win, scope = "local" })
    end
  end
end

---@param line integer
---@param options table
---@return perseus.Mark
function M.create(line, options)
  return {
    line = line,
    appearance = vim.json.encode(options),
    options = function()
      return options
    end,
  }
end

---@param buf integer
---@param namespace integer
---@param range perseus.LineRange
---@param wanted perseus.Mark[] Marks outside the range are skipped.
function M.sync(buf, namespace, range, wanted)
  local known, present = made[buf .. " " .. namespace] or {}, {}
  made[buf .. " " .. namespace] = known
  local to = range.last == math.huge and -1 or { range.last, -1 }
  for _, found in ipairs(vim.api.nvim_buf_get_extmarks(buf, namespace, { range.first, 0 }, to, {})) do
    local mark = known[found[1]] or {}
    local place = found[2] .. " " .. (mark.column and found[3] or "") .. (mark.appearance or "")
    present[present[place] and found[1] or place] = found[1]
  end
  for _, mark in ipairs(wanted) do
    local place = mark.line .. " " .. (mark.column or "") .. mark.appearance
    if present[place] then
      present[place] = nil
    elseif mark.line >= range.first and mark.line <= range.last then
      local options = mark.options()
      -- Delete the mark with its line, or it would show on the next line until the host answers.
      options.invalidate, options.undo_restore = true, false
      known[vim.api.nvim_buf_set_extmark(buf, namespace, mark.line, mark.column or 0, options)] = mark
    end
  end
  for _, id in pairs(present) do
    vim.api.nvim_buf_del_extmark(buf, namespace, id)
    known[id] = nil
  end
  if vim.go.statuscolumn ~= "" or vim.wo.statuscolumn ~= "" then
    timer = timer or assert(vim.uv.new_timer())
    timer:start(STATUS_COLUMN_MS, 0, vim.schedule_wrap(redraw_status_columns))
  end
end

---@param buf integer
---@param namespace integer
function M.clear(buf, namespace)
  made[buf .. " " .. namespace] = nil
  vim.api.nvim_buf_clear_namespace(buf, namespace, 0, -1)
end

return M
