-- The calls to the host that :Perseus cancel ends: sends, runs, and searches for a server's description.
local M = {}

M.in_progress = {} ---@type table<integer, true>

---Like `host.call`. When the call ends, its activity leaves the status line.
---@param method string
---@param params table
---@param done perseus.Callback
---@param on_event? fun(event: table)
---@return integer id
function M.call(method, params, done, on_event)
  local id
  id = require("perseus.host").call(method, params, function(err, result)
    M.in_progress[id], require("perseus.user_functions").variables_of_call[id] = nil, nil
    require("perseus.status").set_activity(id, nil)
    done(err, result)
  end, on_event)
  M.in_progress[id] = true
  return id
end

return M
