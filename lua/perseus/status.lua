-- The text for a status line. It is cached, since a status line is drawn often and must not wait.
local buffer = require("perseus.buffer")
local host = require("perseus.host")

local M = {}

local MAX_NAME_LENGTH = 24
---Changes within this time cause only one redraw, so that a quick send does not wait for it.
local REDRAW_AFTER_MS = 30

---What decides which environment applies to a buffer.
---@alias perseus.StatusContext { cwd: string, path?: string, filetype?: string }

---The environment of each context, by its key; false until the host has answered.
local environments = {} ---@type table<string, string|false>
local activities = {} ---@type table<integer, string>
local activity = ""
local is_redraw_due, is_fetch_due = false, false

---@param buf integer
---@return string key
---@return perseus.StatusContext
local function context_of(buf)
  buf = buffer.source_of(buf)
  local context =
    { cwd = vim.fn.getcwd(), path = buffer.file(buf), filetype = buffer.is_http(buf) and "http" or nil }
  return table.concat({ context.cwd, context.path or "", context.filetype or "" }, "\n"), context
end

local function redraw_soon()
  if is_redraw_due then
    return
  end
  is_redraw_due = true
  vim.defer_fn(function()
    is_redraw_due = false
    vim.api.nvim_exec_autocmds("User", { pattern = "PerseusStatus", modeline = false })
    -- lualine caches its text for a second.
    pcall(function()
      package.loaded.lualine.refresh()
    end)
    vim.cmd("redrawstatus! | redrawtabline")
  end, REDRAW_AFTER_MS)
end

---@param key string
---@param name string?
local function set_environment(key, name)
  -- Some status lines evaluate `%`, and others would show a doubled one as it is.
  local text =
    require("perseus.ui.winbar").shorten(name or "", MAX_NAME_LENGTH):gsub("%c", " "):gsub("%%", "％")
  if text ~= (environments[key] or "") then
    redraw_soon()
  end
  environments[key] = text
end

---@param bufs integer[]
local function fetch_environments(bufs)
  local contexts = {}
  for _, buf in ipairs(host.is_running() and bufs or {}) do
    local key, context = context_of(buf)
    contexts[key], environments[key] = context, environments[key] or false
  end
  if next(contexts) then
    host.call("environment.active", { places = contexts }, function(_, found)
      for key in pairs(found and contexts or {}) do
        set_environment(key, found.names[key])
      end
    end)
  end
end

---Refreshes the buffers on screen. The others are refreshed when they are entered.
function M.refresh()
  if not is_fetch_due then
    is_fetch_due = true
    vim.schedule(function()
      is_fetch_due = false
      fetch_environments(vim.fn.tabpagebuflist())
    end)
  end
end

---Call this when the user has chosen an environment, which may affect other buffers too.
---@param buf integer
---@param name string?
function M.on_environment_chosen(buf, name)
  if vim.api.nvim_buf_is_loaded(buf) then
    set_environment((context_of(buf)), name)
  end
  fetch_environments(buffer.list_loaded())
end

---@param call integer A send or a run.
---@param text string? Its activity, or nil once it has ended.
function M.set_activity(call, text)
  activities[call] = text
  local calls, texts, kinds = vim.tbl_keys(activities), {}, {}
  table.sort(calls)
  -- If sends overlap, only the oldest is shown.
  for _, each in ipairs(calls) do
    local kind = activities[each]:match("%a+")
    texts[#texts + 1] = not kinds[kind] and activities[each] or nil
    kinds[kind] = true
  end
  local joined = table.concat(texts, " · ")
  if joined ~= activity then
    activity = joined
    redraw_soon()
  end
end

---@return string
function M.text()
  local environment = environments[context_of(vim.api.nvim_get_current_buf())]
  if environment == nil and host.is_running() then
    M.refresh()
  end
  environment = environment or ""
  return environment .. (environment ~= "" and activity ~= "" and " · " or "") .. activity
end

-- A buffer gets its filetype once it has been read, and only then is its file known.
vim.api.nvim_create_autocmd({ "BufEnter", "FileType", "BufWritePost", "DirChanged", "FocusGained" }, {
  group = vim.api.nvim_create_augroup("perseus.status", {}),
  callback = function()
    M.refresh()
  end,
})

return M
