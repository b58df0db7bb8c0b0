-- Finds rows in an analysis. They come in pages, and a page is decoded when it is first needed.
local M = {}

---@param page perseus.RowPage
---@return perseus.Row[]
local function decode_rows(page)
  if type(page.rows) == "string" then
    page.rows = vim.json.decode(page.rows)
  end
  return page.rows
end

---@param analysis perseus.Analysis
---@param line number
---@return integer page The page of the first row on or below the line, or one past the last page.
---@return integer index
local function locate(analysis, line)
  for number, page in ipairs(analysis.pages) do
    for index, row in ipairs(page.last >= line and decode_rows(page) or {}) do
      if row.line >= line then
        return number, index
      end
    end
  end
  return #analysis.pages + 1, 1
end

---The rows on and below a line.
---@param analysis perseus.Analysis
---@param line integer
---@param last? integer The last line. A row counts if its note starts by then.
---@return fun(): perseus.Row?
function M.from(analysis, line, last)
  local number, index = locate(analysis, line)
  return function()
    local page = analysis.pages[number] and decode_rows(analysis.pages[number])
    local row = page and page[index]
    if row and (row.note or row.line) <= (last or math.huge) then
      number, index = index == #page and number + 1 or number, index % #page + 1
      return row
    end
  end
end

---@param analysis perseus.Analysis
---@param line number
---@return perseus.Row?
function M.before(analysis, line)
  local number, index = locate(analysis, line)
  local page = analysis.pages[index > 1 and number or number - 1]
  return page and decode_rows(page)[index > 1 and index - 1 or #decode_rows(page)]
end

---The row that is on a line, or whose note is on it.
---@param analysis perseus.Analysis
---@param line integer
---@return perseus.Row?
function M.at_line_or_note(analysis, line)
  return M.from(analysis, line, line)()
end

---@param analysis perseus.Analysis
---@param line integer
---@return perseus.Row?
function M.at(analysis, line)
  local row = M.at_line_or_note(analysis, line)
  return row and row.line == line and row or nil
end

---The line range of whole pages that hold at least `count` rows above and below a line.
---@param analysis perseus.Analysis
---@param line integer
---@param count integer
---@return integer first
---@return number last Infinite if the range includes the last row.
function M.range_around(analysis, line, count)
  local pages, number = analysis.pages, locate(analysis, line)
  number = math.min(number, #pages)
  local margin = #pages > 1 and math.ceil(count / #decode_rows(pages[1])) or 1
  local above, below = pages[number - margin - 1], number + margin
  return above and above.last + 1 or 0, below < #pages and pages[below].last or math.huge
end

return M
