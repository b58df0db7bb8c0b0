-- Sets 'commentstring' for the part of the request that the cursor is in, so that `gc` works.
local analyses = require("perseus.request.analysis")

local M = {}

M.ROW_COMMENT = "# %s"

---@param buf integer The current one.
---@param analysis? perseus.Analysis
local function set_commentstring(buf, analysis)
  local line, form = math.min(vim.fn.line("."), vim.fn.line("v")) - 1, M.ROW_COMMENT
  for _, part in ipairs(analysis and analysis.commentForms or {}) do
    form = part.line <= line and part.form or form
  end
  if vim.bo[buf].commentstring ~= form then
    vim.bo[buf].commentstring = form
  end
end

---@param buf integer
function M.update(buf)
  if buf == vim.api.nvim_get_current_buf() then
    set_commentstring(buf, analyses.latest(buf))
  end
end

---Runs on a mode change. This covers `:normal`, which moves the cursor without an event.
---@param buf integer
function M.on_mode_change(buf)
  local mode, pending_edits, analysis = vim.fn.mode(true), analyses.pending_edits(buf), analyses.latest(buf)
  local may_comment = mode:match("^no") and vim.v.operator == "g@" or mode:match("^[vV\22]")
  -- An edit inside a text body does not move its start, and a large body is slow to analyse.
  local is_outdated = not analysis
    or pending_edits
      and (pending_edits.first < (analyses.text_body_start(analysis) or math.huge) or analysis.body.colours == "graphql")
  if may_comment then
    set_commentstring(buf, is_outdated and analyses.current(buf) or analysis)
  end
end

return M
