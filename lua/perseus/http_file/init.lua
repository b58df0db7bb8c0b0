-- .http buffers belong to the user and other plugins. Perseus serves one once it is used there, or by option.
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
  local function on(events, callback)
    vim.api.nvim_create_autocmd(events, {
      group = groups[buf],
      buffer = buf,
      callback = function()
        callback(buf)
      end,
    })
  end
  on({ "BufEnter", "FocusGained" }, analyses.refresh)
  on("BufUnload", M.detach)
  on({ "FileType", "BufFilePost" }, M.update)
  analyses.start(buf, function(_, analysis)
    require("perseus.request.draw").diagnose(buf, analysis)
    require("perseus.request.toggle_key").follow(buf)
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

---Gives a buffer what it is due: nothing, the language server, or that and the keys.
---@param buf integer
function M.update(buf)
  -- Previews, and the buffer in which Neovim tries out a filetype, are not for editing.
  local has_keys = require("perseus.config").wants_http_files() and vim.bo[buf].buftype ~= "nofile"
  if not is_http_file(buf) or not (has_keys or vim.b[buf].perseus_used) then
    return M.detach(buf)
  end
  local keys = require("perseus.http_file.keys")
  -- What Neovim sets for a server is kept or undone as that attaches.
  if has_keys ~= keys.are_set(buf) then
    M.detach(buf)
  end
  if not groups[buf] then
    attach(buf)
  end
  -- The keys may have been configured anew.
  keys.detach(buf)
  if has_keys then
    keys.attach(buf)
  end
end

function M.update_all()
  for _, buf in ipairs(vim.api.nvim_list_bufs()) do
    if is_http_file(buf) then
      M.notice(buf)
    end
  end
end

---For a buffer that has just been read, or has got its filetype. The option may yet be set.
---@param buf integer
function M.notice(buf)
  if not is_watching then
    is_watching = true
    vim.cmd([[call dictwatcheradd(g:, 'perseus', {... -> v:lua.require'perseus.http_file'.on_global()})]])
  end
  M.update(buf)
end

function M.on_global()
  require("perseus.config").forget()
  M.update_all()
end

---For a buffer in which the user has asked something of Perseus.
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
