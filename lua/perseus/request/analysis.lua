-- Keeps the host's analysis of each request buffer up to date as the user types.
local buffer = require("perseus.buffer")
local host = require("perseus.host")
local text_cache = require("perseus.request.text_cache")

local M = {}

---@class (exact) perseus.PendingEdits
---@field first integer The first line that may differ.
---@field has_shifted? boolean Lines were added or removed.

---@class (exact) perseus.Tracker
---@field timer uv.uv_timer_t
---@field show? fun(buf: integer, analysis: perseus.Analysis) Replaces the usual drawing.
---@field analysis? perseus.Analysis
---@field tick? integer The `changedtick` of the analysed text.
---@field pending_edits? perseus.PendingEdits
---@field replacements integer
---@field call? integer The running call.
---@field is_outdated? boolean Another call is needed after it.

local trackers = {} ---@type table<integer, perseus.Tracker>

---@param message string
---@return perseus.Analysis
local function failed_analysis(message)
  local problem = { line = 0, from = 0, to = 0, severity = "error", message = message }
  return {
    diagnostics = { problem },
    sections = {},
    tables = {},
    pages = {},
    notes = {},
    commentForms = {},
    inherited = {},
    placeholders = {},
  }
end

---Like `buffer.params`, but fast in a large buffer. Use it for calls made during typing.
---@param buf integer
---@param extra? table
---@return table
function M.params(buf, extra)
  return buffer.params(
    buf,
    vim.tbl_extend("force", extra or {}, { text = trackers[buf] and text_cache.get(buf) })
  )
end

---@param buf integer
---@param tracker perseus.Tracker
local function analyze(buf, tracker)
  local tick = vim.b[buf].changedtick
  local id
  id = host.call("analyze", M.params(buf), function(err, analysis)
    if trackers[buf] ~= tracker or tracker.call ~= id then
      return
    end
    tracker.call = nil
    if vim.b[buf].changedtick == tick then
      tracker.analysis, tracker.tick, tracker.pending_edits =
        err and failed_analysis(err.message) or analysis, tick, nil
      local show = tracker.show or require("perseus.request.draw").draw
      show(buf, tracker.analysis)
      if tracker.analysis.schema and tracker.analysis.schema.state ~= "loading" then
        require("perseus.request.schema").watch()
      end
    end
    if tracker.is_outdated or tracker.tick ~= vim.b[buf].changedtick then
      M.refresh(buf)
    end
  end)
  tracker.call, tracker.is_outdated = id, false
end

---Schedules a new analysis. A larger text waits for a longer pause in typing.
---@param buf integer
function M.refresh(buf)
  local tracker = trackers[buf]
  if not tracker then
    return
  end
  local bytes = vim.api.nvim_buf_get_offset(buf, vim.api.nvim_buf_line_count(buf))
  tracker.timer:start(
    math.min(10 + math.floor(bytes / 500), 250),
    0,
    vim.schedule_wrap(function()
      if trackers[buf] == tracker then
        tracker.is_outdated = true
        if not tracker.call then
          analyze(buf, tracker)
        end
      end
    end)
  )
end

---Refreshes the buffers on screen. The others are refreshed when they are entered.
function M.refresh_all()
  for buf in pairs(trackers) do
    if #vim.fn.win_findbuf(buf) > 0 then
      M.refresh(buf)
    end
  end
end

---@param buf integer
---@param show? fun(buf: integer, analysis: perseus.Analysis)
function M.start(buf, show)
  local tracker = { timer = assert(vim.uv.new_timer()), show = show, replacements = 0 }
  trackers[buf] = tracker
  local function on_change(_, _, _, first, old_end, new_end)
    if trackers[buf] ~= tracker then
      return true
    end
    local pending_edits = tracker.pending_edits or { first = math.huge }
    tracker.pending_edits = {
      first = math.min(pending_edits.first, first or 0),
      has_shifted = pending_edits.has_shifted or old_end ~= new_end,
    }
    if not first or first == 0 and new_end == vim.api.nvim_buf_line_count(buf) then
      tracker.replacements, tracker.pending_edits.has_shifted = tracker.replacements + 1, true
      text_cache.forget(buf)
    else
      text_cache.on_change(buf, first, new_end)
    end
    M.refresh(buf)
  end
  vim.api.nvim_buf_attach(buf, false, { on_lines = on_change, on_reload = on_change })
  analyze(buf, tracker)
end

---@param buf integer
function M.stop(buf)
  trackers[buf].timer:close()
  trackers[buf] = nil
  text_cache.forget(buf)
  require("perseus.request.draw").clear(buf)
end

---The latest analysis, which may lag behind the text.
---@param buf integer
---@return perseus.Analysis?
function M.latest(buf)
  return trackers[buf] and trackers[buf].analysis
end

---The analysis of the text as it is now. It blocks, so it is for keys that act on what was just typed.
---@param buf integer
---@return perseus.Analysis
function M.current(buf)
  local tracker = trackers[buf]
  if tracker and tracker.tick ~= vim.b[buf].changedtick then
    analyze(buf, tracker)
    host.await(tracker.call, 3000)
  end
  local is_current = tracker and tracker.tick == vim.b[buf].changedtick
  return is_current and tracker.analysis or failed_analysis("")
end

---The edits since the latest analysis, or nil if there are none.
---@param buf integer
---@return perseus.PendingEdits?
function M.pending_edits(buf)
  return trackers[buf] and trackers[buf].pending_edits
end

---How often the whole text has been replaced.
---@param buf integer
---@return integer
function M.replacements(buf)
  return trackers[buf].replacements
end

---The first line of the body, if the body is text and not rows.
---@param analysis perseus.Analysis
---@return integer?
function M.text_body_start(analysis)
  return analysis.body and analysis.body.colours and analysis.body.firstLine
end

---@param analysis perseus.Analysis
---@param line integer
---@return integer index 1 for a line above the first section.
function M.section_at(analysis, line)
  local found = 1
  for index, section in ipairs(analysis.sections) do
    found = section.line <= line and index or found
  end
  return found
end

return M
