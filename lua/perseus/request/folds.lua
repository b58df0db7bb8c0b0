-- Folds a long description at first. Rows are never folded, and folds in a text body are left alone.
local analyses = require("perseus.request.analysis")
local window = require("perseus.ui.window")

local M = {}

local LONG_LINES, LONG_BYTES = 5, 400

---For each window, the buffer, and how often its text had been replaced, when the description was last folded.
local folded = {} ---@type table<integer, { buf: integer, replacements: integer }>

---Only Normal mode has commands that delete folds.
---@param keys string
---@param line integer
local function normal_at(keys, line)
  local view = vim.fn.winsaveview()
  vim.fn.cursor(line, 1)
  vim.cmd("silent! noautocmd normal! " .. keys)
  vim.fn.winrestview(view)
end

---@param win integer
local function use_manual_folds(win)
  local was_manual = vim.wo[win].foldmethod == "manual"
  window.set_options(
    win,
    { foldmethod = "manual", foldtext = "v:lua.require'perseus.request.window'.fold_text()" }
  )
  if not was_manual then
    vim.api.nvim_win_call(win, function()
      normal_at("zE", 1)
    end)
  end
end

---Works on the current window.
---@param buf integer
---@param analysis perseus.Analysis
local function fold_description(buf, analysis)
  -- A session or an earlier text may have left folds on the rows.
  for line = 1, analyses.text_body_start(analysis) or vim.fn.line("$") do
    if vim.fn.foldlevel(line) > 0 then
      normal_at("zD", line)
    end
  end
  for _, range in ipairs(analysis.notes) do
    local bytes = vim.api.nvim_buf_get_offset(buf, range[2] + 1) - vim.api.nvim_buf_get_offset(buf, range[1])
    if range[2] + 1 - range[1] >= LONG_LINES or bytes >= LONG_BYTES then
      window.set_options(0, { foldenable = true, foldminlines = math.min(vim.wo.foldminlines, 1) })
      vim.cmd(("%d,%dfold"):format(range[1] + 1, range[2] + 1))
    end
  end
end

---Call this when a window starts to show a request.
---@param win integer
function M.prepare(win)
  folded[win] = nil
  if not vim.wo[win].diff then
    use_manual_folds(win)
  end
end

---@param buf integer
---@param analysis perseus.Analysis It must match the current text.
function M.update(buf, analysis)
  for _, win in ipairs(vim.fn.win_findbuf(buf)) do
    local wanted = { buf = buf, replacements = analyses.replacements(buf) }
    if not vim.wo[win].diff and not vim.deep_equal(folded[win], wanted) and vim.fn.mode():match("^[ni]") then
      folded[win] = wanted
      -- Other plugins set their own 'foldmethod' once the filetype is known.
      use_manual_folds(win)
      vim.api.nvim_win_call(win, function()
        fold_description(buf, analysis)
      end)
    end
  end
end

return M
