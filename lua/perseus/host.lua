-- The Node process, and calls to it. Both directions are notifications that carry JSON.
local config = require("perseus.config")
local install = require("perseus.install")
local notify = require("perseus.ui.notify")
local paths = require("perseus.paths")

local M = {}

---@alias perseus.Callback fun(err: perseus.Failure?, result: any)

---@class (exact) perseus.Process
---@field channel integer
---@field last_words string The last line of its stderr.
---@field config? perseus.Config What it was last told.
---@field environ? string

local process ---@type perseus.Process?
local pending = {} ---@type table<integer, { done: perseus.Callback, on_event?: fun(event: table), process?: perseus.Process }>
local last_id = 0
---While the editor waits for one call, the others' messages wait too: they would run in mid-command.
local awaited ---@type integer?
local deferred = {} ---@type table[]

---@param message table
local function dispatch(message)
  local call = pending[message.id]
  if not call then
    return
  elseif message.event then
    return call.on_event and call.on_event(message.event)
  elseif message.browse then
    local _, problem = vim.ui.open(message.browse)
    return notify.info(
      problem and ("Open this page to sign in: " .. message.browse) or "Sign in with your browser."
    )
  elseif message.question then
    return vim.schedule(function()
      vim.ui.select(message.question.choices, { prompt = message.question.prompt }, function(_, index)
        M.call("answer", { id = message.id, choice = index and index - 1 })
      end)
    end)
  end
  pending[message.id] = nil
  call.done(message.error, message.result)
end

---@param message table
local function deliver(message)
  if message.id ~= awaited and (awaited or #deferred > 0) then
    return table.insert(deferred, message)
  end
  -- Neovim would report an error here to the host, where nobody sees it.
  xpcall(dispatch, notify.error, message)
end

local function deliver_deferred()
  while not awaited and #deferred > 0 do
    xpcall(dispatch, notify.error, table.remove(deferred, 1))
  end
end

---Called by the host.
---@param json string
function M.receive(json)
  deliver(vim.json.decode(json, { luanil = { object = true, array = true } }))
end

---@param ended perseus.Process
local function on_exit(ended)
  if process == ended then
    process = nil
  end
  local cause = ended.last_words ~= "" and (" (%s)"):format(ended.last_words) or ""
  local failure = {
    code = "host",
    message = ("The Node host stopped%s. Try again, or run :checkhealth perseus."):format(cause),
  }
  for _, id in ipairs(vim.tbl_keys(pending)) do
    if pending[id] and pending[id].process == ended and vim.v.exiting == vim.NIL then
      deliver({ id = id, error = failure })
    end
  end
end

---@return perseus.Failure?
local function start()
  -- Neovim waits for its jobs as it exits, and would wait for ever for one that a late timer started.
  if vim.v.exiting ~= vim.NIL then
    return { code = "host", message = "Neovim is exiting." }
  end
  local node, failure = install.find_node()
  failure = failure or install.check_build()
  if failure then
    if failure.code == "build" then
      install.offer_build()
    end
    return failure
  end
  local started = { channel = 0, last_words = "" } ---@type perseus.Process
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
            started.last_words = line:sub(1, 200)
          end
        end
      end,
      on_exit = function()
        on_exit(started)
      end,
    }
  )
  if not ok or channel <= 0 then
    return { code = "host", message = ("Cannot start %s. Run :checkhealth perseus."):format(node) }
  end
  started.channel = channel
  process = started
end

---@param to perseus.Process
---@param id integer
---@param method string
---@param params table
---@return boolean is_sent
local function post(to, id, method, params)
  return (pcall(vim.rpcnotify, to.channel, "call", id, method, vim.json.encode(params)))
end

---Tells the host of a new `setup()`, and of `:let $NAME`.
---@param to perseus.Process
local function keep_informed(to)
  local options, environ = config.get(), vim.json.encode(vim.uv.os_environ())
  if to.config ~= options or to.environ ~= environ then
    to.config, to.environ = options, environ
    post(to, 0, "configure", { options = options, environ = environ, cwd = vim.fn.getcwd() })
  end
end

---@param id integer
---@param method string
---@param params table
---@return perseus.Failure?
local function send(id, method, params)
  -- A host that has just died is noticed here, before its exit is reported.
  for _ = 1, 2 do
    local failure = not process and start()
    if not process then
      return failure or nil
    end
    keep_informed(process)
    if post(process, id, method, params) then
      pending[id].process = process
      return
    end
    M.stop()
  end
  return { code = "host", message = "The Node host does not start. Run :checkhealth perseus." }
end

---Calls a method, starting the host if need be. `done` runs exactly once, and never before this returns.
---@param method string
---@param params table
---@param done? perseus.Callback
---@param on_event? fun(event: table)
---@return integer id
function M.call(method, params, done, on_event)
  last_id = last_id + 1
  local id = last_id
  pending[id] = { done = done or function() end, on_event = on_event }
  local failure = send(id, method, params)
  if failure then
    vim.schedule(function()
      deliver({ id = id, error = failure })
    end)
  end
  return id
end

---As `call`, for something that the user asked for: a failure is shown to them.
---@param method string
---@param params table
---@param on_result? fun(result: any)
function M.request(method, params, on_result)
  M.call(method, params, function(err, result)
    if err then
      notify.error(err.message)
    elseif on_result then
      on_result(result)
    end
  end)
end

---Blocks until a call has ended, for `ms` at most. CTRL-C ends the wait too.
---@param id integer
---@param ms integer
function M.await(id, ms)
  local outer = awaited
  awaited = id
  pcall(vim.wait, ms, function()
    return pending[id] == nil
  end, 5)
  awaited = outer
  if #deferred > 0 then
    vim.schedule(deliver_deferred)
  end
end

---A blocking call, for `:w` and for what the user's next key depends on.
---@param method string
---@param params table
---@param ms? integer
---@return any result
---@return perseus.Failure? failure
function M.wait(method, params, ms)
  local result, failure = nil, { code = "host", message = "The Node host has not answered. Try again." }
  local id = M.call(method, params, function(err, value)
    result, failure = value, err
  end)
  M.await(id, ms or 5000)
  return result, failure
end

---@param id integer
function M.cancel(id)
  if pending[id] and pending[id].process == process then
    M.call("cancel", { id = id })
  end
end

---@return boolean
function M.is_running()
  return process ~= nil
end

function M.stop()
  if process then
    vim.fn.jobstop(process.channel)
    process = nil
  end
end

return M
