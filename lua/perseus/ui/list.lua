-- A list to pick from, in a window that scrolls and can be searched.
local window = require("perseus.ui.window")

local M = {}

local FOOTER = " Enter pick · / search · q close "

---Like `vim.ui.select`.
---@generic T
---@param items T[]
---@param options { prompt: string, format_item?: fun(item: T): string }
---@param on_choice fun(item: T?, index: integer?)
function M.select(items, options, on_choice)
  local lines = vim.tbl_map(function(item)
    return ((options.format_item or tostring)(item):gsub("%c", " "))
  end, items)
  -- Pad a line, so that the window is wide enough for the footer.
  lines[1] = lines[1] .. (" "):rep(vim.api.nvim_strwidth(FOOTER) - vim.api.nvim_strwidth(lines[1]))
  local buf, close =
    require("perseus.ui.float").show(options.prompt, require("perseus.ui.page").from_lines(lines))
  window.set_options(0, window.MENU)
  window.set_options(0, { wrap = false })
  vim.api.nvim_win_set_config(0, { footer = FOOTER, footer_pos = "right" })
  local index
  vim.keymap.set("n", "<CR>", function()
    index = vim.fn.line(".")
    close()
    on_choice(items[index], index)
  end, { buffer = buf, nowait = true })
  vim.api.nvim_create_autocmd("BufWipeout", {
    buffer = buf,
    callback = vim.schedule_wrap(function()
      if not index then
        on_choice()
      end
    end),
  })
end

return M
