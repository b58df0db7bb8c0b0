-- The folds of the response. The host finds them, and they are made as manual folds: a 'foldexpr' would run
-- for every line of a long page at once.
local window = require("perseus.ui.window")

local M = {}

---Making this many folds takes about two milliseconds.
local BATCH_FOLDS = 250

local OPTIONS = {
  foldmethod = "manual",
  foldminlines = 1,
  foldtext = "v:lua.require'perseus.response.folds'.text()",
}

---@class (exact) perseus.Folds
---@field list { [1]: integer, [2]: integer, [3]: string }[] Each has its first line, its last line and a summary.
---@field depth integer How deep the folds of the whole page nest.

---An inner fold comes before the one around it. The numbers are kept in flat lists, which cost the garbage
---collector next to nothing.
local firsts, lasts = {}, {} ---@type integer[], integer[]
local summaries = {} ---@type table<integer, string>
---How many of the folds each window has.
local made = {} ---@type table<integer, integer>
local depth, is_scheduled = 0, false
local waiting = {} ---@type function[]

---@param win integer
local function erase(win)
  window.set_options(win, OPTIONS)
  vim.api.nvim_win_call(win, function()
    -- `:normal` would disturb a mode other than Normal, so it runs only if it must.
    if made[win] ~= 0 then
      vim.cmd("silent! normal! zE")
    end
  end)
  made[win] = 0
end

---@param win integer
---@return boolean is_done
local function make_batch(win)
  if not made[win] or vim.wo[win].foldmethod ~= "manual" then
    erase(win)
  end
  local from, to = made[win] + 1, math.min(made[win] + BATCH_FOLDS, #firsts)
  made[win] = to
  if from == 1 and to > 0 then
    -- With a higher 'foldlevel', the first `zm` would close nothing.
    window.set_options(win, { foldlevel = depth })
  end
  -- After `zM`, the folds that arrive later are closed too.
  local command = vim.wo[win].foldlevel == 0 and "%d,%dfold" or "%d,%dfold|%dfoldopen"
  vim.api.nvim_win_call(win, function()
    local position = vim.fn.winsaveview()
    -- A closed fold would widen the ranges.
    vim.cmd("noautocmd setlocal nofoldenable")
    for index = from, to do
      vim.api.nvim_command(command:format(firsts[index], lasts[index], firsts[index]))
    end
    vim.cmd("noautocmd setlocal foldenable")
    vim.fn.winrestview(position)
  end)
  return to == #firsts
end

---Gives each window of the buffer the folds that it lacks, a batch at a time.
---@param buf integer
local function add_missing(buf)
  local is_done = true
  for _, win in ipairs(vim.fn.win_findbuf(buf)) do
    if made[win] ~= #firsts and not vim.wo[win].diff then
      is_done = make_batch(win) and is_done
    end
  end
  if not is_done and not is_scheduled then
    is_scheduled = true
    vim.defer_fn(function()
      is_scheduled = false
      add_missing(buf)
    end, 0)
  end
  while is_done and #waiting > 0 do
    table.remove(waiting, 1)()
  end
end

---Call this before the buffer's text is replaced.
---@param buf integer
function M.clear(buf)
  firsts, lasts, summaries = {}, {}, {}
  local wins = vim.fn.win_findbuf(buf)
  vim.tbl_map(erase, wins)
  made = {}
  for _, win in ipairs(wins) do
    made[win] = 0
  end
end

---Adds open folds, whose lines must be in the buffer.
---@param buf integer
---@param folds perseus.Folds?
---@param on_made? function
function M.add(buf, folds, on_made)
  depth = folds and folds.depth or depth
  table.insert(waiting, on_made or function() end)
  for _, fold in ipairs(folds and folds.list or {}) do
    firsts[#firsts + 1], lasts[#lasts + 1], summaries[fold[1]] = fold[1], fold[2], fold[3]
  end
  if not is_scheduled then
    add_missing(buf)
  end
end

---Resets the fold options, which a user's autocommands may have set for the filetype or the window.
---@param buf integer
function M.restore(buf)
  for _, win in ipairs(vim.fn.win_findbuf(buf)) do
    if vim.wo[win].foldmethod ~= "manual" then
      made[win] = nil
    else
      window.set_options(win, { foldtext = OPTIONS.foldtext })
    end
  end
  add_missing(buf)
end

---Call this when the current window starts to show the buffer. Neovim gives it the folds of some earlier text.
---@param buf integer
function M.enter(buf)
  made[vim.api.nvim_get_current_win()] = nil
  vim.schedule(function()
    M.restore(buf)
  end)
end

---The 'foldtext'.
---@return [string, string][]
function M.text()
  local first = vim.v.foldstart
  local line = vim.fn.getline(first):gsub("\t", (" "):rep(vim.bo.tabstop)):gsub("%s+$", "")
  return { { line, "Folded" }, { (summaries[first] or " …") .. " ", "Folded" } }
end

return M
