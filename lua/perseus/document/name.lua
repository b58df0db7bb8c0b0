-- A buffer's name is its item's URI, which is readable in a tab line and safe on a command line. A buffer
-- that is opened by an earlier release's URI is renamed.
local buffer = require("perseus.buffer")

local M = {}

---Does nothing if a loaded buffer has that name.
---@param buf integer
---@param name string
function M.rename(buf, name)
  local old = vim.api.nvim_buf_get_name(buf)
  local command = ("keepalt call nvim_buf_set_name(%d, %s)"):format(buf, vim.fn.string(name))
  -- Neovim keeps the old name as a new, unloaded buffer.
  if name ~= old and pcall(vim.cmd, command) and vim.fn.bufadd(old) ~= buf then
    pcall(vim.api.nvim_buf_delete, vim.fn.bufadd(old), {})
  end
end

---The host's spelling of each file part of a URI that was opened, since a URI may reach its file through a link.
local canonical_files = {} ---@type table<string, string>

---The loaded buffer of an item.
---@param uri string
---@return integer? buf
function M.find(uri)
  uri = uri:gsub("^.-::", canonical_files)
  for buf in pairs(buffer.all()) do
    local document = buffer.document(buf)
    if
      document
      and (document.uri == uri or document.encodedUri == uri)
      and document.uri == vim.api.nvim_buf_get_name(buf)
    then
      return buf
    end
  end
end

---Names a buffer that is being read. If a loaded buffer has that name, redirects to it instead.
---@param buf integer
---@param name string
---@return integer? replacement
function M.rename_or_redirect(buf, name)
  local existing = vim.fn.bufexists(name) == 1 and vim.fn.bufadd(name) or nil
  local old = vim.api.nvim_buf_get_name(buf)
  canonical_files[old:match("^.-::") or ""] = name:match("^.-::")
  if
    existing == buf
    or existing and vim.api.nvim_buf_is_loaded(existing) and buffer.state(buf).is_loaded_in_background
  then
    -- A script may rely on this buffer's number, so it stays as a second buffer of the item.
    return nil
  elseif existing and vim.api.nvim_buf_is_loaded(existing) then
    require("perseus.document.redirect").to(buf, existing)
    return existing
  elseif existing then
    -- Swap the names, so that marks in the other buffer still lead to the item.
    M.rename(existing, ("%s~%d"):format(old, existing))
    M.rename(buf, name)
    M.rename(existing, old)
    vim.bo[existing].buflisted = false
  else
    M.rename(buf, name)
  end
  if vim.g.SessionLoad then
    -- The session may list the old name again, as a window's alternate file.
    vim.api.nvim_create_autocmd("SessionLoadPost", {
      once = true,
      callback = function()
        if vim.fn.buflisted(old) == 1 and vim.fn.bufloaded(old) == 0 then
          vim.bo[vim.fn.bufadd(old)].buflisted = false
        end
      end,
    })
  end
end

---Whether a URI has an earlier release's form: it is encoded, or needs escaping on a command line.
---@param uri string
---@return boolean
local function is_outdated(uri)
  if uri:find("::/") or uri:find("::@[@%w]*/") then
    return uri:find("[ !\"#$'*<>?[%]{}]") ~= nil
  end
  return (uri:find("::") or uri:find("[+=][^/]*$")) ~= nil
end

---Updates the name of a buffer that a session lists but may never load. A current URI starts no host.
---@param buf integer
function M.update_listed(buf)
  local uri = vim.api.nvim_buf_get_name(buf)
  local function is_only_listed()
    return vim.fn.buflisted(buf) == 1 and vim.fn.bufloaded(buf) == 0 and vim.api.nvim_buf_get_name(buf) == uri
  end
  if uri:find("^perseus://scratch/%d+$") then
    return vim.schedule(function()
      if vim.api.nvim_buf_is_valid(buf) then
        M.rename(buf, require("perseus.document.scratch").free_name())
      end
    end)
  elseif not is_outdated(uri) then
    return
  end
  vim.schedule(function()
    if not is_only_listed() then
      return
    end
    -- Any error is shown when the buffer is entered.
    require("perseus.host").call("document.name", { uri = uri }, function(_, found)
      if not (found and found.uri and found.uri ~= uri and is_only_listed()) then
        return
      elseif vim.fn.bufexists(found.uri) == 0 then
        return M.rename(buf, found.uri)
      end
      vim.bo[vim.fn.bufadd(found.uri)].buflisted, vim.bo[buf].buflisted = true, false
    end)
  end)
end

return M
