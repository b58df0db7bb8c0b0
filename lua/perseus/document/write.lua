-- :w in a perseus:// buffer. While the buffer stays modified, :wq does not quit.
local adopt = require("perseus.document.adopt")
local buffer = require("perseus.buffer")
local host = require("perseus.host")
local notify = require("perseus.ui.notify")
local sync = require("perseus.document.sync")

local M = {}

local WAIT_MS = 120000

---@param buf integer
---@param target string The name being written to.
function M.write(buf, target)
  local name = vim.api.nvim_buf_get_name(buf)
  local document = buffer.document(buf)
  if target ~= name then
    return notify.error("Cannot write to another request's buffer. Use :Perseus save.")
  elseif adopt.is_scratch(buf) then
    return adopt.save()
  elseif buffer.state(buf).tree then
    return notify.info("The explorer's changes are saved as you make them.")
  elseif not document or buffer.state(buf).waiting then
    return notify.error("Nothing here can be saved. :e loads the buffer again.")
  end

  local others = sync.snapshot(document.file, buf)
  local params = buffer.params(buf, { force = vim.v.cmdbang == 1, open = others })
  local tick = vim.b[buf].changedtick
  local saved, err = host.wait("document.save", params, WAIT_MS)
  if err then
    return notify.error("Not saved. " .. err.message)
  end
  buffer.state(buf).shelf = nil
  vim.bo[buf].modified = vim.b[buf].changedtick ~= tick
  table.insert(saved.updates, { buf = buf, document = saved.document })
  sync.apply(vim.list_extend({ { buf = buf, ref = document.ref } }, others or {}), saved.updates)
  local written = saved.document.part or document.file
  local message = ('"%s" written'):format(vim.fs.basename(written))
  if #saved.notices > 0 then
    notify.done(message .. ".", saved.notices)
  else
    notify.status(message, true)
  end
  sync.reload_plain(written)
  sync.refresh_explorers(document.file)
end

return M
