-- The winbar of a request, a script or an environment.
local analyses = require("perseus.request.analysis")
local buffer = require("perseus.buffer")
local winbar = require("perseus.ui.winbar")

local M = {}

local DOCUMENT_KINDS = { pre = "Pre-request script", test = "Test script", environment = "Environment" }

---@param buf integer
---@return string
local function title_of(buf)
  local document, name = buffer.document(buf), vim.api.nvim_buf_get_name(buf)
  return document and document.title
    or name:match("^perseus://scratch/(Scratch %d+)$")
    or (name == "" or buffer.is_perseus_uri(buf)) and "Scratch"
    or vim.fs.basename(name)
end

---@param win integer
function M.draw(win)
  local buf = vim.api.nvim_win_get_buf(win)
  local document, analysis, problem = buffer.document(buf), analyses.latest(buf), buffer.state(buf).problem
  local room = math.max(math.floor(vim.api.nvim_win_get_width(win) / 2) - 8, 10)
  local segments = { { text = winbar.shorten(title_of(buf), room), group = "PerseusTitle" } }
  if document and DOCUMENT_KINDS[document.documentKind] then
    table.insert(segments, { text = DOCUMENT_KINDS[document.documentKind], group = "PerseusDim" })
  end
  if problem then
    table.insert(segments, { text = problem, group = "PerseusWarn" })
  end
  if analysis then
    local titles = vim.tbl_map(function(section)
      return section.title
    end, analysis.sections)
    winbar.add_tabs(
      segments,
      titles,
      analyses.section_at(analysis, vim.api.nvim_win_get_cursor(win)[1] - 1),
      { drop_order = 3 }
    )
  end
  local schema = analysis and analysis.schema
  if schema and schema.label then
    local is_ok = schema.state == "ready" or schema.state == "loading"
    table.insert(segments, {
      text = winbar.shorten(schema.label, 60),
      short_text = winbar.shorten(schema.label:gsub("^.-: ", ""), 32),
      group = is_ok and "PerseusDim" or "PerseusWarn",
      drop_order = 2,
      right = true,
    })
  end
  if analysis and analysis.environment then
    table.insert(
      segments,
      { text = "env: " .. winbar.shorten(analysis.environment, 24), group = "PerseusKey", right = true }
    )
  end
  winbar.set(win, segments)
end

---@param buf integer
function M.draw_all(buf)
  vim.tbl_map(M.draw, vim.fn.win_findbuf(buf))
end

---@param buf integer
function M.attach(buf)
  winbar.attach(buf, M.draw)
end

return M
