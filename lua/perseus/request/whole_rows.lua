-- Vim's commands take a closed fold whole. So the cursor's fold is closed for those that must not part a row
-- from its note, and open for all others, even under `:normal`. Keys are only watched: counts, registers,
-- undo, `.` and the user's own maps stay Vim's business.
local analyses = require("perseus.request.analysis")
local buffer = require("perseus.buffer")
local delete_again = require("perseus.request.delete_again")
local folds = require("perseus.request.folds")
local join = require("perseus.request.join")
local notes = require("perseus.request.notes")
local rows = require("perseus.request.rows")

local M = {}

---@param names string
---@return table<string, true>
local function keys_of(names)
  local keys = {}
  for name in names:gmatch("%S+") do
    keys[vim.keycode(name)] = true
  end
  return keys
end

local ARROWS = "<Up> <Down> <PageUp> <PageDown> <LeftMouse> <ScrollWheelUp> <ScrollWheelDown>"
local STEPS =
  keys_of(ARROWS .. " j k + - H M L <NL> <C-n> <C-p> <C-d> <C-u> <C-f> <C-b> <C-e> <C-y> <LeftDrag>")
local STEPS_WHILE_TYPING = keys_of(ARROWS)
local INSERTS_ABOVE = keys_of("O P")
local LINES_FROM_HERE = keys_of("d _ j + G <Down>")
local DELETES_SELECTION = keys_of("d D x X <Del>")
local TAKES_A_KEY = keys_of("f F t T r m g z [ ] ' ` \"")

---After a paste into a huge text, the cursor may as well stay on the note rather than keep a key waiting.
local HUGE_BYTES, HUGE_WAIT_MS = 100000, 100

local has_stepped, is_watching, is_acting, is_repeating = false, false, false, false
local awaited_tick ---@type integer?
---The key that follows the pending operator; false once another has come, as in `dfd`.
local motion ---@type string|false|nil
local previous_key ---@type string?
---The next key in a selection is no command, as in `Vrx`.
local awaits_key ---@type boolean?

---The cursor's row, if it has a note.
---@return perseus.Row?
local function noted_row()
  local line = vim.fn.line(".") - 1
  local row = vim.fn.foldlevel(line + 1) > 0
    and rows.at(analyses.current(vim.api.nvim_get_current_buf()), line)
  return row and row.note and row or nil
end

---@param key string
---@param mode string
---@return boolean
local function needs_whole_row(key, mode)
  if mode ~= "no" then
    motion = nil
    return mode == "n" and INSERTS_ABOVE[key] or false
  elseif key:match("^%d$") then
    return false
  end
  -- A plugin that reads the key and feeds it again shows it twice.
  motion = (motion == nil or motion == key) and key
  return vim.v.operator == "d" and LINES_FROM_HERE[motion] or false
end

---@param key string
---@param mode string
local function prepare_for(key, mode)
  local buf = vim.api.nvim_get_current_buf()
  if mode == "n" and awaited_tick ~= vim.b.changedtick and notes.is_on_pasted(buf) then
    awaited_tick = vim.b.changedtick
    analyses.current(buf, buffer.size(buf) > HUGE_BYTES and HUGE_WAIT_MS or nil)
  end
  local first, last = vim.fn.foldclosed(".") - 1, vim.fn.foldclosedend(".") - 1
  if last >= 0 and mode:match("^n") and require("perseus.request.fold_text").is_row(first, last) then
    folds.set_open(last, true)
  end
  if mode:match("^[nvV\22]$") then
    join.expect(key, previous_key)
  end
  local is_taken = awaits_key
  previous_key, awaits_key = key, not is_taken and mode == "V" and TAKES_A_KEY[key]
  if mode == "n" then
    is_repeating = key == "."
  end
  if needs_whole_row(key, mode) then
    local row = noted_row()
    if row and not folds.close(row) then
      folds.set_open(row.line, true)
    end
  elseif mode == "V" and DELETES_SELECTION[key] and not is_taken then
    local row = vim.fn.line(".") <= vim.fn.line("v") and noted_row()
    if row then
      vim.api.nvim_win_set_cursor(0, { row.note + 1, 0 })
    end
    delete_again[is_repeating and "expect" or "remember"]()
  end
end

---@param key string
local function on_key(key)
  if is_acting then
    return
  elseif key == "@" then
    require("perseus.request.comment").take_over()
  end
  -- Neovim drops a listener that fails.
  xpcall(join.finish, require("perseus.ui.notify").error)
  xpcall(delete_again.finish, require("perseus.ui.notify").error)
  if not notes.is_compact(vim.api.nvim_get_current_win()) then
    return
  end
  local mode = vim.api.nvim_get_mode().mode
  -- CursorMovedI does not come between keys that are typed ahead.
  if has_stepped and mode == "i" then
    notes.follow(vim.api.nvim_get_current_buf())
  end
  has_stepped, is_acting = false, true
  xpcall(prepare_for, require("perseus.ui.notify").error, key, mode)
  has_stepped, is_acting =
    (mode:match("^[nvV\22]") and STEPS or mode == "i" and STEPS_WHILE_TYPING or {})[key], false
end

---Whether the last key moved the cursor up or down, in contrast to a jump. It is told once.
---@return boolean
function M.has_stepped()
  local answer = has_stepped == true
  has_stepped = false
  return answer
end

function M.watch()
  if not is_watching then
    is_watching = true
    vim.on_key(on_key, vim.api.nvim_create_namespace("perseus.whole_rows"))
  end
end

return M
