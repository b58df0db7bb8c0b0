-- The host's reading of each request buffer, kept up with typing.
local buffer = require("perseus.buffer")
local host = require("perseus.host")

local M = {}

---@class (exact) perseus.Tracker
---@field timer uv.uv_timer_t
---@field show? fun(buf: integer, analysis: perseus.Analysis) In place of all that a request buffer draws.
---@field analysis? perseus.Analysis
---@field tick? integer The `changedtick` that the analysis is of.
---@field call? integer The one under way.
---@field is_outdated? boolean Another is needed after it.

local trackers = {} ---@type table<integer, perseus.Tracker>

---@param err perseus.Failure
---@return perseus.Analysis
local function failed_analysis(err)
  local problem = { line = 0, from = 0, to = 0, severity = "error", message = err.message }
  return { diagnostics = { problem }, sections = {}, rows = {}, notes = {}, inherited = {}, placeholders = {} }
end

---@param buf integer
---@param tracker perseus.Tracker
local function analyze(buf, tracker)
  local tick = vim.b[buf].changedtick
  local id
  id = host.call("analyze", buffer.params(buf), function(err, analysis)
    if trackers[buf] ~= tracker or tracker.call ~= id then
      return
    end
    tracker.call = nil
    if vim.b[buf].changedtick == tick then
      tracker.analysis, tracker.tick = err and failed_analysis(err) or analysis, tick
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

---Asks again shortly. The larger the text, the longer the pause in typing that it waits for.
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

---Refreshes the buffers on screen. The others do so when they are entered.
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
  local tracker = { timer = assert(vim.uv.new_timer()), show = show }
  trackers[buf] = tracker
  local function on_change()
    M.refresh(buf)
    return trackers[buf] ~= tracker
  end
  vim.api.nvim_buf_attach(buf, false, { on_lines = on_change, on_reload = on_change })
  analyze(buf, tracker)
end

---@param buf integer
function M.stop(buf)
  trackers[buf].timer:close()
  trackers[buf] = nil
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
  return is_current and tracker.analysis or failed_analysis({ code = "host", message = "" })
end

---@param analysis perseus.Analysis
---@param line integer
---@return perseus.Row?
---@return integer? index
function M.row_at(analysis, line)
  for index, row in ipairs(analysis.rows) do
    if row.line >= line then
      return row.line == line and row or nil, index
    end
  end
end

---@param analysis perseus.Analysis
---@param line integer
---@return integer index Above the first section, the first.
function M.section_at(analysis, line)
  local found = 1
  for index, section in ipairs(analysis.sections) do
    found = section.line <= line and index or found
  end
  return found
end

return M
