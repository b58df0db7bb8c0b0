-- Sends a request, and shows its progress and response.
local buffer = require("perseus.buffer")
local cancellable = require("perseus.cancellable")
local host = require("perseus.host")
local notify = require("perseus.ui.notify")
local pages = require("perseus.ui.page")
local resend = require("perseus.response.resend")
local sources = require("perseus.response.source")
local status = require("perseus.status")
local user_functions = require("perseus.user_functions")
local variable_files = require("perseus.document.variable_files")
local view = require("perseus.response.view")
local window = require("perseus.ui.window")

local M = {}

---A faster response replaces the previous one without clearing the window first.
local CLEAR_AFTER_MS = 80

---@class (exact) perseus.ActiveSend
---@field shown perseus.Shown
---@field timer uv.uv_timer_t
---@field id? integer
---@field is_cleared? boolean
---@field is_stream? boolean
---@field source? perseus.Source
---@field counts? string The message counts of a WebSocket or gRPC call.
---@field is_open? boolean It accepts further messages.
---@field seconds? integer

local newest ---@type perseus.ActiveSend?

---@param err perseus.Failure
---@return perseus.RenderedResponse
local function render_failure(err)
  local summary = {
    name = "",
    label = err.code == "host" and "Failed" or "Not sent",
    tone = "bad",
    error = err.message,
    figures = {},
    views = {},
  }
  return { summary = summary, page = pages.from_lines({ err.message }, "bad") }
end

---@param sending perseus.ActiveSend
local function clear_once(sending)
  if not sending.is_cleared then
    sending.is_cleared = true
    view.put(pages.from_lines({}))
  end
end

---@param sending perseus.ActiveSend
local function draw_figures(sending)
  local figures = { sending.counts }
  if (sending.seconds or 0) > 0 then
    table.insert(figures, sending.seconds .. " s")
  end
  sending.shown.summary.figures = figures
  view.draw_winbar()
end

---@param sending perseus.ActiveSend
local function report_activity(sending)
  if cancellable.in_progress[sending.id] then
    local time = (sending.seconds or 0) > 0 and (" %d s"):format(sending.seconds) or ""
    status.set_activity(
      sending.id,
      sending.is_open and "socket open" or (sending.is_stream and "streaming" or "sending") .. time
    )
  end
end

---@return perseus.ActiveSend
local function start_waiting()
  local summary =
    { name = ":Perseus cancel stops it", label = "Waiting…", tone = "warn", figures = {}, views = {} }
  local sending = { shown = { summary = summary, options = {} }, timer = assert(vim.uv.new_timer()) }
  local started = vim.uv.now()
  newest, view.shown = sending, sending.shown
  sending.timer:start(
    CLEAR_AFTER_MS,
    1000,
    vim.schedule_wrap(function()
      sending.seconds = math.floor((vim.uv.now() - started) / 1000)
      report_activity(sending)
      if view.shown == sending.shown then
        clear_once(sending)
        draw_figures(sending)
      end
    end)
  )
  return sending
end

---@param sending perseus.ActiveSend
---@param progress { label: string, lines?: string[], stream?: boolean }
local function on_progress(sending, progress)
  if view.shown == sending.shown then
    sending.shown.summary.label, sending.is_stream = progress.label, progress.stream
    clear_once(sending)
    if progress.lines then
      view.append(progress.lines, progress.stream)
    end
    view.draw_winbar()
  end
end

---The host waits for `send.drawn` before it sends more messages.
---@param sending perseus.ActiveSend
---@param progress perseus.TranscriptProgress
local function on_messages(sending, progress)
  sending.is_stream, sending.is_open, sending.counts = progress.stream, progress.open, progress.counts
  if view.shown ~= sending.shown then
    return
  end
  if progress.stream and #vim.fn.win_findbuf(view.buffer()) == 0 then
    -- Its window was closed while it was connecting.
    return host.cancel(sending.id)
  end
  local summary = sending.shown.summary
  summary.label, summary.tone = progress.label, progress.stream and "good" or "warn"
  summary.name = progress.stream and ":Perseus cancel closes it" or summary.name
  sending.is_cleared = true
  host.call("send.drawn", { lost = not view.edit_transcript(progress) })
  draw_figures(sending)
end

---@param sending perseus.ActiveSend
---@param rendered perseus.RenderedResponse
local function finish(sending, rendered)
  sending.timer:close()
  sending.is_open = false
  if newest ~= sending or not rendered.summary then
    return
  end
  local buf = view.buffer()
  -- Keep the cursor's position in a stream.
  local win = sending.is_stream and window.find(buf)
  local line = win and vim.api.nvim_win_get_cursor(win)[1]
  if win and sending.counts and line == vim.api.nvim_buf_line_count(buf) then
    -- A cursor on the last line stays at the end.
    line = math.huge
  end
  view.present(rendered, { filter = rendered.filter }, function()
    if win and window.shows(win, buf) then
      vim.api.nvim_win_set_cursor(win, { math.min(line, vim.api.nvim_buf_line_count(buf)), 0 })
    end
    local data = { buf = buf, status = rendered.summary.status, error = rendered.summary.error }
    vim.api.nvim_exec_autocmds("User", { pattern = "PerseusResponse", data = data, modeline = false })
  end)
end

---@class (exact) perseus.SendSettings
---@field variables? perseus.Variables
---@field is_hidden? boolean
---@field asks_for_credentials? boolean The user may then choose to save them to .env.
---@field on_outcome? fun(outcome: { problem?: string, response?: table }) Runs exactly once.

---@param method string
---@param source perseus.Source
---@param how perseus.SendSettings
---@param done perseus.Callback
---@param on_event? fun(event: table)
---@return integer id
local function call_host(method, source, how, done, on_event)
  local params = vim.tbl_extend("force", source.params, {
    variables = user_functions.describe(how.variables),
    wantsOutcome = how.on_outcome and true,
    asksForCredentials = how.asks_for_credentials,
    unsaved = variable_files.list_unsaved(),
  })
  local id = cancellable.call(method, params, done, on_event)
  user_functions.variables_of_call[id] = how.variables
  return id
end

---@param how perseus.SendSettings
---@param show? perseus.Callback
---@return perseus.Callback done Handles the host's answer to a send.
local function on_sent(how, show)
  return function(err, result)
    variable_files.reload(".env")
    -- The response may have given variables their values.
    require("perseus.request.analysis").refresh_all()
    local ok, problem = pcall(show or function() end, err, result)
    if how.on_outcome then
      how.on_outcome(err and { problem = err.message } or result.outcome)
    end
    assert(ok, problem)
  end
end

---@param source perseus.Source
---@param how perseus.SendSettings
function M.start(source, how)
  if how.is_hidden then
    call_host("send.hidden", source, how, on_sent(how))
    return
  end
  local sending = start_waiting()
  sending.source = source
  local forget = resend.remember(source, how.variables)
  local done = on_sent(how, function(err, rendered)
    if err and err.code == "usage" then
      forget()
    end
    finish(sending, err and render_failure(err) or rendered)
  end)
  sending.id = call_host("send", source, how, done, function(progress)
    local handle = progress.edits and on_messages or on_progress
    handle(sending, progress)
    report_activity(sending)
  end)
  -- The host is already at work while the window is prepared.
  view.reveal()
  view.draw_winbar()
  local is_request = source.buf and (not source.params.excerpt or source.params.excerpt.isInRequest)
  view.set_source(is_request and source.buf or nil, not is_request and source.params.path or nil)
  vim.b[view.buffer()].perseus_resends = true
  report_activity(sending)
end

---Sends another message if the request's socket is open, and otherwise starts a new send.
---@param source perseus.Source
---@param how perseus.SendSettings
function M.send_or_reuse_socket(source, how)
  local sending = newest
  if not (sending and sending.is_open and sending.source.buf == source.buf) then
    return M.start(source, how)
  end
  call_host("send.more", source, how, function(err, result)
    if err then
      return notify.error(err.message)
    elseif not result.fed then
      return M.start(source, how)
    end
    sending.source = source
    resend.remember(source, how.variables)
    notify.warn_all(result.notices)
    if newest == sending and sending.is_open and view.shown ~= sending.shown then
      view.shown = sending.shown
      view.reveal()
      host.call("send.drawn", { lost = true })
    end
  end)
end

---Sends a range, or the current buffer's request. In a response or a script, sends the request that it belongs to.
---@param invocation? { range?: [integer, integer] }
function M.send(invocation)
  local here, range = vim.api.nvim_get_current_buf(), invocation and invocation.range
  if range or sources.is_markdown(here) and not buffer.holds_request(here) then
    local source = sources.describe(here, vim.fn.line(".") - 1, range and { range[1] - 1, range[2] - 1 })
    return M.send_or_reuse_socket(assert(source), { asks_for_credentials = true })
  end
  if vim.b.perseus_resends then
    return resend.resend()
  elseif vim.b.perseus_source and vim.bo.modified then
    notify.warn("This script's unsaved edits do not run. :w saves them.")
  end
  buffer.when_loaded(vim.b.perseus_source or here, function(buf, err)
    if err then
      local sending = start_waiting()
      view.reveal()
      return finish(sending, render_failure(err))
    elseif not buffer.expect_sendable(buf) then
      return
    end
    local earlier = newest and newest.source
    local line = buf == vim.api.nvim_get_current_buf() and vim.fn.line(".") - 1
      or earlier and earlier.buf == buf and earlier.params.line
      or 0
    M.send_or_reuse_socket(assert(sources.describe(buf, line)), { asks_for_credentials = true })
  end)
end

function M.cancel()
  if view.stop_loading() then
    notify.info("The filter was stopped.")
  elseif not next(cancellable.in_progress) then
    return notify.info("Nothing to cancel.")
  end
  for id in pairs(cancellable.in_progress) do
    host.cancel(id)
  end
end

---Cancels the displayed send if it is a stream, which would otherwise run unseen.
function M.stop_stream()
  if newest and newest.is_stream then
    host.cancel(newest.id)
  end
end

return M
