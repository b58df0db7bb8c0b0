-- Chooses the window in which a buffer opens.
local M = {}

---From this width on, a window is split side by side.
local WIDE = 120

---Sets options for as long as the window shows its present buffer.
---@param win integer
---@param options table<string, any>
function M.set_options(win, options)
  for name, value in pairs(options) do
    if vim.wo[win][name] ~= value then
      vim.api.nvim_set_option_value(name, value, { win = win, scope = "local" })
    end
  end
end

M.PLAIN = {
  number = false,
  relativenumber = false,
  signcolumn = "no",
  spell = false,
  list = false,
  colorcolumn = "",
  conceallevel = 0,
}

---Highlights the cursor's line as the selected item.
M.MENU = { cursorline = true, cursorlineopt = "line", winhighlight = "CursorLine:PmenuSel" }

---@param win integer It may have been closed.
---@param buf integer
---@return boolean
function M.shows(win, buf)
  return vim.api.nvim_win_is_valid(win) and vim.api.nvim_win_get_buf(win) == buf
end

---@param buf integer
---@return integer? win The buffer's window in this tab page.
function M.find(buf)
  local win = vim.fn.bufwinid(buf)
  return win ~= -1 and win or nil
end

---@param win integer
---@return boolean
local function is_ordinary(win)
  return not vim.wo[win].winfixwidth and vim.api.nvim_win_get_config(win).relative == ""
end

---@param win integer
---@return boolean
local function shows_response_or_run(win)
  return is_ordinary(win)
    and vim.list_contains({ "response", "run" }, vim.b[vim.api.nvim_win_get_buf(win)].perseus_kind)
end

---@param win integer
---@return boolean
local function can_show_document(win)
  local is_list = vim.bo[vim.api.nvim_win_get_buf(win)].buftype == "quickfix"
  return is_ordinary(win) and not (shows_response_or_run(win) or is_list or vim.wo[win].winfixbuf)
end

---The current window if it fits, or else the previous one, or else any that fits.
---@param fits fun(win: integer): boolean
---@return integer?
local function nearest(fits)
  local previous = vim.fn.win_getid(vim.fn.winnr("#"))
  return vim
    .iter({ vim.api.nvim_get_current_win(), previous, unpack(vim.api.nvim_tabpage_list_wins(0)) })
    :find(function(win)
      return win ~= 0 and fits(win)
    end)
end

---@param win? integer The window that will be split for the response.
---@return "right"|"below"
local function response_side(win)
  local side = require("perseus.config").get().split
  if side ~= "auto" then
    return side
  end
  return (win and vim.api.nvim_win_get_width(win) or vim.o.columns) >= WIDE and "right" or "below"
end

---Shows a buffer beside the current window, unless that is a sidebar. The cursor stays.
---@param buf integer
---@return integer? win Nil if there is no room.
function M.show_beside(buf)
  local parent = nearest(is_ordinary)
  local ok, win =
    pcall(vim.api.nvim_open_win, buf, false, { split = response_side(parent), win = parent or -1 })
  return ok and win or nil
end

---@param mods? table
---@return boolean
function M.asks_for_split(mods)
  return mods ~= nil and (mods.vertical or mods.horizontal or mods.split ~= "" or mods.tab > 0)
end

---Deletes the empty buffer that Neovim starts with, as `:edit` does.
---@param buf integer
local function drop_if_unused(buf)
  if
    vim.api.nvim_buf_is_loaded(buf)
    and vim.api.nvim_buf_get_name(buf) == ""
    and vim.bo[buf].buftype == ""
    and not vim.bo[buf].modified
    and vim.deep_equal(vim.fn.getbufline(buf, 1, 2), { "" })
    and #vim.fn.win_findbuf(buf) == 0
  then
    vim.api.nvim_buf_delete(buf, {})
  end
end

---Opens a file or URI where a user would expect it: not in a response or a sidebar.
---@param name string
---@param mods? table `:vertical`, `:tab` and the like.
---@return integer? buf
function M.edit(name, mods)
  if vim.fn.getcmdwintype() ~= "" then
    return require("perseus.ui.notify").error("Close the command-line window first.")
  end
  local target = not M.asks_for_split(mods) and nearest(can_show_document)
  local panel = not (target or M.asks_for_split(mods)) and nearest(shows_response_or_run)
  if target or panel then
    vim.api.nvim_set_current_win(target or panel)
  end
  if panel then
    -- Only a response window is left, so the request opens on its usual side of it.
    mods = { vertical = response_side(panel) == "right", split = "aboveleft" }
  end
  local previous, buf = vim.api.nvim_get_current_buf(), vim.fn.bufadd(name)
  vim.bo[buf].buflisted = true
  local position = mods
    and { vertical = mods.vertical, horizontal = mods.horizontal, split = mods.split, tab = mods.tab }
  local ok, problem = pcall(
    vim.api.nvim_cmd,
    { cmd = target and "buffer" or "sbuffer", count = buf, mods = position },
    {}
  )
  if ok then
    drop_if_unused(previous)
    return vim.api.nvim_get_current_buf()
  end
  require("perseus.ui.notify").error((tostring(problem):gsub("^.-(E%d+:)", "%1")))
end

---Opens a node of a collection: as its own buffer, or at its line of a text file.
---@param node { uri: string, fileLine?: perseus.FileLine }
---@param mods? table
function M.edit_node(node, mods)
  if M.edit(node.fileLine and node.fileLine.file or node.uri, mods) and node.fileLine then
    vim.fn.cursor(node.fileLine.line + 1, 1)
  end
end

---Closes the window. The last window shows another buffer instead.
function M.close()
  if not pcall(vim.api.nvim_win_close, 0, false) then
    local other = vim.fn.bufnr("#")
    vim.cmd(vim.fn.buflisted(other) == 1 and other ~= vim.fn.bufnr() and "buffer #" or "enew")
  end
end

return M
