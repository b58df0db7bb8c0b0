-- Attaches buffers to the language server. One client serves every project.
local M = {}

local NAME = "perseus"
---Loading vim.lsp takes a frame or two, so the first buffer is drawn before it.
local START_AFTER_MS = 40

local wanted = {} ---@type table<integer, true>

---@param buf? integer
---@return vim.lsp.Client?
local function running_client(buf)
  local clients = package.loaded["perseus.lsp.server"] and vim.lsp.get_clients({ name = NAME, bufnr = buf })
  return vim.iter(clients or {}):find(function(client)
    return not client.rpc.is_closing()
  end)
end

---Removes the K map and the options that Neovim sets for any server, unless another server needs them.
---@param buf integer
---@param options string[]
local function undo_defaults(buf, options)
  local has_other = vim.iter(vim.lsp.get_clients({ bufnr = buf })):any(function(client)
    return client.name ~= NAME
  end)
  if has_other and vim.bo[buf].filetype ~= "perseus" then
    return
  end
  for _, map in ipairs(vim.api.nvim_buf_get_keymap(buf, "n")) do
    if map.lhs == "K" and map.desc == "vim.lsp.buf.hover()" then
      vim.keymap.del("n", "K", { buffer = buf })
    end
  end
  for _, name in ipairs(options) do
    if vim.bo[buf][name] == "v:lua.vim.lsp." .. name then
      vim.bo[buf][name] = ""
    end
  end
end

---Removes the default LSP map of K from a request buffer. A .http buffer keeps the defaults only with `http_files`.
---@param buf integer
local function on_attach(_, buf)
  if vim.bo[buf].filetype == "perseus" then
    undo_defaults(buf, {})
  elseif not require("perseus.config").wants_http_files() then
    undo_defaults(buf, { "omnifunc", "tagfunc" })
  end
end

---@param buf integer
local function start(buf)
  if not wanted[buf] or not vim.api.nvim_buf_is_loaded(buf) then
    return
  end
  local running = running_client()
  vim.lsp.start({
    name = NAME,
    cmd = require("perseus.lsp.server").start,
    offset_encoding = "utf-8",
    on_attach = on_attach,
  }, {
    bufnr = buf,
    reuse_client = function(client)
      return client == running
    end,
  })
end

---Attaches a buffer of any filetype that holds requests. Call it again after the buffer is unloaded.
---@param buf integer
function M.attach(buf)
  wanted[buf] = true
  if running_client() then
    return start(buf)
  end
  local is_due = true
  local function start_once()
    if is_due then
      is_due = false
      start(buf)
    end
  end
  vim.defer_fn(start_once, START_AFTER_MS)
  vim.api.nvim_create_autocmd(
    "InsertEnter",
    { buffer = buf, once = true, nested = true, callback = start_once }
  )
end

---@param buf integer
function M.detach(buf)
  wanted[buf] = nil
  local client = running_client(buf)
  if client then
    vim.lsp.buf_detach_client(buf, client.id)
    undo_defaults(buf, { "omnifunc", "tagfunc" })
  end
end

return M
