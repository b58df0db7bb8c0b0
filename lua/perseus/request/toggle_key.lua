-- Space is often a leader, so it is mapped only while the cursor is where it toggles something.
local analyses = require("perseus.request.analysis")
local keys = require("perseus.keys")
local rows = require("perseus.request.rows")

local M = {}

---With "free", the key is not mapped. With "unknown", the analysis is outdated, so the key decides when pressed.
---@alias perseus.ToggleRole "toggles"|"unknown"|"free"

---@class (exact) perseus.ToggleKey
---@field scope string
---@field group integer
---@field role perseus.ToggleRole
---@field restore? fun(will_map_again?: boolean)
---@field is_running_normal? boolean `:normal` is running, which moves the cursor without events.

local states = {} ---@type table<integer, perseus.ToggleKey>

---@return integer first The selected lines, or the cursor's line.
---@return integer last
local function selected_lines()
  local cursor, other = vim.fn.line(".") - 1, vim.fn.line("v") - 1
  return math.min(cursor, other), math.max(cursor, other)
end

---@param analysis perseus.Analysis
---@return boolean
local function can_toggle(analysis)
  local first, last = selected_lines()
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
---@return perseus.ToggleRole
local function role_at_cursor(buf)
  local analysis, pending_edits = analyses.latest(buf), analyses.pending_edits(buf)
  if not analysis then
    return "unknown"
  end
  -- An edit does not affect the lines above it, and cannot add a row to a text body.
  local is_known = not pending_edits
    or pending_edits.first > select(2, selected_lines())
    or pending_edits.first
      >= (analyses.text_body_start(analysis) or math.huge) + (analysis.body and analysis.body.headerLine and 0 or 1)
  return not is_known and "unknown" or can_toggle(analysis) and "toggles" or "free"
end

local set_role

---@param key string
local function decide_on_press(key)
  local buf, count = vim.api.nvim_get_current_buf(), vim.v.count > 0 and vim.v.count or ""
  local state = states[buf]
  if can_toggle(analyses.current(buf)) then
    vim.api.nvim_feedkeys(count .. vim.keycode(keys.plug(state.scope, "toggle")), "i", false)
  elseif state.is_running_normal then
    vim.api.nvim_feedkeys(count .. vim.keycode(key), "in", false)
  else
    set_role(buf, "free")
    vim.api.nvim_feedkeys(count .. vim.keycode(key), "i", false)
  end
end

---@param buf integer
---@param role perseus.ToggleRole
function set_role(buf, role)
  local state = states[buf]
  if state and state.role ~= role then
    if state.restore then
      state.restore(role ~= "free")
    end
    state.role = role
    state.restore = role ~= "free"
        and keys.map_leader_keys(state.scope, "toggle", buf, role == "unknown" and decide_on_press or nil)
      or nil
  end
end

---@param buf integer
function M.update(buf)
  local state = states[buf]
  if state and buf == vim.api.nvim_get_current_buf() and not vim.fn.mode():match("^[iRc]") then
    set_role(buf, state.is_running_normal and "unknown" or role_at_cursor(buf))
  end
end

---@param buf integer
local function before_command(buf)
  local state = states[buf]
  if vim.fn.getcmdtype() == ":" and vim.fn.getcmdline():find("norm") then
    state.is_running_normal = true
    set_role(buf, "unknown")
    vim.api.nvim_create_autocmd("SafeState", {
      group = state.group,
      once = true,
      callback = function()
        state.is_running_normal = false
        M.update(buf)
      end,
    })
  end
end

---@param scope string
---@param buf integer
function M.attach(scope, buf)
  local group = vim.api.nvim_create_augroup("perseus.toggle_key." .. buf, {})
  states[buf] = { scope = scope, group = group, role = "free" }
  local on = require("perseus.buffer").autocmds(buf, group)
  on({ "CursorMoved", "TextChanged", "ModeChanged", "WinEnter", "BufEnter" }, M.update)
  on("CmdlineLeave", before_command)
  M.update(buf)
end

---@param buf integer
function M.detach(buf)
  if states[buf] then
    set_role(buf, "free")
    vim.api.nvim_del_augroup_by_id(states[buf].group)
    states[buf] = nil
  end
end

return M
