-- Shows the most useful keys for the cursor's line, at its right.
local analyses = require("perseus.request.analysis")
local keys = require("perseus.keys")
local rows = require("perseus.request.rows")

local M = {}

local namespace = vim.api.nvim_create_namespace("perseus.hint")
local GROUPS = { error = "PerseusBad", warning = "PerseusWarn", hint = "PerseusDim" }

---@param analysis perseus.Analysis
---@param line integer
---@param is_request boolean
---@return [string, string][]
local function actions_at(analysis, line, is_request)
  local row, body = rows.at(analysis, line), analysis.body
  if body and body.headerLine == line then
    return { { "enter", "change type" }, { "toggle", "on/off" } }
  elseif row and row.bare then
    return { { "file", "open" }, { "body", "type" } }
  elseif row then
    local actions = row.source == "file"
        and { { "file", "open" }, { "source", "text" }, { "toggle", "on/off" } }
      or row.source and { { "toggle", "on/off" }, { "source", "file" }, { "next_field", "next" } }
      or { { "toggle", "on/off" }, { "next_field", "next" } }
    if not row.note and require("perseus.request.hidden_notes").at(vim.api.nvim_get_current_buf(), line) then
      table.insert(actions, 2, { "edit_note", "edit note" })
      table.insert(actions, 3, { "notes", "notes" })
    end
    return actions
  elseif not is_request then
    return { { "help", "keys" } }
  end
  return { { "enter", "send" }, { "body", body and "type" or "add body" }, { "help", "keys" } }
end

---The problem on the line, unless the user's diagnostics already show its message.
---@param analysis perseus.Analysis
---@param line integer
---@return perseus.Problem?
local function unexplained_problem(analysis, line)
  local shown = vim.diagnostic.config() or {}
  if not shown.virtual_text and not shown.virtual_lines then
    return vim.iter(analysis.diagnostics):find(function(problem)
      return problem.line == line
    end)
  end
end

---The screen cells that the line leaves free.
---@param analysis perseus.Analysis
---@param line integer
---@return integer
local function free_cells(analysis, line)
  local row = rows.at(analysis, line)
  local labels = row and row.source and (row.file and #row.file.status + 11 or 8) or 2
  for _, placeholder in ipairs(analysis.placeholders) do
    labels = placeholder.line + 1 == line and #placeholder.text or labels
  end
  local is_flagged = #vim.diagnostic.get(0, { lnum = line }) > 0
  return is_flagged and 0
    or require("perseus.request.window").narrowest_text_width(vim.api.nvim_get_current_win())
      - vim.fn.virtcol("$")
      - labels
      - 2
end

---@param buf integer
function M.clear(buf)
  vim.api.nvim_buf_clear_namespace(buf, namespace, 0, -1)
end

---@param buf integer
function M.draw(buf)
  M.clear(buf)
  local analysis = analyses.latest(buf)
  if not analysis or buf ~= vim.api.nvim_get_current_buf() or vim.fn.mode():match("^[iR]") then
    return
  end
  local line = vim.fn.line(".") - 1
  local problem = unexplained_problem(analysis, line)
  if problem then
    local text = { { " " .. problem.message, GROUPS[problem.severity] } }
    vim.api.nvim_buf_set_extmark(buf, namespace, line, 0, { virt_text = text })
    return
  end
  local wanted = require("perseus.config").get().hints
      and actions_at(analysis, line, require("perseus.buffer").holds_request(buf))
    or {}
  local room = #wanted > 0 and free_cells(analysis, line) or 0
  for count = #wanted, 1, -1 do
    local hint = keys.hint("request", vim.list_slice(wanted, 1, count))
    if vim.api.nvim_strwidth(hint) <= room then
      vim.api.nvim_buf_set_extmark(
        buf,
        namespace,
        line,
        0,
        { virt_text = { { hint .. " ", "PerseusHint" } }, virt_text_pos = "right_align" }
      )
      return
    end
  end
end

return M
