-- Stepping through, picking and comparing earlier responses.
local host = require("perseus.host")
local notify = require("perseus.ui.notify")
local view = require("perseus.response.view")

local M = {}

---@class (exact) perseus.HistoryItem
---@field entry perseus.HistoryEntry
---@field time integer
---@field summary perseus.ResponseSummary

---Lists the displayed response's history in the response window, and the project's elsewhere.
---@param on_list fun(list: perseus.HistoryItem[]) Newest first.
local function list(on_list)
  local buf = vim.api.nvim_get_current_buf()
  local entry = vim.b[buf].perseus_kind == "response" and view.shown and view.shown.entry or {}
  host.request(
    "history.list",
    require("perseus.buffer").context(buf, { root = entry.root, run = entry.run }),
    function(history)
      if #history.entries == 0 then
        return notify.info("The history is empty.")
      end
      on_list(history.entries)
    end
  )
end

---@param item perseus.HistoryItem
---@return string
local function format_time(item)
  local is_today = os.date("%F", item.time) == os.date("%F")
  return os.date(is_today and "%H:%M:%S" or "%b %d %H:%M", item.time)
end

---@param item perseus.HistoryItem
---@return string
local function picker_label(item)
  return ("%s  %s  %s"):format(format_time(item), item.summary.label, item.summary.name)
end

---@param entries perseus.HistoryItem[]
---@return integer index 0 if the displayed response is not among them.
local function index_of_shown(entries)
  for index, item in ipairs(entries) do
    if view.shown and view.shown.entry and item.entry.id == view.shown.entry.id then
      return index
    end
  end
  return 0
end

---@param offset integer
local function step(offset)
  list(function(entries)
    local options, at = view.shown and view.shown.options or {}, index_of_shown(entries)
    local target = math.max(1, math.min(at + offset, #entries))
    if target == at then
      return notify.info(offset > 0 and "This is the oldest response." or "This is the newest response.")
    end
    local keeps_view = vim.list_contains(entries[target].summary.views, options.view)
    view.load(entries[target].entry, { view = keeps_view and options.view or nil, raw = options.raw })
    notify.status(("%d of %d  %s"):format(target, #entries, picker_label(entries[target])), false)
  end)
end

function M.older()
  step(vim.v.count1)
end

function M.newer()
  step(-vim.v.count1)
end

function M.pick()
  list(function(entries)
    require("perseus.ui.prompt").select("Responses", entries, picker_label, function(item)
      view.load(item.entry, {})
    end)
  end)
end

---@param item perseus.HistoryItem
---@param page perseus.Page
---@param command string Opens its window.
local function show_side(item, page, command)
  local pages = require("perseus.ui.page")
  local buf = pages.create_buffer()
  pages.put(buf, page)
  -- The name contains no text from a user or server, since a status line may evaluate it.
  vim.api.nvim_buf_set_name(buf, ("perseus://diff/%d/Response at %s"):format(buf, format_time(item)))
  vim.cmd(("%s %d"):format(command, buf))
  -- No 'filetype': image plugins would download what the text names.
  vim.bo[buf].syntax = page.filetype
  vim.cmd.diffthis()
  require("perseus.ui.winbar").set(vim.api.nvim_get_current_win(), { { text = picker_label(item) } })
  vim.keymap.set("n", "q", function()
    vim.cmd(vim.fn.tabpagenr("$") > 1 and "tabclose" or "diffoff! | silent only | enew")
  end, { buffer = buf, nowait = true })
end

---Compares the displayed response, or else the newest, with one that the user picks.
function M.diff()
  list(function(entries)
    local this = table.remove(entries, math.max(index_of_shown(entries), 1))
    if #entries == 0 then
      return notify.info("There is no other response to compare with.")
    end
    require("perseus.ui.prompt").select("Compare with", entries, picker_label, function(other)
      host.request("response.text", other.entry, function(left)
        host.request("response.text", this.entry, function(right)
          show_side(other, left, "tab sbuffer")
          show_side(this, right, "vertical rightbelow sbuffer")
        end)
      end)
    end)
  end)
end

return M
