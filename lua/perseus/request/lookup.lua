-- Questions about a request that change nothing.
local buffer = require("perseus.buffer")
local float = require("perseus.ui.float")
local host = require("perseus.host")

local M = {}

local items = {} ---@type { word: string, menu?: string }[]

---@param findstart 0|1
---@return integer|table
function M.omnifunc(findstart)
  if findstart == 0 then
    return items
  end
  local found = host.wait(
    "complete",
    buffer.params(vim.api.nvim_get_current_buf(), { column = vim.fn.col(".") - 1 }),
    3000
  )
  items = found and found.items or {}
  -- -3 leaves completion without a message.
  return found and found.start or -3
end

---@return false?
function M.hover()
  local params = { text = vim.api.nvim_get_current_line(), column = vim.fn.col(".") - 1 }
  local found, err = host.wait("hover", buffer.origin(vim.api.nvim_get_current_buf(), params))
  if err then
    require("perseus.ui.notify").error(err.message)
  elseif found.lines then
    float.peek(found.lines)
  else
    require("perseus.ui.notify").info("No {{variable}} under the cursor.")
  end
end

function M.preview()
  local buf = buffer.expect_request()
  if buf then
    host.request("preview", buffer.params(buf), function(page)
      float.show("Preview", page)
    end)
  end
end

return M
