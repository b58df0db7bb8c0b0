-- The window that the response and a run's results share.
local window = require("perseus.ui.window")

local M = {}

local OTHER_KIND = { response = "run", run = "response" }

---Shows the response or the run in its own window, or else in the other's window, or else in a new one.
---@param buf integer
---@param options? table<string, any> Set when a window starts to show the buffer.
---@return integer? win Nil if there is no room.
---@return boolean? took_over
function M.show(buf, options)
  local win = window.find(buf)
  if win then
    return win, false
  end
  local other_win = vim.iter(vim.api.nvim_tabpage_list_wins(0)):find(function(each)
    return vim.b[vim.api.nvim_win_get_buf(each)].perseus_kind == OTHER_KIND[vim.b[buf].perseus_kind]
      and vim.api.nvim_win_get_config(each).relative == ""
      and not vim.wo[each].winfixbuf
  end)
  if other_win then
    -- Neovim keeps a window's options and cursor for each buffer that it has shown.
    vim.fn.win_execute(other_win, "keepalt keepjumps buffer " .. buf)
  end
  win = other_win or window.show_beside(buf)
  if win then
    window.set_options(win, window.PLAIN)
    window.set_options(win, { wrap = true, linebreak = true, breakindent = true, foldmethod = "manual" })
    window.set_options(win, options or {})
  end
  return win, other_win ~= nil
end

return M
