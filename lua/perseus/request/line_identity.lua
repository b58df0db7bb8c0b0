-- Follows a buffer's lines through edits, so that what is attached to a line stays with it.
-- Extmarks cannot do this: they do not survive `:sort`, a filter, or a delete and a put.
local M = {}

---Never changed in place, so that a copy of a list of lines is a snapshot.
---@class (exact) perseus.TrackedLine
---@field text string
---@field note? { section: string, text: string } The description of the row on this line.
---@field row? string Its earlier text, kept while it is blank or only has new text in front.
---@field moved_note? { row: string, note: table } A note that moved to another line. Undo restores it with its row.
---@field added_at? integer `edit_count` when the user added it.
---@field removed_at? integer `edit_count` when it was last deleted or changed.

---@class (exact) perseus.TrackedLines
---@field present perseus.TrackedLine[]
---@field removed table<string, perseus.TrackedLine[]> Deleted lines by text, newest last. Inserting that text restores one.
---@field edit_count integer Counts the edits.
---@field last_added? [integer, integer] The index range that the latest edit inserted.
---@field noted_texts table<string, true> Every text that a line with a note has had, to avoid searches.
---@field has_lost_notes? boolean

---Whether an edit changed parts of lines or replaced whole lines.
---@alias perseus.EditKind "edited"|"replaced"

---@param line perseus.TrackedLine
---@param fields table
---@return perseus.TrackedLine
local function copy_with(line, fields)
  return vim.tbl_extend("force", line, fields)
end

---@param text string
---@return boolean
function M.is_blank(text)
  return not text:find("%S")
end

---@param line perseus.TrackedLine
---@param text string
---@param time integer
---@return perseus.TrackedLine
local function change_text(line, text, time)
  local row = line.row or line.text
  local keeps_row = M.is_blank(text) or vim.endswith(text, vim.trim(row))
  return line.text == text and line
    or copy_with(line, { text = text, row = keeps_row and row or text, removed_at = time })
end

---Groups the indexes of the wanted lines by text. Each list is reversed, so `table.remove` gives the first.
---@param lines perseus.TrackedLine[]
---@param is_wanted fun(line: perseus.TrackedLine, index: integer): boolean?
---@return table<string, integer[]>
local function indexes_by_text(lines, is_wanted)
  local indexes = {}
  for index = #lines, 1, -1 do
    local text = lines[index].text
    if not M.is_blank(text) and is_wanted(lines[index], index) then
      indexes[text] = indexes[text] or {}
      table.insert(indexes[text], index)
    end
  end
  return indexes
end

---Whether a first word has moved to another line, as when a formatter sorts and aligns rows.
---@param old perseus.TrackedLine[]
---@param texts string[] One for each old line.
---@return boolean
local function has_moved_word(old, texts)
  local left, arrived = {}, {}
  for index, text in ipairs(texts) do
    local before, after = old[index].text:match("%w[%w_.-]*") or "", text:match("%w[%w_.-]*") or ""
    if before ~= after then
      if left[after] or arrived[before] then
        return true
      end
      left[before], arrived[after] = before ~= "", after ~= ""
    end
  end
  return false
end

---After `line` was split into `texts`, finds the part that holds its row.
---@param line perseus.TrackedLine
---@param texts string[]
---@return integer
local function part_with_row(line, texts)
  local row = line.row or line.text
  local same = vim.fn.index(texts, row) + 1
  if same > 0 or M.is_blank(row) then
    return math.max(same, 1)
  end
  for index = #texts, 2, -1 do
    if vim.endswith(texts[index], vim.trim(row)) then
      return index
    end
  end
  return 1
end

---Matches each new line with the old line that it came from.
---@param old perseus.TrackedLine[]
---@param texts string[]
---@param kind? perseus.EditKind
---@return table<integer, integer> origins An index of `old`, by the index of `texts`.
local function match_lines(old, texts, kind)
  local is_same_count, origins, moved, unknown = #old == #texts, {}, 0, 0
  local indexes = indexes_by_text(old, function(line, index)
    return not (is_same_count and line.text == texts[index])
  end)
  for index, text in ipairs(texts) do
    local is_unchanged = is_same_count and old[index].text == text
    origins[index] = is_unchanged and index or table.remove(indexes[text] or {})
    moved = moved + (origins[index] and not is_unchanged and 1 or 0)
    unknown = unknown + (not origins[index] and not M.is_blank(text) and 1 or 0)
  end
  -- After an edit such as CTRL-A on a column, a line may happen to have its neighbour's old text.
  local is_reordered = moved > 0 and kind ~= "edited" and (unknown == 0 or kind == "replaced")
    or is_same_count and kind == "replaced" and has_moved_word(old, texts)
  if is_same_count and not is_reordered then
    return vim.fn.range(1, #texts)
  elseif #old == 1 and moved == 0 and #texts > 1 then
    -- The line was split.
    origins[part_with_row(old[1], texts)] = 1
  elseif #texts == 1 and moved == 0 and #old > 1 and kind ~= "replaced" then
    -- The lines were joined.
    origins[1] = 1
  end
  return origins
end

---Whether a line was overwritten with another's text, as when `setline()` swaps two.
---@param lines perseus.TrackedLines
---@param line perseus.TrackedLine
---@param text string
---@return boolean
local function is_overwritten(lines, line, text)
  if text == line.text or M.is_blank(text) or not (line.note or lines.noted_texts[text]) then
    return false
  end
  for _, other in ipairs(lines.present) do
    if other.text == text then
      return true
    end
  end
  return #(lines.removed[text] or {}) > 0
end

---Finds a copy that can inherit a deleted line's note. `:move` adds the copy before it deletes the line.
---@param lines perseus.TrackedLines
---@param recent [integer, integer] Where the edit before this one added lines.
---@return fun(line: perseus.TrackedLine): integer?
local function copy_finder(lines, recent)
  local present, older = lines.present, nil
  local copies = indexes_by_text(vim.list_slice(present, recent[1], recent[2]), function(line)
    return line.added_at == lines.edit_count - 1 and not line.note
  end)
  return function(line)
    local offset = table.remove(copies[line.text] or {})
    if offset or not line.note then
      return offset and recent[1] + offset - 1
    end
    older = older
      or indexes_by_text(present, function(each)
        return each.added_at and each.added_at < lines.edit_count - 1 and not each.note
      end)
    return table.remove(older[line.text] or {})
  end
end

---@param lines perseus.TrackedLines
---@param deleted perseus.TrackedLine[]
---@param recent [integer, integer]
local function record_deleted(lines, deleted, recent)
  local find_copy, gone = copy_finder(lines, recent), {}
  for _, line in ipairs(deleted) do
    local text = M.is_blank(line.text) and line.note and line.row or line.text
    local row = text == line.text and line or copy_with(line, { text = text })
    local copy = find_copy(row)
    if copy then
      lines.present[copy] = row
    elseif not M.is_blank(text) then
      table.insert(gone, copy_with(row, { removed_at = lines.edit_count }))
    end
  end
  -- Reversed, so that lines with the same text come back in their order.
  for index = #gone, 1, -1 do
    local line = gone[index]
    lines.removed[line.text] = lines.removed[line.text] or {}
    table.insert(lines.removed[line.text], line)
    lines.has_lost_notes = lines.has_lost_notes or line.note ~= nil
  end
end

---Replaces `list[first + 1 .. last]` with `new`.
---@param list perseus.TrackedLine[]
---@param first integer
---@param last integer
---@param new perseus.TrackedLine[]
function M.splice(list, first, last, new)
  local count, shift = #list, #new - (last - first)
  if shift > 0 then
    for index = count, last + 1, -1 do
      list[index + shift] = list[index]
    end
  elseif shift < 0 then
    for index = last + 1, count - shift do
      list[index + shift] = list[index]
    end
  end
  for index, line in ipairs(new) do
    list[first + index] = line
  end
end

---Records that `present[first + 1 .. last]` were replaced by `texts`.
---@param lines perseus.TrackedLines
---@param first integer
---@param last integer
---@param texts string[]
---@param kind? perseus.EditKind
function M.record_edit(lines, first, last, texts, kind)
  lines.edit_count = lines.edit_count + 1
  local old, new, stays = vim.list_slice(lines.present, first + 1, last), {}, {}
  local is_swap = #old == 1 and #texts == 1 and kind ~= "edited" and is_overwritten(lines, old[1], texts[1])
  local origins = is_swap and {} or match_lines(old, texts, kind)
  for index, text in ipairs(texts) do
    local origin = origins[index]
    if origin then
      new[index], stays[origin] = change_text(old[origin], text, lines.edit_count), true
    else
      new[index] = table.remove(lines.removed[text] or {}) or { text = text, added_at = lines.edit_count }
    end
    local moved_note = new[index].moved_note
    if moved_note and moved_note.row == text then
      new[index] = { text = text, note = moved_note.note }
    end
    if new[index].note then
      lines.noted_texts[text], lines.has_lost_notes = true, lines.has_lost_notes or M.is_blank(text)
    end
  end
  M.splice(lines.present, first, last, new)
  local recent, deleted = lines.last_added or { 1, 0 }, {}
  local shift = recent[1] > last and #new - #old or 0
  for index, line in ipairs(old) do
    deleted[#deleted + 1] = not stays[index] and line or nil
  end
  if #deleted > 0 then
    record_deleted(lines, deleted, { recent[1] + shift, recent[2] + shift })
  end
  lines.last_added = { first + 1, first + #new }
end

return M
