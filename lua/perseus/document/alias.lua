-- A buffer that was opened by the URI of an item which has a buffer already: its heir.
-- It is never wiped, since marks and quickfix entries may lead to it.
local buffer = require("perseus.buffer")

local M = {}

---@param alias integer
---@param heir integer
local function replace_in_windows(alias, heir)
  for _, win in ipairs(vim.fn.win_findbuf(alias)) do
    if vim.fn.win_gettype(win) ~= "autocmd" then
      vim.bo[heir].buflisted = true
      vim.fn.win_execute(win, "keepalt keepjumps buffer! " .. heir)
    end
  end
  vim.bo[alias].buflisted = false
end

---@param from integer
---@param to integer
local function copy_lines(from, to)
  local new, old = vim.api.nvim_buf_get_lines(from, 0, -1, true), vim.api.nvim_buf_get_lines(to, 0, -1, true)
  local head, tail, most = 0, 0, math.min(#new, #old)
  while head < most and new[head + 1] == old[head + 1] do
    head = head + 1
  end
  while head + tail < most and new[#new - tail] == old[#old - tail] do
    tail = tail + 1
  end
  if head + tail < math.max(#new, #old) then
    local was_modifiable = vim.bo[to].modifiable
    vim.bo[to].modifiable = true
    vim.api.nvim_buf_set_lines(to, head, #old - tail, true, vim.list_slice(new, head + 1, #new - tail))
    vim.bo[to].modifiable = was_modifiable
  end
end

---A script may hold on to the number that `bufadd()` gave it, so the two keep the same text.
---@param alias integer
---@param heir integer
---@param release function
local function mirror(alias, heir, release)
  local state = buffer.state(alias)
  local edited ---@type integer? The one whose text the other lacks.
  local function catch_up()
    if vim.api.nvim_buf_is_loaded(alias) and vim.api.nvim_buf_is_loaded(heir) then
      if edited then
        copy_lines(edited, edited == alias and heir or alias)
      end
      edited, vim.bo[alias].modified = nil, false
      return heir
    end
  end
  state.catch_up, vim.bo[alias].modifiable = catch_up, vim.bo[heir].modifiable
  local function on_lines(_, buf)
    if state.catch_up ~= catch_up then
      return true
    elseif not edited then
      -- No text may change in here.
      vim.schedule(function()
        return state.catch_up == catch_up and catch_up()
      end)
    end
    edited = buf
  end
  vim.api.nvim_buf_attach(alias, false, { on_lines = on_lines })
  vim.api.nvim_buf_attach(heir, false, { on_lines = on_lines })
  local group = vim.api.nvim_create_augroup("perseus.alias." .. alias, { clear = false })
  local function stop(event)
    if event.buf == alias then
      catch_up()
    end
    state.catch_up = nil
    vim.api.nvim_del_augroup_by_id(group)
    if event.buf == heir then
      vim.bo[alias].modifiable = false
      vim.schedule(release)
    end
  end
  -- After a rename, the URI may be another item's.
  vim.api.nvim_create_autocmd(
    { "BufUnload", "BufFilePost" },
    { group = group, buffer = heir, callback = stop }
  )
  vim.api.nvim_create_autocmd("BufUnload", { group = group, buffer = alias, callback = stop })
end

---Has the windows of `alias` show `heir`.
---@param alias integer
---@param heir integer
function M.give_way(alias, heir)
  local is_held = buffer.state(alias).is_held
  local group = vim.api.nvim_create_augroup("perseus.alias." .. alias, {})
  local function replace()
    if vim.api.nvim_buf_is_loaded(alias) and vim.api.nvim_buf_is_loaded(heir) then
      replace_in_windows(alias, heir)
    end
  end
  local function release()
    pcall(vim.api.nvim_del_augroup_by_id, group)
    pcall(vim.api.nvim_buf_delete, alias, { unload = true, force = true })
  end
  buffer.fill(alias, buffer.text(heir))
  vim.bo[alias].modifiable = false
  -- While the command that opens it still runs, so that its jump and the next keys reach the heir.
  vim.api.nvim_create_autocmd(
    "BufWinEnter",
    { group = group, buffer = alias, nested = true, callback = replace }
  )
  if is_held then
    mirror(alias, heir, release)
  end
  vim.schedule(function()
    replace()
    if not is_held then
      release()
    end
  end)
end

return M
