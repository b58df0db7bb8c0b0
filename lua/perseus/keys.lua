-- Turns the actions into buffer-local maps.
local actions = require("perseus.actions")
local config = require("perseus.config")

local M = {}

local FALLBACK = "<Plug>(perseus-usual-key)"
local is_falling_back = false

---@param scope string
---@param name string
---@return string
function M.plug(scope, name)
  return ("<Plug>(perseus-%s%s)"):format(scope == "request" and "" or scope .. "-", (name:gsub("_", "-")))
end

---@param scope string
---@param action perseus.Action
---@return string[]
local function configured_keys(scope, action)
  local keymaps = config.get().keymaps
  if not keymaps or keymaps[scope] == false then
    return {}
  end
  local keys = vim.tbl_get(keymaps, scope, action.name)
  if keys == nil then
    keys = action.key
  end
  return type(keys) == "table" and keys or { keys or nil }
end

---@param scope string
---@param name string
---@return perseus.Action
local function find_action(scope, name)
  for _, action in ipairs(actions[scope]) do
    if action.name == name then
      return action
    end
  end
end

---Does what `key` would do without our map: the user's global map, or Neovim's own action.
---@param key string
---@param mode string
local function fall_back(key, mode)
  local raw = vim.keycode(key)
  local count = mode == "n" and vim.v.count > 0 and tostring(vim.v.count) or ""
  -- A recursive map may produce its own key, which would call this function again.
  local usual = not is_falling_back
    and vim.iter(vim.api.nvim_get_keymap(mode)):find(function(map)
      return map.lhsraw == raw or map.lhsrawalt == raw
    end)
  if not usual then
    return vim.api.nvim_feedkeys(count .. raw, "in", false)
  end
  usual.lhs, usual.lhsraw, usual.lhsrawalt = FALLBACK, vim.keycode(FALLBACK), nil
  vim.fn.mapset(mode, false, usual)
  is_falling_back = usual.noremap == 0
  vim.schedule(function()
    is_falling_back = false
  end)
  vim.api.nvim_feedkeys(count .. usual.lhsraw, "i", false)
end

---@param key string
---@return boolean
local function is_leader(key)
  return vim.list_contains({ " ", vim.g.mapleader or "\\", vim.g.maplocalleader }, vim.keycode(key))
end

---@param mode string
---@param key string
---@param target string|function
---@param buf integer
---@param desc string
local function map_key(mode, key, target, buf, desc)
  -- Only a leader has to wait for the maps that start with it.
  vim.keymap.set(mode, key, target, { buffer = buf, desc = desc, nowait = not is_leader(key) })
end

---@param scope string The kind of buffer, as named in actions.lua.
---@param buf integer
function M.attach(scope, buf)
  vim.b[buf].perseus_kind = scope
  for _, action in ipairs(actions[scope]) do
    local plug, keys = M.plug(scope, action.name), configured_keys(scope, action)
    local module, name = action.run:match("^(.*)%.(.*)$")
    for _, mode in ipairs(action.modes or { "n" }) do
      vim.keymap.set(mode, plug, function()
        local result = require("perseus." .. module)[name]()
        if result == false and keys[1] then
          fall_back(keys[1], mode)
        end
        return action.expr and result or nil
      end, { buffer = buf, expr = action.expr, desc = action.desc })
      for _, key in ipairs(keys) do
        if not (action.maps_leaders_temporarily and is_leader(key)) then
          map_key(mode, key, plug, buf, action.desc)
        end
      end
    end
  end
end

---which-key maps a leader only if it is free, and does not notice when it becomes free. It has no public
---function for this, so if these modules change, only its popup comes late.
---@param buf integer
---@param modes string[]
local function refresh_which_key(buf, modes)
  local buffers, triggers = package.loaded["which-key.buf"], package.loaded["which-key.triggers"]
  for _, name in ipairs(buffers and triggers and modes or {}) do
    pcall(function()
      local mode = buffers.get({ buf = buf, mode = name, update = true })
      triggers.detach(mode)
      -- which-key's own timer is too late for keys typed ahead. It maps nothing during a macro.
      if vim.fn.reg_recording() == "" and vim.fn.reg_executing() == "" then
        triggers.update(mode)
      end
    end)
  end
end

---which-key has no public way to recognise its maps, so either of two signs is enough.
---@param map table
---@return boolean
local function is_which_key_trigger(map)
  local source = type(map.callback) == "function" and debug.getinfo(map.callback, "S").source or ""
  return vim.startswith(map.desc or "", "which-key-trigger") or source:find("which%-key[/\\]triggers") ~= nil
end

---@param buf integer
---@param mode string
---@param key string
---@return table? map
local function buffer_map(buf, mode, key)
  local map = vim.api.nvim_buf_call(buf, function()
    return vim.fn.maparg(key, mode, false, true)
  end)
  return map.buffer == 1 and map or nil
end

---Temporarily maps those keys of an action that are Space or a leader.
---@param scope string
---@param name string
---@param buf integer
---@param on_key? fun(key: string) Runs in place of the action.
---@return fun(will_map_again?: boolean) restore Restores the buffer's own maps of those keys.
function M.map_leader_keys(scope, name, buf, on_key)
  local action = find_action(scope, name)
  local modes, mapped = action.modes or { "n" }, {}
  for _, key in ipairs(vim.tbl_filter(is_leader, configured_keys(scope, action))) do
    for _, mode in ipairs(modes) do
      table.insert(mapped, { mode = mode, key = key, previous = buffer_map(buf, mode, key) })
      local target = on_key and function()
        on_key(key)
      end
      map_key(mode, key, target or M.plug(scope, name), buf, action.desc)
    end
  end
  return function(will_map_again)
    for _, entry in ipairs(mapped) do
      local map, previous = buffer_map(buf, entry.mode, entry.key), entry.previous
      -- Keep a map that was made in the meantime.
      if map and map.desc == action.desc then
        vim.keymap.del(entry.mode, entry.key, { buffer = buf })
        -- A trigger that which-key no longer tracks would call itself endlessly.
        if previous and not is_which_key_trigger(previous) then
          vim.api.nvim_buf_call(buf, function()
            vim.fn.mapset(previous)
          end)
        end
      end
    end
    if #mapped > 0 and not will_map_again then
      refresh_which_key(buf, modes)
    end
  end
end

---@param scope string
---@param buf integer
function M.detach(scope, buf)
  for _, action in ipairs(actions[scope]) do
    local plug = M.plug(scope, action.name)
    for _, mode in ipairs(action.modes or { "n" }) do
      for _, map in ipairs(vim.api.nvim_buf_get_keymap(buf, mode)) do
        -- Remove only our own maps. The user's may lead to `plug` too.
        if map.rhs == plug and map.desc == action.desc then
          vim.keymap.del(mode, map.lhs, { buffer = buf })
        end
      end
    end
    pcall(vim.keymap.del, action.modes or "n", plug, { buffer = buf })
  end
end

---@param key string
---@return string
local function key_label(key)
  return key == "<CR>" and "Enter" or key:match("^<([^<>]+)>$") or key
end

---Returns a text such as "gt type · Enter send", with the user's keys. Unmapped actions are left out.
---@param scope string
---@param wanted [string, string][] Names of actions, each with a word for it.
---@return string
function M.hint(scope, wanted)
  local parts = {}
  for _, pair in ipairs(wanted) do
    local key = configured_keys(scope, find_action(scope, pair[1]))[1]
    if key then
      table.insert(parts, key_label(key) .. " " .. pair[2])
    end
  end
  return table.concat(parts, " · ")
end

function M.show_help()
  local scope = vim.b.perseus_kind
  local rows, width = {}, 0
  for _, action in ipairs(actions[scope]) do
    local keys = table.concat(vim.tbl_map(key_label, configured_keys(scope, action)), ", ")
    if keys ~= "" then
      table.insert(rows, { keys, action.desc })
      width = math.max(width, #keys)
    end
  end
  local page = require("perseus.ui.page").from_lines({})
  for line, row in ipairs(rows) do
    page.lines[line] = (" %s%s  %s "):format(row[1], (" "):rep(width - #row[1]), row[2])
    page.marks[line] = { line = line - 1, from = 1, to = 1 + #row[1], tone = "key" }
  end
  require("perseus.ui.float").show("Keys", page)
end

return M
