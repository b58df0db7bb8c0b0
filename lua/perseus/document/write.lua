-- :w in a perseus:// buffer. While the buffer stays modified, :wq does not quit.
local buffer = require("perseus.buffer")
local hidden_notes = require("perseus.request.hidden_notes")
local host = require("perseus.host")
local notify = require("perseus.ui.notify")
local save_as = require("perseus.document.save_as")
local sync = require("perseus.document.sync")

local M = {}

local WAIT_MS = 120000

---A non-blocking picker is still open when :w ends and Neovim leaves it, so it is focused again.
---@param buf integer
local function write_scratch(buf)
  local win, was_modified = vim.api.nvim_get_current_win(), vim.bo[buf].modified
  -- This makes :wq wait for the picker, even if nothing was typed.
  vim.bo[buf].modified = true
  save_as.save()
  local picker, is_unsaved = vim.api.nvim_get_current_win(), vim.bo[buf].modified
  vim.schedule(function()
    if is_unsaved and not was_modified and vim.api.nvim_buf_is_loaded(buf) then
      vim.bo[buf].modified = false
    end
    if picker ~= win then
      pcall(vim.api.nvim_set_current_win, picker)
    end
  end)
end

---@param buf integer
---@param target string The name being written to.
function M.write(buf, target)
  local document = buffer.document(buf)
  if target ~= vim.api.nvim_buf_get_name(buf) then
    return notify.error("Cannot write to another request's buffer. Use :Perseus save.")
  elseif save_as.is_scratch(buf) then
    return write_scratch(buf)
  elseif buffer.tree(buf) then
    return notify.info("The explorer's changes are saved as you make them.")
  elseif not document or buffer.state(buf).load_callbacks then
    return notify.error("Nothing here can be saved. :e loads the buffer again.")
  end

  local others = sync.open_buffers(document.file, buf)
  local params =
    buffer.params(buf, { force = vim.v.cmdbang == 1, open = others, notes = hidden_notes.params(buf) })
  local tick = vim.b[buf].changedtick
  local saved, err = host.wait("document.save", params, WAIT_MS)
  if err then
    return notify.error("Not saved. " .. err.message)
  end
  buffer.state(buf).inactive_bodies = nil
  vim.bo[buf].modified = vim.b[buf].changedtick ~= tick
  hidden_notes.set_all(buf, not vim.bo[buf].modified and saved.notes or {})
  table.insert(saved.updates, { buf = buf, document = saved.document })
  sync.apply(vim.list_extend({ { buf = buf, ref = document.ref } }, others or {}), saved.updates)
  require("perseus.document.recovery").update(buf)
  local written = saved.document.part or document.file
  local message = ('"%s" written'):format(vim.fs.basename(written))
  if #saved.notices > 0 then
    notify.result(message .. ".", saved.notices)
  else
    notify.status(message, true)
  end
  sync.reload_plain(written)
  sync.refresh_explorers(document.file)
end

return M
