-- Floating windows.
local pages = require("perseus.ui.page")
local window = require("perseus.ui.window")

local M = {}

---@param lines string[]
---@return integer
local function widest(lines)
  local width = 1
  for _, line in ipairs(lines) do
    width = math.max(width, vim.api.nvim_strwidth(line))
  end
  return width
end

---Shows a page in a window over the editor, and enters it. `q`, Esc or leaving closes it.
---@param title string
---@param page perseus.Page
---@param at_cursor? boolean
---@return integer buf
---@return fun() close
function M.show(title, page, at_cursor)
  local buf, from = pages.create_buffer(), vim.api.nvim_get_current_win()
  pages.put(buf, page)
  local has_notes = #page.banner > 0
    or vim.iter(page.marks):any(function(mark)
      return mark.note ~= nil
    end)
  local width = math.max(
    math.min(
      math.max(widest(page.lines) + (has_notes and 8 or 0), #title + 4, #page.banner > 0 and 60 or 0),
      vim.o.columns - 4
    ),
    1
  )
  local position = at_cursor and { relative = "cursor", row = 1, col = 0 }
    or { relative = "editor", row = 0, col = math.floor((vim.o.columns - width) / 2) - 1 }
  local config =
    { width = width, height = 1, style = "minimal", border = "rounded", title = (" %s "):format(title) }
  local win = vim.api.nvim_open_win(buf, true, vim.tbl_extend("force", position, config))
  window.set_options(win, { wrap = true, linebreak = true, winbar = "", foldenable = false, scrolloff = 0 })
  pages.set_banner(buf, page.banner)
  local height = math.max(math.min(vim.api.nvim_win_text_height(win, {}).all, vim.o.lines - 5), 1)
  vim.api.nvim_win_set_height(win, height)
  if not at_cursor then
    position.row = math.floor((vim.o.lines - height) / 2) - 2
    vim.api.nvim_win_set_config(win, position)
  end
  pages.set_banner(buf, page.banner)

  local function close()
    local is_current = vim.api.nvim_get_current_win() == win
    pcall(vim.api.nvim_win_close, win, true)
    if is_current then
      pcall(vim.api.nvim_set_current_win, from)
    end
  end
  for _, key in ipairs({ "q", "<Esc>" }) do
    vim.keymap.set("n", key, close, { buffer = buf, nowait = true })
  end
  vim.api.nvim_create_autocmd("WinLeave", { buffer = buf, once = true, callback = vim.schedule_wrap(close) })
  return buf, close
end

---@param title string
---@param lines string[]
function M.show_lines(title, lines)
  M.show(title, pages.from_lines(lines))
end

---Opens a window that cannot be focused, as high as its wrapped lines.
---@param lines string[]
---@param position table
---@return integer win
local function show_passive(lines, position)
  local buf = pages.create_buffer()
  pages.put(buf, pages.from_lines(lines))
  local width = math.max(math.min(widest(lines), vim.o.columns - 4), 1)
  local defaults = { width = width, height = 1, style = "minimal", border = "rounded", focusable = false }
  local win = vim.api.nvim_open_win(buf, false, vim.tbl_extend("force", defaults, position))
  window.set_options(win, { wrap = true, linebreak = true, winbar = "" })
  vim.api.nvim_win_set_height(win, math.min(vim.api.nvim_win_text_height(win, {}).all, 12))
  return win
end

---Shows lines in the top right corner, until the caller closes the window.
---@param lines string[]
---@return integer win
function M.show_in_corner(lines)
  return show_passive(lines, { relative = "editor", anchor = "NE", row = 1, col = vim.o.columns })
end

---Shows lines at the cursor until it moves.
---@param lines string[]
function M.show_at_cursor(lines)
  local win = show_passive(lines, { relative = "cursor", row = 1, col = 0 })
  vim.api.nvim_create_autocmd({ "CursorMoved", "InsertEnter", "BufLeave", "CmdlineEnter" }, {
    once = true,
    callback = function()
      pcall(vim.api.nvim_win_close, win, true)
    end,
  })
end

---Works like an LSP hover: a second call enters the window, so that long docs can be scrolled.
---@param lines string[]
function M.show_markdown(lines)
  local config = { border = "rounded", focus_id = "perseus.hover", max_width = 80 }
  -- Some builds of Neovim come without the Markdown parser.
  if not pcall(vim.lsp.util.open_floating_preview, lines, "markdown", config) then
    M.show_at_cursor(lines)
  end
end

local message_namespace = vim.api.nvim_create_namespace("perseus.float_messages")
local message_win = -1

---Shows messages over the bottom of the screen, until the next key.
---@param messages perseus.Message[]
function M.show_messages(messages)
  pcall(vim.api.nvim_win_close, message_win, true)
  local position = {
    relative = "editor",
    anchor = "SW",
    row = vim.o.lines - vim.o.cmdheight,
    col = 0,
    width = vim.o.columns,
    border = "none",
    -- Just under Neovim's message area, so that it covers no prompt and nothing that a command prints.
    zindex = 199,
  }
  local win = show_passive(
    vim.tbl_map(function(message)
      return message.text
    end, messages),
    position
  )
  message_win = win
  window.set_options(win, { winhighlight = "NormalFloat:MsgArea" })
  for index, message in ipairs(messages) do
    local config = { end_col = #message.text, hl_group = message.group }
    vim.api.nvim_buf_set_extmark(vim.api.nvim_win_get_buf(win), message_namespace, index - 1, 0, config)
  end
  vim.on_key(function()
    vim.on_key(nil, message_namespace)
    vim.schedule(function()
      pcall(vim.api.nvim_win_close, win, true)
    end)
  end, message_namespace)
end

return M
