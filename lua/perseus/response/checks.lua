-- Adds a capture or an assert for the value under the cursor to the request that was sent.
local buffer = require("perseus.buffer")
local host = require("perseus.host")
local notify = require("perseus.ui.notify")

local M = {}

---@class (exact) perseus.CheckTarget
---@field name? string The name of the request's buffer.
---@field scratchId? string Identifies a buffer that has no file.
---@field isMissing? boolean There is nothing to load it from.
---@field variable string The suggested name of a captured variable.

---@param target perseus.CheckTarget
---@param on_loaded fun(buf: integer)
local function load(target, on_loaded)
  local buf = vim.iter(buffer.list_loaded()):find(function(each)
    return buffer.scratch_id(each) == target.scratchId
      or require("perseus.paths").is_same(vim.api.nvim_buf_get_name(each), target.name)
  end)
  if not buf and target.isMissing then
    local place = target.name and vim.fs.basename(target.name) or "Its scratch buffer"
    return notify.error(("%s is gone, and with it the request of this response."):format(place))
  end
  buf = buf or vim.fn.bufadd(target.name)
  vim.bo[buf].buflisted = true
  local is_loaded, problem = pcall(vim.fn.bufload, buf)
  if not is_loaded then
    return notify.error(("Cannot load the request: %s"):format(problem))
  end
  buffer.when_loaded(buf, function(loaded, err)
    if not err then
      on_loaded(loaded)
    end
  end)
end

---@param buf integer
---@param params table
local function add_row(buf, params)
  local edit = require("perseus.request.edit")
  if not edit.is_editable(buf) then
    return
  end
  local tick = vim.b[buf].changedtick
  host.request_blocking("check.add", buffer.params(buf, params), function(added)
    if vim.b[buf].changedtick ~= tick then
      return notify.error("The request changed in the meantime. Try again.")
    end
    edit.apply(buf, added)
    require("perseus.request.analysis").refresh_all()
    local is_unseen = #added.edits > 0 and #vim.fn.win_findbuf(buf) == 0
    notify.result(
      added.message .. (is_unseen and (" (unsaved, in buffer %d)"):format(buf) or ""),
      added.notices
    )
  end)
end

---@param ask_name? fun(suggested: string, on_name: fun(name: string)) Given for a capture, and not for an assert.
local function add(ask_name)
  require("perseus.response.cursor").value(function(found, entry)
    -- The host reads the value again itself, and needs this copy only for a cookie's name.
    local value = found.kind == "header" and found.value or nil
    local params = { entry = entry, found = { kind = found.kind, path = found.path, value = value } }
    host.request("check.target", params, function(target)
      load(target, function(buf)
        if not ask_name then
          return add_row(buf, params)
        end
        ask_name(target.variable, function(name)
          params.name = name
          add_row(buf, params)
        end)
      end)
    end)
  end)
end

---@param invocation? perseus.Invocation
function M.capture(invocation)
  add(function(suggested, on_name)
    if invocation and invocation.argument then
      return on_name(invocation.argument)
    end
    require("perseus.ui.prompt").input({ prompt = "Capture as: ", default = suggested }, function(name)
      on_name(vim.trim(name))
    end)
  end)
end

function M.assert()
  add()
end

return M
