-- A note is the description of a row, such as a header. A collection's notes are kept out of the buffer's
-- text, so that no command can change them unseen. The host puts them back before it saves.
local buffer = require("perseus.buffer")
local identity = require("perseus.request.line_identity")

local M = {}

local MAX_SNAPSHOTS = 20

---@class (exact) perseus.HiddenNotes
---@field lines perseus.TrackedLines
---@field snapshots perseus.TrackedLines[] Taken before and after each `replace`, and restored by undo and redo.
---@field edit_kind? perseus.EditKind Set by `on_bytes` for the next `on_lines`.
---@field is_replacing? boolean

local states = {} ---@type table<integer, perseus.HiddenNotes>

---The buffer in which lines were last deleted. A row that is pasted into another buffer keeps its note.
local cut_from ---@type integer?

---@param texts string[]
---@return perseus.TrackedLine[]
local function to_tracked_lines(texts)
  return vim.tbl_map(function(text)
    return { text = text }
  end, texts)
end

---@param lines perseus.TrackedLines
---@return perseus.TrackedLines
local function copy_of(lines)
  return vim.tbl_extend("force", lines, { present = vim.list_slice(lines.present) })
end

---@param buf integer
---@param state perseus.HiddenNotes
---@param first integer
---@param last integer
local function take_notes_of_cut_rows(buf, state, first, last)
  local source = cut_from ~= buf and states[cut_from]
  for index = first + 1, source and last or 0 do
    local line = state.lines.present[index]
    local cut = source.lines.removed[line.text] or {}
    if line.added_at == state.lines.edit_count and #cut > 0 then
      state.lines.present[index] = { text = line.text, note = cut[#cut].note }
    end
  end
end

---@param buf integer
---@param state perseus.HiddenNotes
---@param first integer
---@param old_end integer
---@param new_end integer
local function on_lines(buf, state, first, old_end, new_end)
  local present, count = state.lines.present, vim.api.nvim_buf_line_count(buf)
  if #present - old_end ~= count - new_end then
    -- Neovim does not report the single line of an empty buffer.
    first, old_end, new_end = 0, #present, count
  end
  local texts = vim.api.nvim_buf_get_lines(buf, first, new_end, false)
  if state.is_replacing then
    return identity.splice(present, first, old_end, to_tracked_lines(texts))
  end
  identity.record_edit(state.lines, first, old_end, texts, state.edit_kind)
  if new_end > old_end then
    take_notes_of_cut_rows(buf, state, first, new_end)
  elseif new_end < old_end then
    cut_from = buf
  end
end

---@param state perseus.HiddenNotes
local function restore_snapshot(state)
  local present = state.lines.present
  local found = vim.iter(state.snapshots):rfind(function(snapshot)
    return #snapshot.present == #present
      and vim.iter(ipairs(present)):all(function(index, line)
        return snapshot.present[index].text == line.text
      end)
  end)
  if found then
    state.lines = vim.tbl_extend("force", copy_of(found), { edit_count = state.lines.edit_count })
  end
end

---Starts tracking a buffer, with no hidden notes yet.
---@param buf integer
function M.attach(buf)
  local present = to_tracked_lines(vim.api.nvim_buf_get_lines(buf, 0, -1, false))
  local state =
    { lines = { present = present, removed = {}, edit_count = 0, noted_texts = {} }, snapshots = {} }
  states[buf] = state
  vim.api.nvim_buf_attach(buf, false, {
    on_bytes = function(_, _, _, row, column, _, old_rows, old_columns)
      local last = state.lines.present[row + old_rows + 1]
      local is_whole = column == 0
        and (old_rows > 0 and old_columns == 0 or last ~= nil and old_columns == #last.text)
      state.edit_kind = (is_whole or state.edit_kind == "replaced") and "replaced" or "edited"
    end,
    on_lines = function(_, _, _, first, old_end, new_end)
      if states[buf] ~= state then
        return true
      end
      on_lines(buf, state, first, old_end, new_end)
      state.edit_kind = nil
    end,
    -- Neovim calls this at the end of undo and redo.
    on_changedtick = function()
      state.edit_kind = nil
      restore_snapshot(state)
    end,
    on_detach = function()
      states[buf] = states[buf] ~= state and states[buf] or nil
    end,
  })
end

---Whether the buffer keeps notes out of its text.
---@param buf integer
---@return boolean
function M.is_attached(buf)
  return states[buf] ~= nil
end

---@param buf integer
---@param line integer
---@return string?
function M.at(buf, line)
  local found = states[buf] and states[buf].lines.present[line + 1]
  return found and found.note and found.note.text
end

---@param state perseus.HiddenNotes
---@param note perseus.RowNote An empty one removes the row's note.
local function set_note(state, note)
  local present = state.lines.present
  present[note.line + 1] = {
    text = present[note.line + 1].text,
    note = note.text ~= "" and { section = note.section, text = note.text } or nil,
  }
  state.lines.noted_texts[present[note.line + 1].text] = true
end

---Sets the hidden notes of rows, after the notes were saved from the text.
---@param buf integer
---@param notes perseus.RowNote[]
function M.set_all(buf, notes)
  for _, note in ipairs(notes) do
    if (M.at(buf, note.line) or "") ~= note.text then
      set_note(states[buf], note)
      states[buf].snapshots = {}
    end
  end
end

---Calls `write` with the new lines minus their notes, which become hidden. The replaced lines' notes are
---dropped.
---@param buf integer
---@param start integer The first line to replace.
---@param lines string[]
---@param notes perseus.RowNote[] Numbered as if the notes were in the buffer.
---@param write fun(shown: string[])
function M.replace(buf, start, lines, notes, write)
  local state = states[buf]
  if not state then
    return write(lines)
  end
  local shown, hidden, from = {}, {}, 1
  for index, note in ipairs(notes) do
    vim.list_extend(shown, lines, from, note.first - start)
    from = note.line - start + 1
    hidden[index] = { line = start + #shown, section = note.section, text = note.text }
  end
  local before = copy_of(state.lines)
  state.is_replacing = true
  local is_written, problem = pcall(write, vim.list_extend(shown, lines, from))
  state.is_replacing = nil
  assert(is_written, problem)
  state.lines.removed = {}
  for _, note in ipairs(hidden) do
    set_note(state, note)
  end
  vim.list_extend(state.snapshots, { before, copy_of(state.lines) })
  state.snapshots = vim.list_slice(state.snapshots, math.max(#state.snapshots - MAX_SNAPSHOTS, 0) + 1)
end

---Replaces the text with what is on disk.
---@param buf integer
---@param content { text: string, notes: perseus.RowNote[] }
function M.fill(buf, content)
  M.replace(buf, 0, vim.split(content.text, "\n"), content.notes, function(shown)
    buffer.fill(buf, shown)
  end)
end

---The notes whose rows were deleted or blanked, newest first, each with the position of its line.
---@param lines perseus.TrackedLines
---@return { note: table, list: perseus.TrackedLine[], index: integer }[]
local function lost_notes(lines)
  local lost = {}
  local function add(list, index, row)
    local note = vim.tbl_extend("force", list[index].note, { row = row, time = list[index].removed_at or 0 })
    table.insert(lost, { note = note, list = list, index = index })
  end
  for index, line in ipairs(lines.has_lost_notes and lines.present or {}) do
    if line.note and identity.is_blank(line.text) then
      add(lines.present, index, line.row or "")
    end
  end
  for text, list in pairs(lines.has_lost_notes and lines.removed or {}) do
    for index, line in ipairs(list) do
      if line.note then
        add(list, index, text)
      end
    end
  end
  table.sort(lost, function(one, other)
    return one.note.time > other.note.time
      or one.note.time == other.note.time and one.note.row < other.note.row
  end)
  return lost
end

---What the host needs to find the rows of lost notes.
---@param lines perseus.TrackedLines
---@param lost { note: table }[]
---@return { placed: perseus.RowNote[], lost: table[], added: [integer, integer][] }
local function search_params(lines, lost)
  local added = {}
  for index, line in ipairs(#lost > 0 and lines.present or {}) do
    added[#added + 1] = line.added_at and not line.note and { index - 1, line.added_at } or nil
  end
  local notes = vim.tbl_map(function(each)
    return each.note
  end, lost)
  return { placed = {}, lost = notes, added = added }
end

---What the host needs to put the notes back into the text.
---@param buf integer
---@return { placed: perseus.RowNote[] }?
function M.params(buf)
  local lines = states[buf] and states[buf].lines
  local notes = lines and search_params(lines, lost_notes(lines))
  for index, line in ipairs(lines and lines.present or {}) do
    if line.note and not identity.is_blank(line.text) then
      table.insert(notes.placed, { line = index - 1, section = line.note.section, text = line.note.text })
    end
  end
  return notes
end

---Asks the host whether deleted rows were typed again in another form, and gives them their notes.
---@param buf integer
---@param on_found fun()
function M.find_lost(buf, on_found)
  local state, tick = states[buf], vim.b[buf].changedtick
  local lost = state and lost_notes(state.lines) or {}
  local notes = #lost > 0 and search_params(state.lines, lost)
  if not notes or #notes.added == 0 then
    return
  end
  require("perseus.host").call("notes.match", buffer.params(buf, { notes = notes }), function(err, found)
    if err or states[buf] ~= state or vim.b[buf].changedtick ~= tick then
      return
    end
    for _, match in ipairs(found.matches) do
      local list, index = lost[match[2] + 1].list, lost[match[2] + 1].index
      local note = list[index].note
      if note and not M.at(buf, match[1]) then
        set_note(state, { line = match[1], section = note.section, text = note.text })
        list[index] =
          { text = list[index].text, moved_note = { row = lost[match[2] + 1].note.row, note = note } }
      end
    end
    on_found()
  end)
end

---The buffer's lines with the hidden notes put back.
---@param buf integer
---@return string[]? lines Nil if no note is hidden, or the host fails.
function M.lines_with_notes(buf)
  local notes = M.params(buf)
  if notes and #notes.placed > 0 then
    local whole, err = require("perseus.host").wait("notes.whole_text", buffer.params(buf, { notes = notes }))
    if not err then
      return vim.split(whole.text, "\n")
    end
    require("perseus.ui.notify").error("The notes of the rows are left out. " .. err.message)
  end
end

---@param buf integer
function M.detach(buf)
  states[buf] = nil
end

return M
