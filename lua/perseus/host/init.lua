-- Calls to the host. Both directions use notifications that carry JSON, so nothing blocks unless asked to.
local notify = require("perseus.ui.notify")
local process = require("perseus.host.process")

local M = {}

---@alias perseus.Callback fun(err: perseus.Failure?, result: any)

local pending = {} ---@type table<integer, { done: perseus.Callback, on_event?: fun(event: table), process?: perseus.Process, shows_device_code?: boolean, keeps_host_alive?: boolean }>
local last_id = 0
---The call that the editor waits for. Other messages are deferred, or they would run in mid-command.
local awaited ---@type integer?
local deferred = {} ---@type table[]

---@param owner perseus.Process
---@return table[]
local function calls_of(owner)
  return vim.tbl_filter(function(call)
    return call.process == owner
  end, vim.tbl_values(pending))
end

---@param owner perseus.Process?
local function stop_if_retired_and_idle(owner)
  if owner and owner.is_retired and #calls_of(owner) == 0 then
    vim.fn.jobstop(owner.channel)
  end
end

---Lets the next call start a new host. A send, a run or an open question delays that, since later calls refer to it.
local function retire_if_node_changed()
  local old = process.current
  if not (old and process.needs_new_node(old)) then
    return
  end
  for _, call in ipairs(calls_of(old)) do
    if call.keeps_host_alive then
      return
    end
  end
  old.is_retired, process.current = true, nil
  stop_if_retired_and_idle(old)
end

---@param message table
local function dispatch(message)
  local call = pending[message.id]
  if not call then
    return
  elseif message.event then
    return call.on_event and call.on_event(message.event)
  elseif message.browse then
    local problem = require("perseus.ui.browser").open_page(message.browse)
    return notify.info(
      problem and ("Open this page to sign in: " .. message.browse) or "Sign in with your browser."
    )
  elseif message.device then
    call.shows_device_code = true
    return vim.schedule(function()
      local device_code = require("perseus.ui.device_code")
      device_code[message.device.code and "show" or "hide"](message.id, message.device)
    end)
  elseif message.lua then
    return vim.schedule(function()
      require("perseus.user_functions").answer(message.id, message.lua, function(answer)
        if pending[message.id] then
          M.call("answer", { id = message.id, text = vim.json.encode(answer) })
        end
      end)
    end)
  elseif message.question and call.process.is_retired then
    -- The answer would go to the new host. This fails the call, which the user can repeat.
    return vim.fn.jobstop(call.process.channel)
  elseif message.question then
    call.keeps_host_alive = true
    return vim.schedule(function()
      require("perseus.ui.question").ask(message.question, function()
        return pending[message.id] ~= nil
      end, function(index, text)
        M.call("answer", { id = message.id, choice = index and index - 1, text = text })
      end)
    end)
  end
  pending[message.id] = nil
  stop_if_retired_and_idle(call.process)
  -- If the host died, its sign-in code is still on screen.
  if call.shows_device_code then
    vim.schedule(function()
      require("perseus.ui.device_code").hide(message.id)
    end)
  end
  call.done(message.error, message.result)
  if call.process and call.process == process.current then
    require("perseus.host.updates").check_if_due(call.process)
  end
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

---@type perseus.OnExit
local function fail_pending(ended, failure)
  for _, id in ipairs(vim.tbl_keys(pending)) do
    if pending[id] and pending[id].process == ended and vim.v.exiting == vim.NIL then
      deliver({ id = id, error = failure })
    end
  end
end

---Calls a method, starting the host if needed. `done` runs exactly once, and never before this returns.
---@param method string
---@param params table
---@param done? perseus.Callback
---@param on_event? fun(event: table)
---@return integer id
function M.call(method, params, done, on_event)
  retire_if_node_changed()
  last_id = last_id + 1
  local id = last_id
  local failure = process.send(id, method, params, fail_pending)
  pending[id] = { done = done or function() end, on_event = on_event, process = process.current }
  pending[id].keeps_host_alive = method == "run" or vim.startswith(method, "send")
  if failure then
    vim.schedule(function()
      deliver({ id = id, error = failure })
    end)
  end
  return id
end

---Like `call`, but shows a failure to the user.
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

---Like `request`, but blocking.
---@param method string
---@param params table
---@param on_result fun(result: any)
function M.request_blocking(method, params, on_result)
  local result, err = M.wait(method, params, 120000)
  if err then
    return notify.error(err.message)
  end
  on_result(result)
end

---@param id integer
function M.cancel(id)
  if pending[id] and pending[id].process == process.current then
    M.call("cancel", { id = id })
  end
end

---@return boolean
function M.is_running()
  return process.current ~= nil
end

return M
