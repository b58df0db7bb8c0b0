-- Detects changes on disk by polling. File events fail with symlinks, and when git replaces the folder.
local buffer = require("perseus.buffer")
local sync = require("perseus.document.sync")

local M = {}

local POLL_MS = 250
---After scanning a folder, wait this many times as long as the scan took.
local PAUSE_FACTOR = 10
local MAX_PAUSE_MS = 5000

---@class (exact) perseus.Watcher
---@field timer uv.uv_timer_t
---@field seen? string The file's stamp when the buffers were last compared with it.
---@field paused_until? number The earliest time of the next scan.

local watchers = {} ---@type table<string, perseus.Watcher>

---@param file string
---@param watcher perseus.Watcher
local function refresh(file, watcher)
  sync.refresh_explorers(file)
  local open = sync.open_buffers(file)
  if not open then
    return
  end
  require("perseus.host").call("document.refresh", { open = open }, function(_, result)
    -- If a buffer was saved or reloaded meanwhile, the answer is outdated, so ask again.
    if not vim.deep_equal(open, sync.open_buffers(file)) then
      watcher.seen = nil
    end
    -- While the file is broken, the buffers' diagnostics say why.
    sync.apply(open, result and result.updates or {})
  end)
end

---@param file string
---@param watcher perseus.Watcher
---@param stamp string
local function refresh_if_changed(file, watcher, stamp)
  if watchers[file] == watcher and stamp ~= watcher.seen then
    watcher.seen = stamp
    refresh(file, watcher)
  end
end

---A folder's timestamps do not cover its files, and there may be thousands, so the host scans them.
---@param folder string
---@param watcher perseus.Watcher
local function check_folder(folder, watcher)
  local started = vim.uv.now()
  if started < (watcher.paused_until or 0) then
    return
  end
  watcher.paused_until = math.huge
  require("perseus.host").call("collection.stamp", { file = folder }, function(err, found)
    local pause = err and MAX_PAUSE_MS or math.min((vim.uv.now() - started) * PAUSE_FACTOR, MAX_PAUSE_MS)
    watcher.paused_until = vim.uv.now() + pause
    if found then
      refresh_if_changed(folder, watcher, found.stamp)
    end
  end)
end

---@param file string
---@param watcher perseus.Watcher
---@param stat uv.fs_stat.result?
local function check(file, watcher, stat)
  local is_used = vim.iter(pairs(buffer.all())):any(function(_, state)
    return (state.document or state.tree or {}).file == file
  end)
  if watchers[file] ~= watcher then
    return
  elseif not is_used then
    watcher.timer:close()
    watchers[file] = nil
  elseif stat and stat.type == "directory" then
    check_folder(file, watcher)
  else
    refresh_if_changed(file, watcher, require("perseus.stamp").from(stat))
  end
end

---Watches for as long as a buffer shows the file.
---@param file string
function M.watch(file)
  local watcher = watchers[file] or { timer = assert(vim.uv.new_timer()) }
  -- The file may have changed since the host read it.
  watchers[file], watcher.seen = watcher, nil
  watcher.timer:start(POLL_MS, POLL_MS, function()
    vim.uv.fs_stat(
      file,
      vim.schedule_wrap(function(_, stat)
        check(file, watcher, stat)
      end)
    )
  end)
end

---Called by the host when a server's description has changed, since that has no file to poll.
---@param file string
function M.changed(file)
  if watchers[file] then
    refresh(file, watchers[file])
  end
end

return M
