-- :Perseus run, and the window that lists its results.
local buffer = require("perseus.buffer")
local cancellable = require("perseus.cancellable")
local host = require("perseus.host")
local notify = require("perseus.ui.notify")
local pages = require("perseus.ui.page")
local paths = require("perseus.paths")
local status = require("perseus.status")
local winbar = require("perseus.ui.winbar")
local window = require("perseus.ui.window")

local M = {}

local QUICKFIX_TITLE = "Perseus run"

---@class (exact) perseus.RunResult
---@field page perseus.Page
---@field entry perseus.HistoryEntry
---@field failures string[]
---@field uri string
---@field line? integer
---@field late? boolean It adds to a request that is already listed.

---@class (exact) perseus.Run
---@field title string
---@field total integer
---@field done integer
---@field results perseus.RunResult[] One for each line of the buffer.
---@field failures table[] Quickfix items.
---@field ending? perseus.Segment
---@field id? integer
---@field file? string

local buf = -1
local run ---@type perseus.Run?

---@return integer nth
local function current_request()
  return math.min(run.done + 1, run.total)
end

---@param win integer
local function draw_winbar(win)
  if run then
    local progress = ("Running %d of %d"):format(current_request(), run.total)
    winbar.set(win, {
      { text = winbar.shorten(run.title, 30), group = "PerseusTitle", drop_order = 1 },
      run.ending or { text = progress, group = #run.failures > 0 and "PerseusBad" or "PerseusWarn" },
      {
        text = require("perseus.keys").hint("run", { { "response", "response" }, { "help", "keys" } }),
        group = "PerseusDim",
        drop_order = 2,
        right = true,
      },
    })
  end
end

local function set_up()
  buf = pages.create_buffer("perseus://run")
  require("perseus.keys").attach("run", buf)
  winbar.attach(buf, draw_winbar)
  vim.b[buf].perseus_file = run and run.file
  vim.bo[buf].filetype = "perseus_run"
end

---Fills the buffer again after `:edit`, or in a restored session.
function M.restore()
  set_up()
  pages.put(buf, pages.from_lines({ "Nothing has been run yet." }, "dim"))
  for line, result in ipairs(run and run.results or {}) do
    if result ~= run.results[line - 1] then
      pages.put(buf, result.page, line - 1)
    end
  end
end

---A run sends the saved requests, not the buffers.
---@param file string
local function warn_if_unsaved(file)
  for _, info in ipairs(vim.fn.getbufinfo({ bufmodified = 1 })) do
    local document = buffer.document(info.bufnr)
    if
      document and paths.is_same(document.file, file)
      or buffer.is_request_yaml(info.bufnr) and paths.is_within(info.name, file)
    then
      return notify.warn("Unsaved edits are not part of the run. :wall saves them.")
    end
  end
end

local function show_window()
  local win = require("perseus.ui.panel").show(buf, { cursorline = true })
  if win then
    vim.w[win].perseus_covers_run_page = nil
    vim.api.nvim_set_current_win(win)
  end
end

local function open_window()
  if not vim.api.nvim_buf_is_loaded(buf) then
    set_up()
  end
  vim.b[buf].perseus_file = run.file
  pages.put(buf, pages.from_lines({}))
  show_window()
end

---Shows the last run's results again.
---@return false?
function M.back()
  if not run or buf == -1 then
    return false
  elseif not vim.api.nvim_buf_is_loaded(buf) then
    M.restore()
  end
  show_window()
end

---@param result perseus.RunResult
local function add_result(result)
  local first = #run.results
  run.done = run.done + (result.late and 0 or 1)
  for _ = 1, #result.page.lines do
    table.insert(run.results, result)
  end
  for _, failure in ipairs(result.failures) do
    table.insert(
      run.failures,
      { filename = result.uri, module = run.title, lnum = (result.line or 0) + 1, text = failure, type = "E" }
    )
  end
  if vim.api.nvim_buf_is_loaded(buf) then
    pages.put(buf, result.page, first)
    for _, win in ipairs(vim.fn.win_findbuf(buf)) do
      if vim.api.nvim_win_get_cursor(win)[1] >= first then
        vim.api.nvim_win_set_cursor(win, { #run.results, 0 })
      end
    end
  end
end

---@param err perseus.Failure?
---@param outcome { text: string, failures: integer, cancelled: boolean }
local function finish(err, outcome)
  if err then
    run.ending = { text = "Stopped", group = "PerseusBad" }
    return notify.error(err.message)
  end
  local group = outcome.cancelled and "PerseusWarn" or outcome.failures > 0 and "PerseusBad" or "PerseusGood"
  run.ending = { text = (outcome.cancelled and "Cancelled · " or "") .. outcome.text, group = group }
  local is_ours = vim.fn.getqflist({ title = 0 }).title == QUICKFIX_TITLE
  if is_ours or #run.failures > 0 then
    vim.fn.setqflist({}, is_ours and "r" or " ", { title = QUICKFIX_TITLE, items = run.failures })
  end
  if #run.failures > 0 then
    notify.warn("The run had failures. :copen lists them.")
  end
end

---@param params table
local function start_run(params)
  if run and cancellable.in_progress[run.id] then
    return notify.error("A run is in progress. :Perseus cancel stops it.")
  end
  local this = { title = "", total = 0, done = 0, results = {}, failures = {} }
  run = this
  this.id = cancellable.call("run", params, function(err, outcome)
    -- The responses may have given variables their values.
    require("perseus.request.analysis").refresh_all()
    finish(err, outcome)
    vim.tbl_map(draw_winbar, vim.fn.win_findbuf(buf))
  end, function(event)
    if event.total then
      this.title, this.total, this.file = event.title, event.total, event.file
      open_window()
      if event.isSaved then
        warn_if_unsaved(event.file)
      end
    else
      add_result(event)
    end
    status.set_activity(this.id, ("running %d/%d"):format(current_request(), this.total))
    vim.tbl_map(draw_winbar, vim.fn.win_findbuf(buf))
  end)
end

---@param file string
local function run_file(file)
  host.request("collection.uri", { file = file }, function(found)
    start_run({ cwd = vim.fn.getcwd(), uri = found.item or found.uri })
  end)
end

---Runs the named file, or else the item at the cursor, or else a collection of the project.
---@param invocation? perseus.Invocation
function M.start(invocation)
  local current = vim.api.nvim_get_current_buf()
  local file = invocation and invocation.argument and paths.absolute(invocation.argument)
  local is_current = file and paths.is_same(file, vim.api.nvim_buf_get_name(current))
  if not file or is_current then
    require("perseus.http_file").use(current)
  end
  if file and not (is_current and buffer.is_request_yaml(current)) then
    return require("perseus.explorer.pick").server(assert(invocation).argument, false, run_file, function()
      run_file(file)
    end)
  end
  buffer.when_loaded(current, function(loaded)
    local node, document = require("perseus.explorer.view").node_at_cursor(), buffer.document(loaded)
    if node then
      start_run({ cwd = vim.fn.getcwd(), uri = node.uri })
    elseif buffer.is_http(loaded) or buffer.is_request_yaml(loaded) then
      start_run(buffer.context(loaded, { text = buffer.text(loaded) }))
    elseif document and document.documentKind ~= "environment" and not document.scratch then
      start_run(buffer.context(loaded))
    else
      -- An OpenAPI description may have DELETE operations, so it runs only if the user names it.
      require("perseus.explorer.pick").collection(buffer.context(loaded, { stored = true }), run_file)
    end
  end)
end

---@return perseus.RunResult?
local function result_at_cursor()
  return run and run.results[vim.fn.line(".")]
end

function M.show_response()
  local result = result_at_cursor()
  if result then
    local view = require("perseus.response.view")
    view.set_source(nil, run.file)
    -- The next key is meant for the response.
    host.await(view.load(result.entry, {}), 200)
  end
end

function M.open_request()
  local result = result_at_cursor()
  if result and window.edit(result.uri) and result.line then
    vim.fn.cursor(result.line + 1, 1)
  end
end

return M
