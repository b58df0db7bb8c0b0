-- .http buffers belong to the user and other plugins. Perseus attaches on first use, or if `http_files` is set.
local buffer = require("perseus.buffer")

local M = {}

local groups = {} ---@type table<integer, integer>
local is_watching = false

---@param buf integer
---@return boolean
local function is_http_file(buf)
  return vim.api.nvim_buf_is_loaded(buf) and buffer.is_http(buf) and vim.bo[buf].filetype ~= "perseus"
end

---@param buf integer
local function attach(buf)
  local analyses = require("perseus.request.analysis")
  groups[buf] = vim.api.nvim_create_augroup("perseus.http_file." .. buf, {})
  local on = buffer.autocmds(buf, groups[buf])
  on({ "BufEnter", "FocusGained" }, analyses.refresh)
  on("BufUnload", M.detach)
  on({ "FileType", "BufFilePost" }, M.update)
  analyses.start(buf, function(_, analysis)
    require("perseus.request.draw").set_diagnostics(buf, analysis)
    require("perseus.request.results").draw(buf, analysis.results)
    require("perseus.request.toggle_key").update(buf)
  end)
  require("perseus.lsp").attach(buf)
end

---@param buf integer
function M.detach(buf)
  if groups[buf] then
    vim.api.nvim_del_augroup_by_id(groups[buf])
    groups[buf] = nil
    require("perseus.http_file.keys").detach(buf)
    require("perseus.request.analysis").stop(buf)
    require("perseus.lsp").detach(buf)
  end
end

---Attaches or detaches the language server and the keys, as the options require.
---@param buf integer
function M.update(buf)
  -- Previews, and the buffer in which Neovim tries out a filetype, are not for editing.
  local has_keys = require("perseus.config").wants_http_files() and vim.bo[buf].buftype ~= "nofile"
  if not is_http_file(buf) or not (has_keys or vim.b[buf].perseus_used) then
    return M.detach(buf)
  end
  local keys = require("perseus.http_file.keys")
  -- Attach again, since `on_attach` decides whether Neovim's LSP defaults stay.
  if has_keys ~= keys.are_set(buf) then
    M.detach(buf)
  end
  if not groups[buf] then
    attach(buf)
  end
  -- The configured keys may have changed.
  keys.detach(buf)
  if has_keys then
    keys.attach(buf)
  end
end

function M.update_all()
  for _, buf in ipairs(vim.api.nvim_list_bufs()) do
    if is_http_file(buf) then
      M.on_open(buf)
    end
  end
end

---Call this when a buffer is read or gets its filetype. `vim.g.perseus` may be set later, so it is watched.
---@param buf integer
function M.on_open(buf)
  if not is_watching then
    is_watching = true
    vim.cmd(
      [[call dictwatcheradd(g:, 'perseus', {... -> v:lua.require'perseus.http_file'.on_options_changed()})]]
    )
  end
  M.update(buf)
end

function M.on_options_changed()
  require("perseus.config").reset_cache()
  M.update_all()
end

---Call this when the user runs a Perseus command in the buffer.
---@param buf integer
function M.use(buf)
  if is_http_file(buf) then
    vim.b[buf].perseus_used = true
    if not groups[buf] then
      M.update(buf)
    end
  end
end

return M
