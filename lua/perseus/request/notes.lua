-- Keeps the note of the cursor's row in view, and the others folded into their rows.
-- Signs belong to a buffer, so all of its windows have the same notes open.
local analyses = require("perseus.request.analysis")
local folds = require("perseus.request.folds")
local rows = require("perseus.request.rows")
local window = require("perseus.request.window")

local M = {}

---@class (exact) perseus.NotesWindow
---@field is_new? boolean No analysis has been shown in it yet.
---@field is_foreign? boolean Its folds are those of a diff, or of another 'foldmethod'.
---@field shows_all? boolean What its options said when they were last seen. Unset while it needs no folds.
---@field mended? { analysis: perseus.Analysis, reach: perseus.Reach }
---@field has_text_body? boolean
---@field refills? integer

---@class (exact) perseus.Notes
---@field shows_all boolean
---@field windows table<integer, perseus.NotesWindow>
---@field open { first: integer, last: integer, anchor?: integer } The lines whose rows show their note.
---@field tick integer
---@field edited_at? integer The cursor's line, if an edit has left it there.
---@field seen? { analysis: perseus.Analysis, view: string }

local states = {} ---@type table<integer, perseus.Notes>
local is_busy = false

---@param win integer
---@return boolean
local function has_own_folds(win)
  return vim.wo[win].foldmethod == "manual" and not vim.wo[win].diff
end

---As after `zR` or `zn`.
---@param win integer
---@return boolean
local function is_unfolded(win)
  return vim.wo[win].foldlevel > 0 or not vim.wo[win].foldenable
end

---@param state perseus.Notes
---@param row perseus.Row
---@return boolean
local function is_open(state, row)
  local open, first = state.open, row.note or row.line
  return state.shows_all
    or first <= open.last and row.line >= open.first
    or open.anchor ~= nil and first <= open.anchor and open.anchor < row.line
end

---Puts the cursor on a line, in the screen column that it wants.
---@param line integer
local function land_on(line)
  local wanted, cells = vim.fn.winsaveview().curswant, vim.fn.virtcol({ line + 1, "$" }) - 1
  -- gk aims at the last screen line that the folded note would take.
  if vim.wo.wrap and wanted >= cells and wanted < vim.v.maxcol then
    wanted = wanted % window.text_width()
  end
  local column = wanted < cells and vim.fn.virtcol2col(0, line + 1, wanted + 1) or vim.v.maxcol
  vim.api.nvim_win_set_cursor(0, { line + 1, math.max(column - 1, 0) })
  vim.fn.winrestview({ curswant = wanted })
end

---Whether the cursor, which is in a row's note, was meant for the row: it has come by a step such as `j`, or
---an edit has left it in a closed fold, or at the start of a row that was put or restored with its note.
---@param state perseus.Notes
---@param row { note: integer, line: integer }
---@param line integer
---@return boolean
local function is_meant_for(state, row, line)
  local has_stepped = package.loaded["perseus.request.whole_rows"]
    and require("perseus.request.whole_rows").has_stepped()
  if vim.fn.mode() == "i" then
    -- Insert mode has opened the fold already.
    return has_stepped and not is_open(state, row)
  elseif folds.is_closed(line) then
    return has_stepped or state.edited_at == line
  end
  return state.edited_at == line
    and line == row.note
    and vim.fn.line("'[") == line + 1
    and vim.fn.line("']") > row.line
end

---Finds the notes that the cursor and the selection call for. Whatever a selection cuts into is shown.
---@param state perseus.Notes
---@param analysis perseus.Analysis
local function read_cursor(state, analysis)
  local line = vim.fn.line(".") - 1
  local row = rows.around(analysis, line)
  if row and row.line > line and not state.shows_all and is_meant_for(state, row, line) then
    land_on(row.line)
    line = row.line
  end
  local anchor = vim.fn.line("v") - 1
  state.edited_at = nil
  if vim.fn.mode() ~= "V" then
    state.open = { first = math.min(line, anchor), last = math.max(line, anchor) }
  else
    local anchored = rows.around(analysis, anchor)
    local is_whole = anchored and anchored.note == anchor and line >= anchored.line
    state.open = { first = line, last = line, anchor = not is_whole and anchor or nil }
  end
end

---While lines have shifted under the analysis, the folds themselves tell where the rows are.
---@param state perseus.Notes
local function open_by_folds(state)
  local line = vim.fn.line(".") - 1
  local row = { note = vim.fn.foldclosed(line + 1) - 1, line = vim.fn.foldclosedend(line + 1) - 1 }
  if row.line >= 0 and require("perseus.request.fold_text").is_row(row.note, row.line) then
    if row.line > line and is_meant_for(state, row, line) then
      land_on(row.line)
    end
    folds.set_open(line, true)
  end
end

---@param win integer
---@param own perseus.NotesWindow
---@param shows_all boolean
local function set_options(win, own, shows_all)
  if own.shows_all ~= shows_all then
    own.shows_all = shows_all
    window.use_manual_folds(win)
    require("perseus.request.fold_text").prepare(win)
    require("perseus.ui.window").set_options(win, {
      foldenable = true,
      foldlevel = shows_all and 1 or 0,
      foldminlines = math.min(vim.wo[win].foldminlines, 1),
    })
  end
end

---Brings the current window's folds in step.
---@param buf integer
---@param analysis perseus.Analysis
---@param own perseus.NotesWindow
local function fold(buf, analysis, own)
  local state, win = states[buf], vim.api.nvim_get_current_win()
  local reach, has_text_body = window.reach(win, analysis), analyses.text_start(analysis) ~= nil
  local noted = vim
    .iter(rows.from(analysis, reach.first, reach.last))
    :filter(function(row)
      return row.note
    end)
    :totable()
  local is_fresh = not analyses.lag(buf)
  -- Folds may have come to lie in a body of text, where they would pass for the user's.
  local has_strays = own.mended
    and (has_text_body and not own.has_text_body or own.refills ~= analyses.refills(buf))
  if is_fresh and (own.is_foreign or has_strays) then
    folds.erase_all(win)
    own.is_new, own.is_foreign, own.mended = true, nil, nil
  end
  local long = is_fresh and own.is_new and folds.long_descriptions(buf, analysis) or {}
  own.is_new = own.is_new and not is_fresh
  if #noted > 0 or #long > 0 or own.shows_all ~= nil then
    set_options(win, own, state.shows_all)
  end
  if not vim.wo.foldenable then
    return
  end
  local mended = own.mended
  local is_mended = mended
    and mended.analysis == analysis
    and vim.deep_equal(mended.reach, reach)
    -- The user may have deleted some.
    and vim.iter(noted):all(function(row)
      return vim.fn.foldlevel(row.line + 1) > 0
    end)
  if is_fresh and not is_mended and (mended or #noted > 0) then
    require("perseus.request.whole_rows").watch()
    own.mended = { analysis = analysis, reach = folds.mend(analysis, reach) and reach or {} }
    own.has_text_body, own.refills = has_text_body, analyses.refills(buf)
  end
  folds.fold_runs(long)
  for _, row in ipairs(noted) do
    folds.set_open(row.line, is_open(state, row))
  end
end

---The windows whose folds are ours. What the user has done to one of them with `zR` or `zM` goes for all.
---@param state perseus.Notes
---@param buf integer
---@return integer[]
local function folding_windows(state, buf)
  local known, wins = state.windows, {}
  state.windows = {}
  for _, win in ipairs(vim.fn.win_findbuf(buf)) do
    local own = known[win] or {}
    -- Other plugins set their own 'foldmethod' once the filetype is known.
    if own.is_new then
      window.use_manual_folds(win)
    end
    if not has_own_folds(win) then
      own = { is_foreign = true }
    elseif own.shows_all ~= nil and own.shows_all ~= is_unfolded(win) then
      own.shows_all, state.shows_all = is_unfolded(win), is_unfolded(win)
    end
    state.windows[win], wins[#wins + 1] = own, has_own_folds(win) and win or nil
  end
  return wins
end

---@param buf integer
---@param analysis perseus.Analysis
local function update(buf, analysis)
  local state, current = states[buf], vim.api.nvim_get_current_win()
  local wins = folding_windows(state, buf)
  state.tick = analyses.lag(buf) and state.tick or vim.b[buf].changedtick
  if (analyses.lag(buf) or {}).has_shifted then
    return vim.list_contains(wins, current) and open_by_folds(state)
  end
  local was_open = state.open
  if vim.list_contains(wins, current) then
    read_cursor(state, analysis)
  end
  local reaches = {}
  for _, win in ipairs(wins) do
    vim.api.nvim_win_call(win, function()
      window.keep_steady(function()
        fold(buf, analysis, state.windows[win])
        local row = win == current and not state.shows_all and rows.at(analysis, vim.fn.line(".") - 1)
        -- Once it has been shown, the user may scroll it away.
        return row and row.note and not vim.deep_equal(state.open, was_open) and row.note + 1 or nil
      end)
    end)
    reaches[#reaches + 1] = state.windows[win].mended and window.reach(win, analysis)
  end
  local fold_text = package.loaded["perseus.request.fold_text"]
  if fold_text and (#reaches == 0 or state.shows_all) then
    return fold_text.clear_signs(buf)
  end
  for _, reach in ipairs(reaches) do
    fold_text.copy_signs(buf, analysis, reach, function(row)
      return is_open(state, row)
    end)
  end
end

---All that the notes in view depend on, besides the analysis.
---@param buf integer
---@return string
local function view_of(buf)
  local line = vim.fn.line(".")
  local parts = buf == vim.api.nvim_get_current_buf()
      and { vim.fn.mode(), line, vim.fn.line("v"), vim.fn.foldclosed(line), vim.api.nvim_buf_line_count(buf) }
    or {}
  for _, win in ipairs(vim.fn.win_findbuf(buf)) do
    vim.list_extend(parts, {
      win,
      vim.api.nvim_win_get_cursor(win)[1],
      vim.api.nvim_win_get_height(win),
      has_own_folds(win) and tostring(is_unfolded(win)) or "",
    })
  end
  return table.concat(parts, " ")
end

---@param buf integer
function M.follow(buf)
  local state, analysis = states[buf], analyses.latest(buf)
  if is_busy or not (state and analysis) or vim.fn.mode() == "c" then
    return
  end
  if not (state.seen and state.seen.analysis == analysis and state.seen.view == view_of(buf)) then
    is_busy = true
    local is_done, problem = pcall(update, buf, analysis)
    is_busy, state.seen = false, { analysis = analysis, view = view_of(buf) }
    assert(is_done, problem)
  end
end

---Whether a window folds notes into their rows, and is not being brought in step just now.
---@param win integer
---@return boolean
function M.is_compact(win)
  local state = not is_busy and states[vim.api.nvim_win_get_buf(win)]
  local own = state and state.windows[win]
  return own and own.mended ~= nil and not state.shows_all and has_own_folds(win) or false
end

---For the end of a command in Normal mode.
---@param buf integer
function M.notice_edit(buf)
  local state, tick = states[buf], vim.b[buf].changedtick
  if state.tick ~= tick then
    state.tick, state.edited_at, state.seen = tick, vim.fn.line(".") - 1, nil
  end
end

---Whether the cursor is at the start of lines that were just put, and so may be about to move to their row.
---@param buf integer
---@return boolean
function M.is_on_pasted(buf)
  local line = vim.fn.line(".")
  return states[buf].edited_at == line - 1 and vim.fn.line("'[") == line and vim.fn.line("']") > line
end

function M.toggle()
  local buf, win = vim.api.nvim_get_current_buf(), vim.api.nvim_get_current_win()
  local state = states[buf]
  if not has_own_folds(win) then
    return require("perseus.ui.notify").info(
      vim.wo[win].diff and "A diff shows all notes." or "Notes fold only with foldmethod=manual."
    )
  end
  analyses.current(buf)
  M.follow(buf)
  state.shows_all, state.seen = not state.shows_all, nil
  M.follow(buf)
end

---For a window that has come to show the buffer.
---@param win integer
---@param buf integer
function M.welcome(win, buf)
  states[buf].windows[win], states[buf].seen = { is_new = true }, nil
end

---@param buf integer
function M.attach(buf)
  local shows_all = require("perseus.config").get().notes == "all"
  states[buf] =
    { shows_all = shows_all, tick = vim.b[buf].changedtick, windows = {}, open = { first = -1, last = -1 } }
end

---@param buf integer
function M.detach(buf)
  local state = states[buf]
  states[buf] = nil
  for _, win in ipairs(vim.fn.win_findbuf(buf)) do
    if state.windows[win] and state.windows[win].mended and has_own_folds(win) then
      folds.erase_all(win)
    end
  end
  if package.loaded["perseus.request.fold_text"] then
    require("perseus.request.fold_text").clear_signs(buf)
  end
end

return M
