-- The Node process: starting it, writing to it, and noticing its end.
local config = require("perseus.config")
local install = require("perseus.host.install")
local paths = require("perseus.paths")
local stamp = require("perseus.stamp")

local M = {}

---@class (exact) perseus.Process
---@field channel integer
---@field last_error string The last line of its stderr.
---@field config? perseus.Config The options that were last sent to it.
---@field environ? string
---@field cwd? string
---@field is_retired? boolean Another host takes the new calls, and this one stops after its last.
---@field build? integer The checksum of the build that it runs.
---@field node_stamps table<string, string> The stamp.lua stamps of its Node executables at its start, by path.

---@alias perseus.OnExit fun(ended: perseus.Process, failure: perseus.Failure)

M.current = nil ---@type perseus.Process?

---@param on_exit perseus.OnExit
---@return perseus.Failure?
local function start(on_exit)
  -- Neovim waits for its jobs as it exits, and would hang on one that a late timer started.
  if vim.v.exiting ~= vim.NIL then
    return { code = "host", message = "Neovim is exiting." }
  end
  local node, failure = install.find_node()
  if not node then
    return failure
  end
  local build_failure, offer = install.check_build()
  if offer then
    install.offer_build(offer)
  end
  if build_failure then
    return build_failure
  end
  local started = { channel = 0, last_error = "", node_stamps = { [node] = stamp.of(node) } } ---@type perseus.Process
  local entry = vim.fs.joinpath(paths.root, "rplugin", "node", "perseus", "index.js")
  local ok, channel = pcall(
    vim.fn.jobstart,
    { node, entry, vim.fs.joinpath(vim.fn.stdpath("state"), "perseus") },
    {
      rpc = true,
      -- In a project's folder, a version manager might pick that project's old Node.
      cwd = paths.root,
      on_stderr = function(_, lines)
        for _, line in ipairs(lines) do
          -- Node ends a crash report with its stack and version.
          if line:match("^%a") and not line:match("^Node%.js v") then
            started.last_error = line:sub(1, 200)
          end
        end
      end,
      on_exit = function()
        M.current = M.current ~= started and M.current or nil
        local cause = started.last_error ~= "" and (" (%s)"):format(started.last_error) or ""
        on_exit(started, {
          code = "host",
          message = ("The Node host stopped%s. Try again, or run :checkhealth perseus."):format(cause),
        })
      end,
    }
  )
  if not ok or channel <= 0 then
    return { code = "host", message = ("Cannot start %s. Run :checkhealth perseus."):format(node) }
  end
  started.channel = channel
  M.current = started
  vim.schedule(function()
    require("perseus.status").refresh()
  end)
end

---@param to perseus.Process
---@param id integer
---@param method string
---@param params table
---@return boolean is_sent
local function post(to, id, method, params)
  return (pcall(vim.rpcnotify, to.channel, "call", id, method, vim.json.encode(params)))
end

---Sends what `setup()`, `:let $NAME` and `:cd` have changed.
---@param to perseus.Process
local function sync_settings(to)
  local options, environ = config.get(), vim.json.encode(vim.uv.os_environ())
  if to.config ~= options or to.environ ~= environ then
    to.config, to.environ = options, environ
    local plain = vim.tbl_extend("force", options, { variables = false, before_send = false })
    local lua = {
      variables = require("perseus.user_functions").describe(options.variables),
      hasBeforeSend = options.before_send ~= nil,
    }
    post(to, 0, "configure", { options = plain, lua = lua, environ = environ, cwd = vim.fn.getcwd() })
  end
  if to.cwd ~= vim.fn.getcwd() then
    to.cwd = vim.fn.getcwd()
    post(to, 0, "cwd.changed", { cwd = to.cwd })
  end
end

---Sends a call, starting the process if needed.
---@param id integer
---@param method string
---@param params table
---@param on_exit perseus.OnExit
---@return perseus.Failure?
function M.send(id, method, params, on_exit)
  -- Try twice, since the host may have died without its exit being reported yet.
  for _ = 1, 2 do
    local failure = not M.current and start(on_exit)
    if failure then
      return failure
    end
    sync_settings(M.current)
    if post(M.current, id, method, params) then
      return nil
    end
    M.stop()
  end
  return { code = "host", message = "The Node host does not start. Run :checkhealth perseus." }
end

---A host starts scripts with its own Node, so it must be replaced once that is upgraded, moved or deleted.
---Without another Node to start, the old host is still of use.
---@param running perseus.Process
---@return boolean
function M.needs_new_node(running)
  for path, at_start in pairs(running.node_stamps) do
    if stamp.of(path) ~= at_start then
      return install.find_node() ~= nil
    end
  end
  return false
end

function M.stop()
  if M.current then
    vim.fn.jobstop(M.current.channel)
    M.current = nil
  end
end

return M
