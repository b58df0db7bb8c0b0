-- The window that the response and a run's results take turns in.
local window = require("perseus.ui.window")

local M = {}

local RIVALS = { response = "run", run = "response" }

---Shows the response or the run: where it is, else in place of the other, else in a new window.
---@param buf integer
---@param options table<string, any> For a window that comes to show it.
---@return integer? win Nothing if there is no room.
---@return boolean? took_over
function M.show(buf, options)
  local win = window.find(buf)
  if win then
    return win, false
  end
  local rival = vim.iter(vim.api.nvim_tabpage_list_wins(0)):find(function(each)
    return vim.b[vim.api.nvim_win_get_buf(each)].perseus_keys == RIVALS[vim.b[buf].perseus_keys]
      and vim.api.nvim_win_get_config(each).relative == ""
      and not vim.wo[each].winfixbuf
  end)
  if rival then
    -- Neovim keeps a window's options and cursor for each buffer that it has shown.
    vim.fn.win_execute(rival, "keepalt keepjumps buffer " .. buf)
    window.set_options(rival, window.PLAIN)
  end
  win = rival or window.show_beside(buf)
  if win then
    window.set_options(win, options)
  end
  return win, rival ~= nil
end

return M
