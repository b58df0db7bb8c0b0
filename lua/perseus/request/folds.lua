-- The manual folds of the current window: one over each row with its note, and one over each long description.
local analyses = require("perseus.request.analysis")
local rows = require("perseus.request.rows")

local M = {}

local LONG_LINES, LONG_BYTES = 5, 400

---Only Normal mode has commands that delete folds.
---@param keys string
---@param line? integer
local function press(keys, line)
  local view = vim.fn.winsaveview()
  vim.fn.cursor(line or view.lnum, 1)
  vim.cmd("silent! noautocmd normal! " .. keys)
  vim.fn.winrestview(view)
end

---@param win integer
function M.erase_all(win)
  vim.api.nvim_win_call(win, function()
    press("zE")
  end)
end

---@param first integer
---@param last integer
---@return boolean is_done Not in Visual mode, where deleting a fold would end the selection.
local function erase(first, last)
  for line = first + 1, last + 1 do
    for _ = 1, vim.fn.foldlevel(line) do
      if vim.fn.mode():match("^[vVsS\22\19]") then
        return false
      end
      press("zD", line)
    end
  end
  return true
end

---@param line integer
---@return boolean
function M.is_closed(line)
  return vim.fn.foldclosed(line + 1) ~= -1
end

---@param line integer
---@param is_open boolean
function M.set_open(line, is_open)
  if M.is_closed(line) == is_open then
    vim.cmd(("silent! %d%s"):format(line + 1, is_open and "foldopen" or "foldclose"))
  end
end

---Runs an Ex command, whose range a closed fold would widen.
---@param command string
function M.run_unfolded(command)
  local foldenable = vim.wo.foldenable
  vim.wo[0][0].foldenable = false
  vim.cmd(command)
  vim.wo[0][0].foldenable = foldenable
end

---Closes a row's fold, and tells whether that hides its note and nothing else.
---@param row perseus.Row
---@return boolean
function M.close(row)
  M.set_open(row.line, false)
  return vim.fn.foldclosed(row.line + 1) == row.note + 1
    and vim.fn.foldclosedend(row.line + 1) == row.line + 1
end

---Makes the folds that are missing, and deletes those that edits have left behind. A body of text keeps its own.
---@param analysis perseus.Analysis
---@param reach perseus.Reach
---@return boolean is_done
function M.mend(analysis, reach)
  local last = math.min(reach.last, (analyses.text_start(analysis) or vim.fn.line("$")) - 1)
  local may_be_folded, is_done = {}, true
  for _, run in ipairs(analysis.notes) do
    for line = math.max(run[1], reach.first), math.min(run[2], last) do
      may_be_folded[line] = true
    end
  end
  for row in rows.from(analysis, reach.first, last) do
    for line = row.note or math.huge, row.line do
      may_be_folded[line] = true
    end
  end
  for line = reach.first, last do
    is_done = (may_be_folded[line] or erase(line, line)) and is_done
  end
  for row in rows.from(analysis, reach.first, last) do
    if row.note and not (vim.fn.foldlevel(row.line + 1) > 0 and M.close(row)) then
      if erase(row.note, row.line) then
        vim.cmd(("%d,%dfold"):format(row.note + 1, row.line + 1))
      else
        is_done = false
      end
    end
  end
  return is_done
end

---@param buf integer
---@param analysis perseus.Analysis
---@return [integer, integer][] runs
function M.long_descriptions(buf, analysis)
  return vim.tbl_filter(function(run)
    local bytes = vim.api.nvim_buf_get_offset(buf, run[2] + 1) - vim.api.nvim_buf_get_offset(buf, run[1])
    return run[2] + 1 - run[1] >= LONG_LINES or bytes >= LONG_BYTES
  end, analysis.notes)
end

---@param runs [integer, integer][]
function M.fold_runs(runs)
  for _, run in ipairs(runs) do
    if vim.fn.foldlevel(run[1] + 1) == 0 then
      vim.cmd(("%d,%dfold"):format(run[1] + 1, run[2] + 1))
    end
  end
end

return M
