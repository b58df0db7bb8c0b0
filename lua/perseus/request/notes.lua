-- Draws the hidden note of the cursor's row, or all notes. They go below their rows, so that the cursor's row
-- stays in place on screen.
local analyses = require("perseus.request.analysis")
local buffer = require("perseus.buffer")
local hidden = require("perseus.request.hidden_notes")
local marks = require("perseus.request.marks")
local notify = require("perseus.ui.notify")
local rows = require("perseus.request.rows")
local window = require("perseus.request.window")

local M = {}

local namespace = vim.api.nvim_create_namespace("perseus.notes")
local group = vim.api.nvim_create_augroup("perseus.notes", {})
local FIRST_INDENT, INDENT = "  ↳ ", "    "

---@class (exact) perseus.NotesView
---@field shows_all? boolean
---@field line? integer The cursor's line when the buffer was last the current one.
---@field analysis? perseus.Analysis With `drawn_key`, the inputs of the last drawing.
---@field drawn_key? string

local views = {} ---@type table<integer, perseus.NotesView>

---Virtual lines do not wrap by themselves.
---@param text string
---@param width integer
---@return string[]
local function wrap(text, width)
  local lines = {}
  for paragraph in vim.gsplit(text:gsub("[\r%z]", ""):gsub("\t", " "), "\n") do
    local line, cells = "", 0
    for word in paragraph:gmatch(" *[^ ]+") do
      if cells > 0 and cells + vim.api.nvim_strwidth(word) > width then
        table.insert(lines, line)
        line, cells, word = "", 0, word:gsub("^ +", "")
      end
      for character in word:gmatch("[^\128-\191][\128-\191]*") do
        local size = vim.api.nvim_strwidth(character)
        if cells + size > width then
          table.insert(lines, line)
          line, cells = "", 0
        end
        line, cells = line .. character, cells + size
      end
    end
    table.insert(lines, line)
  end
  return lines
end

---The hidden note of a row, unless a note in the text replaces it.
---@param buf integer
---@param row perseus.Row?
---@return string?
local function note_of(buf, row)
  return row and not row.note and hidden.at(buf, row.line) or nil
end

---@param line integer
---@param text string
---@param width integer
---@param max_lines number
---@return perseus.Mark
local function note_mark(line, text, width, max_lines)
  local function options()
    local lines, shown = wrap(text, math.max(width - #INDENT, 10)), {}
    if #lines > max_lines then
      local more = ("… %d more lines"):format(#lines - max_lines + 1)
      lines = vim.list_extend(vim.list_slice(lines, 1, max_lines - 1), { more })
    end
    for index, each in ipairs(lines) do
      shown[index] = { { (index == 1 and FIRST_INDENT or INDENT) .. each, "PerseusNote" } }
    end
    return { virt_lines = shown }
  end
  return { line = line, appearance = ("%d %s %s"):format(width, max_lines, text), options = options }
end

---@param buf integer
---@param analysis perseus.Analysis
---@param width integer
local function draw_all(buf, analysis, width)
  for _, win in ipairs(vim.fn.win_findbuf(buf)) do
    local range, wanted = window.nearby_lines(win, analysis), {}
    for row in rows.from(analysis, range.first, range.last) do
      local note = note_of(buf, row)
      wanted[#wanted + 1] = note and note_mark(row.line, note, width, math.huge)
    end
    marks.sync(buf, namespace, range, wanted)
  end
end

---@param buf integer
function M.update(buf)
  local analysis, win = analyses.latest(buf), vim.fn.bufwinid(buf)
  if not (hidden.is_attached(buf) and analysis) or analyses.pending_edits(buf) or win == -1 then
    return
  end
  local state, is_current = views[buf] or {}, buf == vim.api.nvim_get_current_buf()
  views[buf], win = state, is_current and vim.api.nvim_get_current_win() or win
  local line, width = vim.api.nvim_win_get_cursor(win)[1] - 1, window.narrowest_text_width(win)
  local has_moved, drawn_key = line ~= state.line, ("%d %d %d %s"):format(win, line, width, vim.wo[win].diff)
  if state.analysis == analysis and state.drawn_key == drawn_key then
    return
  end
  state.line, state.analysis, state.drawn_key = line, analysis, drawn_key
  if vim.wo[win].diff then
    -- Virtual lines would misalign the two sides.
    return marks.clear(buf, namespace)
  elseif state.shows_all then
    return draw_all(buf, analysis, width)
  end
  local note = note_of(buf, rows.at(analysis, line))
  local mark = note
    and note_mark(line, note, width, math.max(math.floor(vim.api.nvim_win_get_height(win) / 2), 2))
  marks.sync(buf, namespace, { first = 0, last = math.huge }, { mark })
  if mark and is_current and has_moved then
    window.make_room_below(#mark.options().virt_lines)
  end
end

---Call this when the notes have changed, but not the text.
---@param buf integer
function M.redraw(buf)
  if views[buf] then
    views[buf].drawn_key = nil
  end
  M.update(buf)
end

function M.toggle()
  local buf = vim.api.nvim_get_current_buf()
  if not hidden.is_attached(buf) then
    return notify.info("In this buffer, notes are text and always in view.")
  end
  views[buf] = { shows_all = not (views[buf] and views[buf].shows_all) }
  analyses.current(buf)
  M.redraw(buf)
end

---Inserts the note of the cursor's row, or an empty note, into the text and moves there.
function M.edit()
  local buf, line = vim.api.nvim_get_current_buf(), vim.fn.line(".") - 1
  local edit = require("perseus.request.edit")
  if not edit.is_editable(buf, true) then
    return
  end
  local row = rows.at_line_or_note(analyses.current(buf), line)
  if not row then
    return notify.info("Put the cursor on a header or row to edit its note.")
  elseif row.note then
    return vim.api.nvim_win_set_cursor(0, { row.note + 1, 0 })
  end
  local note = hidden.at(buf, line)
  local lines = vim.tbl_map(function(text)
    return (text == "" and note) and "//" or "// " .. text
  end, vim.split(note or "", "\n"))
  edit.apply(buf, { edits = { { start = line, ["end"] = line, lines = lines } }, cursor = { line, 3 } })
  if not note then
    vim.cmd("startinsert!")
  end
end

---After `:saveas` or `:file`, the buffer is a plain file, so its notes become text when it is written.
---@param buf integer
local function put_into_text(buf)
  if not buffer.is_perseus_uri(buf) then
    local lines = hidden.lines_with_notes(buf)
    hidden.detach(buf)
    M.clear(buf)
    if lines then
      vim.api.nvim_buf_set_lines(buf, 0, -1, false, lines)
    end
  end
end

---Adds the notes to the file that `:write other.perseus` has written.
---@param buf integer
---@param event { match: string }
local function add_to_copy(buf, event)
  local is_request_file = vim.endswith(event.match, ".perseus")
    and not require("perseus.paths").is_url(event.match)
  local lines = is_request_file and hidden.lines_with_notes(buf)
  local problem = lines and require("perseus.replace_file")(event.match, table.concat(lines, "\n") .. "\n")
  if problem then
    local message = "%s was written without the notes of its rows (%s). Fix that, then write it again."
    notify.error(message:format(vim.fs.basename(event.match), problem))
  end
end

---Makes the buffer hide the notes that it is given from now on.
---@param buf integer
function M.hide(buf)
  hidden.attach(buf)
  vim.api.nvim_clear_autocmds({ group = group, buffer = buf })
  local on = buffer.autocmds(buf, group)
  on("BufWritePre", put_into_text)
  on("BufWritePost", add_to_copy)
end

---@param buf integer
function M.clear(buf)
  views[buf] = nil
  marks.clear(buf, namespace)
end

return M
