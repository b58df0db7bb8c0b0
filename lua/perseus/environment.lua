-- :Perseus env and :Perseus env-edit.
local buffer = require("perseus.buffer")
local host = require("perseus.host")
local notify = require("perseus.ui.notify")
local prompt = require("perseus.ui.prompt")

local M = {}

---@class (exact) perseus.Environment
---@field name string
---@field detail? string
---@field active? boolean
---@field ref? { path: string, name?: string }
---@field uri? string

---@param context table
---@return perseus.Environment[]?
local function list(context)
  local project, err = host.wait("environment.list", context)
  if err then
    notify.error(err.message)
  end
  return project and project.environments
end

---For completion.
---@return string[]
function M.names()
  return vim.tbl_map(function(environment)
    return environment.name
  end, list(buffer.current_context()) or {})
end

---@param environments perseus.Environment[]
---@param name string
---@return perseus.Environment?
local function find_by_name(environments, name)
  return vim.iter(environments):find(function(environment)
    return environment.name == name or environment.detail == name
  end) or vim.iter(environments):find(function(environment)
    return environment.name:lower() == name:lower()
  end)
end

---@param context table
---@param environment perseus.Environment
---@param buf integer The buffer in which the user chose it.
local function activate(context, environment, buf)
  local params = vim.tbl_extend("force", context, { environment = environment.ref })
  host.request("environment.select", params, function(chosen)
    require("perseus.request.analysis").refresh_all()
    require("perseus.status").on_environment_chosen(buf, chosen.name)
    notify.info(chosen.name and ("Using the environment %s."):format(chosen.name) or "Using no environment.")
  end)
end

---@param context table
---@param name string?
---@param mods table
local function create(context, name, mods)
  if not name then
    return prompt.input({ prompt = "Name of the new environment: " }, function(typed)
      create(context, typed, mods)
    end)
  end
  host.request("environment.create", vim.tbl_extend("force", context, { name = name }), function(created)
    require("perseus.ui.window").edit(created.uri, mods)
  end)
end

---@param environment perseus.Environment
---@return string
local function picker_label(environment)
  return (environment.active and "● " or "  ")
    .. environment.name
    .. (environment.detail and ("  (%s)"):format(environment.detail) or "")
end

---@param invocation perseus.Invocation
function M.select(invocation)
  local context, name, buf = buffer.current_context(), invocation.argument, vim.api.nvim_get_current_buf()
  local environments = list(context)
  if not environments then
    return
  end
  local none, new = { name = "No environment" }, { name = "New environment…" }
  if not name then
    vim.list_extend(environments, { none, new })
    return prompt.select("Environment", environments, picker_label, function(chosen)
      if chosen == new then
        return create(context, nil, invocation.mods)
      end
      activate(context, chosen, buf)
    end)
  end
  local file = require("perseus.paths").absolute(name)
  local found = find_by_name(environments, name)
    or name == "none" and none
    or vim.fn.filereadable(file) == 1 and { ref = { path = file } }
  if found then
    return activate(context, found, buf)
  end
  notify.error(('No environment is named "%s". :Perseus env lists them.'):format(name))
end

---Opens the named or the active environment, and offers to create a missing one.
---@param invocation perseus.Invocation
function M.edit(invocation)
  local context, name = buffer.current_context(), invocation.argument
  local environments = list(context)
  if not environments then
    return
  end
  local function open(environment)
    require("perseus.ui.window").edit(environment.uri, invocation.mods)
  end
  local found = name and find_by_name(environments, name)
    or not name
      and vim.iter(environments):find(function(environment)
        return environment.active
      end)
  if found then
    open(found)
  elseif name then
    prompt.confirm(('No environment is named "%s".'):format(name), "Create it", function()
      create(context, name, invocation.mods)
    end)
  elseif #environments == 0 then
    create(context, nil, invocation.mods)
  else
    prompt.select("Edit an environment", environments, picker_label, open)
  end
end

return M
