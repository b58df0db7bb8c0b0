-- Commands about a project as a whole.
local buffer = require("perseus.buffer")
local float = require("perseus.ui.float")
local host = require("perseus.host")
local notify = require("perseus.ui.notify")

local M = {}

---@param invocation perseus.Invocation|{ argument: string }
function M.clear(invocation)
  host.request("state.clear", buffer.current_context({ what = invocation.argument or "" }), function()
    require("perseus.request.analysis").refresh_all()
    notify.info(("Cleared this project's %s."):format(invocation.argument))
  end)
end

---@param what "cookies"|"values"
---@param title string
---@return fun(invocation: perseus.Invocation)
local function show_or_clear(what, title)
  return function(invocation)
    if invocation.argument == "clear" then
      M.clear({ argument = what })
    elseif invocation.argument then
      notify.error((':Perseus %s takes "clear", or nothing.'):format(what))
    else
      host.request("state.show", buffer.current_context({ what = what }), function(page)
        float.show(title, page)
      end)
    end
  end
end

M.cookies = show_or_clear("cookies", "Cookies")
M.values = show_or_clear("values", "Values set by scripts")

function M.git_setup()
  host.request("git.setup", buffer.current_context(), function(report)
    float.show_lines("git-setup", report.lines)
  end)
end

return M
