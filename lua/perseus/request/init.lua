-- Sets up a buffer of filetype perseus.
local analysis = require("perseus.request.analysis")
local buffer = require("perseus.buffer")
local comment = require("perseus.request.comment")
local keys = require("perseus.keys")
local toggle_key = require("perseus.request.toggle_key")
local window = require("perseus.request.window")

local M = {}

local groups = {} ---@type table<integer, integer>

---@param buf integer
local function listen(buf)
  local winbar, hint = require("perseus.request.winbar"), require("perseus.request.hint")
  local draw = require("perseus.request.draw")
  local group = vim.api.nvim_create_augroup("perseus.request." .. buf, {})
  local on = buffer.autocmds(buf, group)
  on({ "CursorMoved", "CursorMovedI", "WinEnter", "ModeChanged" }, draw.update)
  on("ModeChanged", comment.on_mode_change)
  -- Any window may be the one that has scrolled.
  vim.api.nvim_create_autocmd("WinScrolled", {
    group = group,
    callback = function()
      draw.update(buf)
    end,
  })
  vim.api.nvim_create_autocmd("OptionSet", {
    group = group,
    pattern = "diff",
    callback = vim.schedule_wrap(function()
      return groups[buf] and require("perseus.request.notes").update(buf)
    end),
  })
  on({ "CursorMoved", "CursorMovedI", "InsertLeave", "WinEnter", "BufEnter", "WinResized" }, hint.draw)
  -- A new window briefly shows this buffer before it gets its own.
  on({ "InsertEnter", "WinLeave", "BufLeave" }, hint.clear)
  on({ "CursorMoved", "CursorMovedI", "WinEnter" }, function()
    winbar.draw(vim.api.nvim_get_current_win())
  end)
  -- Files, variables and the environment may have changed meanwhile.
  on({ "BufEnter", "FocusGained" }, analysis.refresh)
  on("BufWinEnter", function()
    window.prepare(vim.api.nvim_get_current_win())
    draw.update(buf)
  end)
  on("BufWritePre", function(_, event)
    require("perseus.user_edit").notify_saving(buf, event.match)
  end)
  on("BufUnload", M.detach)
  groups[buf] = group
  winbar.attach(buf)
end

---@param buf integer
function M.attach(buf)
  -- Neovim also sets the filetype on a temporary buffer, only to read its options.
  vim.bo[buf].commentstring = comment.ROW_COMMENT
  if groups[buf] or vim.fn.win_gettype() == "autocmd" and vim.bo[buf].buftype == "nofile" then
    return
  end
  require("perseus.http_file").detach(buf)
  local options = vim.bo[buf]
  options.comments = "://"
  options.omnifunc = "v:lua.require'perseus.request.lookup'.omnifunc"
  -- Wrapping would break rows and change bodies.
  options.textwidth, options.formatoptions = 0, options.formatoptions:gsub("[tcaro]", "")
  keys.attach("request", buf)
  listen(buf)
  vim.tbl_map(window.prepare, vim.fn.win_findbuf(buf))
  analysis.start(buf)
  toggle_key.attach("request", buf)
  require("perseus.lsp").attach(buf)
  M.fire_open_event(buf)
end

---Fires `PerseusOpen` once the text has loaded.
---@param buf integer
function M.fire_open_event(buf)
  vim.schedule(function()
    if groups[buf] and buffer.holds_request(buf) then
      vim.api.nvim_exec_autocmds("User", { pattern = "PerseusOpen", data = { buf = buf }, modeline = false })
    end
  end)
end

---@param buf integer
function M.detach(buf)
  if groups[buf] then
    vim.api.nvim_del_augroup_by_id(groups[buf])
    pcall(vim.api.nvim_del_augroup_by_name, "perseus.winbar." .. buf)
    groups[buf] = nil
    analysis.stop(buf)
    require("perseus.lsp").detach(buf)
    toggle_key.detach(buf)
    keys.detach("request", buf)
    vim.bo[buf].omnifunc = ""
    for _, win in ipairs(vim.fn.win_findbuf(buf)) do
      require("perseus.ui.window").set_options(win, { winbar = "" })
    end
  end
end

---Sets the filetype, and works with filetype plugins turned off too.
---@param buf integer
function M.open(buf)
  vim.bo[buf].filetype = "perseus"
  M.attach(buf)
end

return M
