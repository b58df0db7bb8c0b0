-- Shows the code of OAuth 2's device grant until the sign-in has ended.
local M = {}

local windows = {} ---@type table<integer, integer>

---@param call integer
function M.hide(call)
  pcall(vim.api.nvim_win_close, windows[call] or -1, true)
  windows[call] = nil
end

---@param call integer the call that waits for the sign-in
---@param prompt { code: string, page: string, directPage?: string }
function M.show(call, prompt)
  M.hide(call)
  -- A message stays in :messages, from where it can be copied.
  require("perseus.ui.notify").info(("Enter %s at %s"):format(prompt.code, prompt.page))
  windows[call] = require("perseus.ui.float").show_in_corner({
    "To sign in, open",
    prompt.page,
    "and enter " .. prompt.code,
  })
  require("perseus.ui.browser").open_page(prompt.directPage or prompt.page)
end

return M
