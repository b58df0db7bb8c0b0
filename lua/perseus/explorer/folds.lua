-- The explorer's folds. Neovim has no event for them, so they are read after keys and on leaving.
local buffer = require("perseus.buffer")
local host = require("perseus.host")

local M = {}

local PAUSE_MS = 150
local EXIT_WAIT_MS = 1000

---@alias perseus.ClosedFolds table<string, boolean> Keyed by each folder's `fold.mark`.

local listener = vim.api.nvim_create_namespace("perseus.folds")
local timer = assert(vim.uv.new_timer())

---@param tree perseus.Tree
---@return perseus.ClosedFolds closed The folds that the host has stored.
function M.from_tree(tree)
  local closed = {}
  for _, node in ipairs(tree.nodes) do
    if node.fold then
      closed[node.fold.mark] = node.fold.closed
    end
  end
  return closed
end

---@param tree perseus.Tree
---@param closed perseus.ClosedFolds
local function close(tree, closed)
  -- Inner folds go first, since a closed fold hides them.
  for line = #tree.nodes, 1, -1 do
    local fold = tree.nodes[line].fold
    if fold and closed[fold.mark] then
      vim.cmd(("silent! %dfoldclose"):format(line))
    end
  end
end

---@param win integer
---@param tree perseus.Tree
---@param closed perseus.ClosedFolds
function M.apply(win, tree, closed)
  vim.api.nvim_win_call(win, function()
    vim.cmd("normal! zR")
    close(tree, closed)
  end)
end

---@param win integer
---@param tree perseus.Tree
---@return perseus.ClosedFolds? closed Nil if the user has turned the folds off, or replaced them.
function M.read(win, tree)
  if not vim.wo[win].foldenable or vim.wo[win].foldmethod ~= "expr" then
    return nil
  end
  local closed, opened = {}, {}
  vim.api.nvim_win_call(win, function()
    local view = vim.fn.winsaveview()
    for line, node in ipairs(tree.nodes) do
      if node.fold then
        -- Neovim reports whether a fold is closed only if it is visible.
        local above = vim.fn.foldclosed(line)
        if above ~= -1 and above ~= line then
          vim.cmd(("silent! %dfoldopen"):format(above))
          opened[tree.nodes[above].fold.mark] = true
        end
        closed[node.fold.mark] = vim.fn.foldclosed(line) == line
      end
    end
    close(tree, opened)
    vim.fn.winrestview(view)
  end)
  return closed
end

---@param tree perseus.Tree
---@param closed perseus.ClosedFolds
function M.save(tree, closed)
  local params = { cwd = vim.fn.getcwd(), file = tree.file, closed = closed }
  if next(closed) and vim.v.exiting ~= vim.NIL then
    host.wait("collection.fold", params, EXIT_WAIT_MS)
  elseif next(closed) then
    host.request("collection.fold", params)
  end
end

---Saves the current window's folds, if it is an explorer and they have changed.
function M.remember()
  local state = buffer.all()[vim.api.nvim_get_current_buf()]
  local tree = state and not state.load_callbacks and not vim.g.SessionLoad and state.tree
  -- While the buffer is read again, its lines are gone.
  local is_drawn = tree and vim.api.nvim_buf_line_count(0) == #tree.nodes
  local closed = is_drawn and M.read(vim.api.nvim_get_current_win(), tree)
  if not closed or vim.deep_equal(closed, state.closed) then
    return
  end
  state.closed = closed
  M.save(tree, closed)
end

local after_pause = vim.schedule_wrap(function()
  if vim.fn.mode(1) == "n" then
    M.remember()
  end
end)

local function listen()
  vim.on_key(function()
    timer:start(PAUSE_MS, 0, after_pause)
  end, listener)
end

---@param buf integer
---@param group integer
function M.track(buf, group)
  local on = buffer.autocmds(buf, group)
  on("BufEnter", listen)
  on({ "BufLeave", "WinLeave", "BufWinLeave" }, M.remember)
  on("BufLeave", function()
    vim.on_key(nil, listener)
  end)
  if buf == vim.api.nvim_get_current_buf() then
    listen()
  end
end

return M
