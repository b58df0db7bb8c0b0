-- Shows an analysis: signs, labels, placeholders, diagnostics and colours.
require("perseus.ui.highlights")
local analyses = require("perseus.request.analysis")
local marks = require("perseus.request.marks")
local results = require("perseus.request.results")
local rows = require("perseus.request.rows")
local window = require("perseus.request.window")

local M = {}

local namespace = vim.api.nvim_create_namespace("perseus.request")
local SEVERITIES = {
  error = vim.diagnostic.severity.ERROR,
  warning = vim.diagnostic.severity.WARN,
  hint = vim.diagnostic.severity.HINT,
}

---The share of a window's width that keys may take before their values stop lining up.
local MAX_KEY_SHARE, MAX_KEY_CELLS = 0.5, 48

---The inputs of the last drawing, to skip one that would change nothing.
local drawn = {} ---@type table<integer, { analysis: perseus.Analysis, view: string }>

---A label such as ‹File · 2 KB›. The brackets set it apart from the value.
---@param row perseus.Row
---@return [string, string][]?
local function source_label(row)
  local file = row.file
  if not file then
    return row.source and { { " ‹Text›", "PerseusDim" } }
  end
  local problem = file.status == "No file selected" and "PerseusWarn" or "PerseusBad"
  local kind = (row.bare or file.status == "File not found") and "" or "File · "
  return {
    { (" ‹%s%s›"):format(kind, file.status), (file.path or row.disabled) and "PerseusDim" or problem },
  }
end

---@param row perseus.Row
---@return perseus.Mark
local function row_mark(row)
  local file = row.file
  local function options()
    return {
      sign_text = not row.bare and (row.disabled and "✗" or "✓") or nil,
      sign_hl_group = row.disabled and "PerseusDisabled" or "PerseusGood",
      -- Below the signs of diagnostics.
      priority = 5,
      virt_text = source_label(row),
    }
  end
  local appearance = (row.disabled and "off" or "on")
    .. (row.bare and "bare" or "")
    .. (row.source or "")
    .. (file and file.status or "")
  return { line = row.line, appearance = appearance, options = options }
end

---Virtual spaces that align a row's value with the others in its table.
---@param row perseus.Row
---@param text string
---@param stop integer
---@return perseus.Mark?
local function padding_mark(row, text, stop)
  local column = row.columns[3]
  local cells = column > row.columns[2] and stop - vim.fn.strdisplaywidth(text:sub(1, column)) or 0
  local function options()
    return {
      virt_text = { { (" "):rep(cells) } },
      virt_text_pos = "inline",
      hl_mode = "combine",
      -- Text typed at the start of the value goes after the spaces.
      right_gravity = false,
    }
  end
  return cells > 0 and { line = row.line, column = column, appearance = "pad" .. cells, options = options }
    or nil
end

---@param analysis perseus.Analysis
---@param line integer
---@param max_key_cells integer
---@return integer
local function value_column_at(analysis, line, max_key_cells)
  local stops, found = {}, 0
  for _, each in ipairs(analysis.tables) do
    stops = each.line <= line and each.stops or stops
  end
  for _, stop in ipairs(stops) do
    found = stop.room <= max_key_cells and math.max(stop.column, found) or found
  end
  return found
end

---Uses the blank line where the row would be typed, or else a virtual line.
---@param buf integer
---@param after integer
---@param text string
---@return perseus.Mark
local function placeholder_mark(buf, after, text)
  if vim.api.nvim_buf_get_lines(buf, after + 1, after + 2, false)[1] == "" then
    return marks.create(after + 1, { virt_text = { { text, "PerseusHint" } }, virt_text_pos = "overlay" })
  end
  return marks.create(math.max(after, 0), { virt_lines = { { { text, "PerseusHint" } } } })
end

---@param buf integer
---@param analysis perseus.Analysis
---@param range perseus.LineRange
---@param key_cells integer
---@return perseus.Mark[]
local function marks_in_range(buf, analysis, range, key_cells)
  local wanted = {}
  for row in rows.from(analysis, range.first, range.last) do
    local text = vim.api.nvim_buf_get_lines(buf, row.line, row.line + 1, false)[1]
    table.insert(wanted, row_mark(row))
    wanted[#wanted + 1] = padding_mark(row, text, value_column_at(analysis, row.line, key_cells))
  end
  for _, placeholder in ipairs(analysis.placeholders) do
    table.insert(wanted, placeholder_mark(buf, placeholder.line, placeholder.text))
  end
  local body = analysis.body
  if body and body.valid ~= nil then
    local validity = body.valid and { "✓", "PerseusGood" } or { "✗", "PerseusBad" }
    table.insert(wanted, marks.create(body.headerLine or body.firstLine, { virt_text = { validity } }))
  end
  if analysis.requestLine and #analysis.inherited > 0 then
    local lines = vim.tbl_map(function(text)
      return { { "↳ " .. text, "PerseusDim" } }
    end, analysis.inherited)
    table.insert(wanted, marks.create(analysis.requestLine, { virt_lines = lines }))
  end
  return wanted
end

---Marks only the rows near the visible lines, which keeps typing in a long form fast.
---@param buf integer
---@param analysis perseus.Analysis
local function draw_marks(buf, analysis)
  local ranges, key_cells, view = {}, MAX_KEY_CELLS, ""
  for index, win in ipairs(vim.fn.win_findbuf(buf)) do
    ranges[index] = window.nearby_lines(win, analysis)
    -- A floating window briefly shows the current buffer as it opens.
    if index == 1 or vim.fn.win_gettype(win) ~= "popup" then
      key_cells = math.min(key_cells, math.floor(vim.api.nvim_win_get_width(win) * MAX_KEY_SHARE))
    end
    view = ("%s %s-%s %d"):format(view, ranges[index].first, ranges[index].last, key_cells)
  end
  if not (drawn[buf] and drawn[buf].analysis == analysis and drawn[buf].view == view) then
    drawn[buf] = { analysis = analysis, view = view }
    for _, range in ipairs(ranges) do
      marks.sync(buf, namespace, range, marks_in_range(buf, analysis, range, key_cells))
    end
  end
end

---@param buf integer
---@param analysis perseus.Analysis
function M.set_diagnostics(buf, analysis)
  vim.diagnostic.set(
    namespace,
    buf,
    vim.tbl_map(function(problem)
      return {
        lnum = problem.line,
        col = problem.from,
        end_col = problem.to,
        message = problem.message,
        severity = SEVERITIES[problem.severity],
        source = "perseus",
      }
    end, analysis.diagnostics)
  )
end

---Call this when the cursor has moved, or a window has scrolled or changed.
---@param buf integer
function M.update(buf)
  local analysis = analyses.latest(buf)
  if analysis and not analyses.pending_edits(buf) then
    draw_marks(buf, analysis)
    require("perseus.request.folds").update(buf, analysis)
  end
  require("perseus.request.comment").update(buf)
  require("perseus.request.notes").update(buf)
end

---@param buf integer
---@param analysis perseus.Analysis
function M.draw(buf, analysis)
  require("perseus.request.colours").update(buf, analysis.body)
  M.set_diagnostics(buf, analysis)
  M.update(buf)
  results.draw(buf, analysis.results)
  require("perseus.request.winbar").draw_all(buf)
  require("perseus.request.hint").draw(buf)
  require("perseus.request.toggle_key").update(buf)
  require("perseus.request.hidden_notes").find_lost(buf, function()
    require("perseus.request.notes").redraw(buf)
  end)
end

---@param buf integer
function M.clear(buf)
  drawn[buf] = nil
  marks.clear(buf, namespace)
  results.clear(buf)
  require("perseus.request.notes").clear(buf)
  vim.diagnostic.reset(namespace, buf)
  require("perseus.request.hint").clear(buf)
end

return M
