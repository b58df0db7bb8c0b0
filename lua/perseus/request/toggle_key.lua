-- Space is often a leader, so it is mapped only while the cursor is where it toggles something.
local analyses = require("perseus.request.analysis")
local keys = require("perseus.keys")
local rows = require("perseus.request.rows")

local M = {}

---"unknown": the analysis is outdated, so the key is mapped and decides when it is pressed.
---@alias perseus.ToggleUse "toggles"|"unknown"|"free"

---@class (exact) perseus.ToggleKey
---@field scope string
---@field group integer
---@field use perseus.ToggleUse
---@field restore? fun(is_borrowed_again?: boolean)
---@field is_in_normal? boolean `:normal` is running, which moves the cursor without events.

local states = {} ---@type table<integer, perseus.ToggleKey>

---@return integer first The selected lines, or the cursor's line.
---@return integer last
local function lines_here()
  local cursor, other = vim.fn.line(".") - 1, vim.fn.line("v") - 1
  return math.min(cursor, other), math.max(cursor, other)
end

---@param analysis perseus.Analysis
---@return boolean
local function toggles_here(analysis)
  local first, last = lines_here()
  for _, line in ipairs(analysis.switches or {}) do
    if line >= first and line <= last then
      return true
    end
  end
  local row = rows.from(analysis, first)()
  return row ~= nil and row.line <= last and not row.bare
    or analysis.body ~= nil and analysis.body.headerLine == first
end

---@param buf integer
---@return perseus.ToggleUse
local function use_here(buf)
  local analysis, pending_edits = analyses.latest(buf), analyses.pending_edits(buf)
  if not analysis then
    return "unknown"
  end
  -- An edit does not affect the lines above it, and cannot add a row to a text body.
  local is_known = not pending_edits
    or pending_edits.first > select(2, lines_here())
    or pending_edits.first
      >= (analyses.text_start(analysis) or math.huge) + (analysis.body and analysis.body.headerLine and 0 or 1)
  return not is_known and "unknown" or toggles_here(analysis) and "toggles" or "free"
end

local set_use

---@param key string
local function decide_on_press(key)
  local buf, count = vim.api.nvim_get_current_buf(), vim.v.count > 0 and vim.v.count or ""
  local state = states[buf]
  if toggles_here(analyses.current(buf)) then
    vim.api.nvim_feedkeys(count .. vim.keycode(keys.plug(state.scope, "toggle")), "i", false)
  elseif state.is_in_normal then
    vim.api.nvim_feedkeys(count .. vim.keycode(key), "in", false)
  else
    set_use(buf, "free")
    vim.api.nvim_feedkeys(count .. vim.keycode(key), "i", false)
  end
end

---@param buf integer
---@param use perseus.ToggleUse
function set_use(buf, use)
  local state = states[buf]
  if state and state.use ~= use then
    if state.restore then
      state.restore(use ~= "free")
    end
    state.use = use
    state.restore = use ~= "free"
        and keys.borrow(state.scope, "toggle", buf, use == "unknown" and decide_on_press or nil)
      or nil
  end
end

---@param buf integer
function M.follow(buf)
  local state = states[buf]
  if state and buf == vim.api.nvim_get_current_buf() and not vim.fn.mode():match("^[iRc]") then
    set_use(buf, state.is_in_normal and "unknown" or use_here(buf))
  end
end

---@param buf integer
local function before_command(buf)
  local state = states[buf]
  if vim.fn.getcmdtype() == ":" and vim.fn.getcmdline():find("norm") then
    state.is_in_normal = true
    set_use(buf, "unknown")
    vim.api.nvim_create_autocmd("SafeState", {
      group = state.group,
      once = true,
      callback = function()
        state.is_in_normal = false
        M.follow(buf)
      end,
    })
  end
end

---@param scope string
---@param buf integer
function M.attach(scope, buf)
  local group = vim.api.nvim_create_augroup("perseus.toggle_key." .. buf, {})
  states[buf] = { scope = scope, group = group, use = "free" }
  local on = require("perseus.buffer").autocmds(buf, group)
  on({ "CursorMoved", "TextChanged", "ModeChanged", "WinEnter", "BufEnter" }, M.follow)
  on("CmdlineLeave", before_command)
  M.follow(buf)
end

---@param buf integer
function M.detach(buf)
  if states[buf] then
    set_use(buf, "free")
    vim.api.nvim_del_augroup_by_id(states[buf].group)
    states[buf] = nil
  end
end

return M
