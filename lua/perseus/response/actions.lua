-- The actions on the displayed response.
local host = require("perseus.host")
local notify = require("perseus.ui.notify")
local paths = require("perseus.paths")
local prompt = require("perseus.ui.prompt")
local view = require("perseus.response.view")

local M = {}

---@param step integer
local function cycle(step)
  local entry = view.expect_entry()
  if entry then
    local views, options = view.shown.summary.views, view.shown.options
    local name = views[(vim.fn.index(views, options.view or "Body") + step) % #views + 1]
    view.load(entry, { view = name, raw = options.raw, filter = options.filter })
  end
end

function M.next_view()
  cycle(vim.v.count1)
end

function M.previous_view()
  cycle(-vim.v.count1)
end

---If the response replaced a run's results, shows those again.
function M.close()
  if not (vim.w.perseus_covers_run_page and require("perseus.run").back() ~= false) then
    require("perseus.ui.window").close()
  end
end

function M.toggle_raw()
  local entry = view.expect_entry()
  if entry then
    view.load(entry, { raw = not view.shown.options.raw })
  end
end

---@param entry perseus.HistoryEntry
---@param path string
---@param force boolean
local function write(entry, path, force)
  local params = vim.tbl_extend("force", entry, { path = paths.absolute(path), force = force })
  host.call("response.save", params, function(err, saved)
    if err and err.code == "conflict" then
      prompt.confirm(err.message, "Overwrite it", function()
        write(entry, path, true)
      end)
    elseif err then
      notify.error(err.message)
    else
      notify.info("Saved " .. paths.short(saved.file))
    end
  end)
end

---@param invocation? perseus.Invocation
function M.save(invocation)
  local entry = view.expect_entry()
  if entry and invocation and invocation.argument then
    write(entry, invocation.argument, invocation.bang)
  elseif entry then
    host.request("response.name", entry, function(suggestion)
      prompt.input(
        { prompt = "Save the body as: ", default = suggestion.name, completion = "file" },
        function(path)
          write(entry, path, false)
        end
      )
    end)
  end
end

function M.open()
  local entry = view.expect_entry()
  if entry then
    host.request("response.save", entry, function(saved)
      local problem = require("perseus.ui.browser").open_file(saved.file)
      if problem then
        notify.error(problem)
      end
    end)
  end
end

---@param invocation perseus.Invocation
function M.store_example(invocation)
  local entry, sync = view.expect_entry(), require("perseus.document.sync")
  if entry then
    local open = sync.open_buffers()
    local params = vim.tbl_extend("force", entry, { name = invocation.argument, open = open })
    host.request("response.example", params, function(stored)
      sync.apply(open, stored.updates)
      notify.info("Stored as an example of its request.")
    end)
  end
end

return M
