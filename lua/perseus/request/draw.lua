-- Shows an analysis: signs, labels, placeholders, diagnostics and colours.
require("perseus.ui.highlights")

local M = {}

local namespace = vim.api.nvim_create_namespace("perseus.request")
local SEVERITIES = {
  error = vim.diagnostic.severity.ERROR,
  warning = vim.diagnostic.severity.WARN,
  hint = vim.diagnostic.severity.HINT,
}

---@class (exact) perseus.Mark
---@field line integer
---@field look string Equal for marks that look the same.
---@field options fun(): table

local looks = {} ---@type table<integer, table<integer, string>> For each buffer, the look of each extmark.

---Changes only the marks that differ, which keeps typing in a long form quick.
---@param buf integer
---@param wanted perseus.Mark[]
local function sync_marks(buf, wanted)
  local known, present = looks[buf] or {}, {}
  looks[buf] = known
  for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(buf, namespace, 0, -1, {})) do
    local place = mark[2] .. " " .. (known[mark[1]] or "")
    present[present[place] and mark[1] or place] = mark[1]
  end
  for _, mark in ipairs(wanted) do
    local place = mark.line .. " " .. mark.look
    if present[place] then
      present[place] = nil
    else
      known[vim.api.nvim_buf_set_extmark(buf, namespace, mark.line, 0, mark.options())] = mark.look
    end
  end
  for _, id in pairs(present) do
    vim.api.nvim_buf_del_extmark(buf, namespace, id)
    known[id] = nil
  end
end

---Such as ‹File · 2 KB›. The brackets keep it from being read as part of the value.
---@param row perseus.Row
---@return [string, string][]?
local function label_of(row)
  local file = row.file
  if not file then
    return row.source and { { " ‹Text›", "PerseusDim" } }
  end
  local trouble = file.status == "No file selected" and "PerseusWarn" or "PerseusBad"
  local kind = (row.bare or file.status == "File not found") and "" or "File · "
  return {
    { (" ‹%s%s›"):format(kind, file.status), (file.path or row.disabled) and "PerseusDim" or trouble },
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
      virt_text = label_of(row),
    }
  end
  local look = (row.disabled and "off" or "on")
    .. (row.bare and "bare" or "")
    .. (row.source or "")
    .. (file and file.status or "")
  return { line = row.line, look = look, options = options }
end

---@param line integer
---@param options table
---@return perseus.Mark
local function mark_of(line, options)
  return {
    line = line,
    look = vim.json.encode(options),
    options = function()
      return options
    end,
  }
end

---On the blank line where the row would be typed; if there is none, on a line of its own.
---@param buf integer
---@param after integer
---@param text string
---@return perseus.Mark
local function placeholder_mark(buf, after, text)
  if vim.api.nvim_buf_get_lines(buf, after + 1, after + 2, false)[1] == "" then
    return mark_of(after + 1, { virt_text = { { text, "PerseusHint" } }, virt_text_pos = "overlay" })
  end
  return mark_of(math.max(after, 0), { virt_lines = { { { text, "PerseusHint" } } } })
end

---@param buf integer
---@param analysis perseus.Analysis
---@return perseus.Mark[]
local function marks_of(buf, analysis)
  local marks = {}
  for row in require("perseus.request.rows").from(analysis, 0) do
    table.insert(marks, row_mark(row))
  end
  for _, placeholder in ipairs(analysis.placeholders) do
    table.insert(marks, placeholder_mark(buf, placeholder.line, placeholder.text))
  end
  local body = analysis.body
  if body and body.valid ~= nil then
    local verdict = body.valid and { "✓", "PerseusGood" } or { "✗", "PerseusBad" }
    table.insert(marks, mark_of(body.headerLine or body.firstLine, { virt_text = { verdict } }))
  end
  if analysis.requestLine and #analysis.inherited > 0 then
    local lines = vim.tbl_map(function(text)
      return { { "↳ " .. text, "PerseusDim" } }
    end, analysis.inherited)
    table.insert(marks, mark_of(analysis.requestLine, { virt_lines = lines }))
  end
  return marks
end

---@param buf integer
---@param body perseus.Body?
local function colour_body(buf, body)
  local colours = body and (body.disabled and "disabled" or body.colours)
  local wanted = colours and { after = body.firstLine, colours = colours } or nil
  if not vim.deep_equal(vim.b[buf].perseus_body, wanted) then
    vim.b[buf].perseus_body = wanted
    vim.bo[buf].syntax = vim.bo[buf].syntax
  end
end

---@param buf integer
---@param analysis perseus.Analysis
function M.diagnose(buf, analysis)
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

---@param buf integer
---@param analysis perseus.Analysis
function M.draw(buf, analysis)
  sync_marks(buf, marks_of(buf, analysis))
  colour_body(buf, analysis.body)
  M.diagnose(buf, analysis)
  for _, win in ipairs(vim.fn.win_findbuf(buf)) do
    require("perseus.request.window").fold_notes(win, buf, analysis)
  end
  require("perseus.request.winbar").draw_all(buf)
  require("perseus.request.hint").draw(buf)
  require("perseus.request.toggle_key").follow(buf)
end

---@param buf integer
function M.clear(buf)
  looks[buf] = nil
  vim.api.nvim_buf_clear_namespace(buf, namespace, 0, -1)
  vim.diagnostic.reset(namespace, buf)
  require("perseus.request.hint").draw(buf, true)
end

return M
