-- Detects an update that leaves the Lua code and the host at different versions.
-- The host compares the files, so the editor never waits for it.
local install = require("perseus.host.install")
local notify = require("perseus.ui.notify")

local M = {}

---@alias perseus.UpdateProblem "stale"|"restart"

---@type table<perseus.UpdateProblem, string>
M.MESSAGES = {
  stale = install.STALE.message,
  restart = "Perseus was updated while Neovim was running. Restart Neovim to finish it.",
}

local RECHECK_AFTER_MS = 10000
---Modules load in bursts, which one check covers.
local DELAY_MS = 500

local first_lua ---@type integer? The checksum of the Lua files at the first check.
local last = { time = 0, modules = 0, process = nil }
local is_planned = false
local reported ---@type perseus.UpdateProblem?

---@param process perseus.Process
---@param err perseus.Failure?
---@param found { isStale: boolean, build: integer, lua: integer, node?: string }
---@return perseus.UpdateProblem?
local function problem_of(process, err, found)
  if err then
    return nil
  end
  first_lua, process.build = first_lua or found.lua, process.build or found.build
  if found.node and not process.node_stamps[found.node] then
    process.node_stamps[found.node] = require("perseus.stamp").of(found.node)
  end
  if found.isStale then
    return "stale"
  end
  return (found.lua ~= first_lua or found.build ~= process.build) and "restart" or nil
end

---@param on_done fun(problem: perseus.UpdateProblem?, err: perseus.Failure?)
---@return integer id
local function inspect(on_done)
  local process
  local id = require("perseus.host").call("installation", vim.empty_dict(), function(err, found)
    on_done(problem_of(process, err, found), err)
  end)
  process = require("perseus.host.process").current
  return id
end

---@param problem perseus.UpdateProblem?
local function report(problem)
  if problem and problem ~= reported then
    reported = problem
    notify.warn(M.MESSAGES[problem])
    if problem == "stale" then
      install.offer_build(install.STALE.offer)
    end
  end
end

---@return integer
local function count_modules()
  local count = 0
  for name in pairs(package.loaded) do
    count = count + (tostring(name):find("^perseus") and 1 or 0)
  end
  return count
end

---Runs after each answer, so that the user's call goes first. It checks a new host at once, and then after a
---newly loaded module and at intervals.
---@param process perseus.Process
function M.check_if_due(process)
  local is_new = process ~= last.process
  if not is_new then
    local is_recent = vim.uv.now() - last.time < RECHECK_AFTER_MS
    if is_planned or is_recent and count_modules() == last.modules then
      return
    end
  end
  last.process, is_planned = process, true
  vim.defer_fn(function()
    last.time, last.modules, is_planned = vim.uv.now(), count_modules(), false
    if require("perseus.host.process").current == process then
      inspect(report)
    end
  end, is_new and 0 or DELAY_MS)
end

---Blocks, for :checkhealth.
---@return perseus.UpdateProblem?
function M.current_problem()
  local result
  local id = inspect(function(problem)
    result = problem
  end)
  require("perseus.host").await(id, 10000)
  return result
end

---After a build, tells the user whether a restart is needed too.
function M.announce_build()
  inspect(function(problem, err)
    reported = problem
    if problem then
      notify.warn("Built. " .. M.MESSAGES[problem])
    elseif err then
      notify.error(err.message)
    else
      notify.info("Built, and ready.")
    end
  end)
end

return M
