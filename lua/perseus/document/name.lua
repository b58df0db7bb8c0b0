-- A buffer is opened by its item's URI or by its readable name, and ends up with the latter.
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

---The loaded buffer of an item.
---@param uri string
---@return integer? buf
function M.find(uri)
  for buf in pairs(buffer.all()) do
    local document = buffer.document(buf)
    if document and document.uri == uri and document.bufname == vim.api.nvim_buf_get_name(buf) then
      return buf
    end
  end
end

---The buffer of a file or URI, which is made if there is none.
---@param name string
---@return integer buf
function M.buffer_for(name)
  return M.find(name) or vim.fn.bufadd(name)
end

---Gives a buffer that is being read its name, unless it has to give way to a loaded one of that name.
---@param buf integer
---@param name string
---@return integer? heir
function M.claim(buf, name)
  local holder = vim.fn.bufexists(name) == 1 and vim.fn.bufadd(name) or nil
  local old = vim.api.nvim_buf_get_name(buf)
  if holder == buf then
    return nil
  elseif holder and vim.api.nvim_buf_is_loaded(holder) then
    require("perseus.document.alias").give_way(buf, holder)
    return holder
  elseif holder then
    -- They swap names, so that what leads to the other one still leads here.
    M.rename(holder, ("%s~%d"):format(old, holder))
    M.rename(buf, name)
    M.rename(holder, old)
    vim.bo[holder].buflisted = false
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

---For a buffer that a session lists, and may never load. One that has a readable name starts no host.
---@param buf integer
function M.name_listed(buf)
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
  elseif uri:find("::/") or uri:find("::@[@%w]*/") or not (uri:find("::") or uri:find("[+=][^/]*$")) then
    return
  end
  vim.schedule(function()
    if not is_only_listed() then
      return
    end
    -- What is wrong with it is said when it is entered.
    require("perseus.host").call("document.name", { uri = uri }, function(_, found)
      if not (found and found.bufname and found.bufname ~= uri and is_only_listed()) then
        return
      elseif vim.fn.bufexists(found.bufname) == 0 then
        return M.rename(buf, found.bufname)
      end
      vim.bo[vim.fn.bufadd(found.bufname)].buflisted, vim.bo[buf].buflisted = true, false
    end)
  end)
end

return M
