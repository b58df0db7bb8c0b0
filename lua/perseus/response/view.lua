-- The single response buffer and its window. It shows whatever was asked for last.
local folds = require("perseus.response.folds")
local highlights = require("perseus.ui.highlights")
local host = require("perseus.host")
local keys = require("perseus.keys")
local notify = require("perseus.ui.notify")
local pages = require("perseus.ui.page")
local panel = require("perseus.ui.panel")
local text = require("perseus.response.text")
local winbar = require("perseus.ui.winbar")
local window = require("perseus.ui.window")

local M = {}

---Above this, a filetype's plugins and parsers would stall the editor, so only its syntax is used.
local MAX_FILETYPE_SIZE = 512 * 1024
---Other bodies get only their syntax: in a buffer of HTML, Markdown, CSS or JavaScript, snacks.image and
---image.nvim would download every image that the server names.
local SAFE_FILETYPES = { "", "csv", "json", "perseus_transcript", "text", "xml", "yaml" }

---A filter that takes longer is announced in the winbar.
local SLOW_FILTER_MS = 400

---@class (exact) perseus.ViewOptions
---@field view? string
---@field raw? boolean
---@field filter? string

---@class (exact) perseus.Shown
---@field summary perseus.ResponseSummary
---@field options perseus.ViewOptions
---@field entry? perseus.HistoryEntry

---A new table for each thing shown, so that a late answer can see that it is outdated.
M.shown = nil ---@type perseus.Shown?

---The response whose text is in the buffer. `shown` is ahead of it while another page loads.
M.drawn = nil ---@type perseus.Shown?

---The path of the value under each window's cursor.
local paths = {} ---@type table<integer, string>
---The page that the host is rendering, and what was shown before it.
local loading ---@type { call: integer, asked: perseus.Shown, before: perseus.Shown, is_slow?: boolean }?
local buf = -1
local colouring ---@type string? The filetype and syntax that were last set.

---@param win integer
local function draw_winbar(win)
  local shown = M.shown
  if not shown then
    return
  end
  local summary, options = shown.summary, shown.options
  local segments = { { text = summary.label, group = highlights.tone_groups[summary.tone] } }
  for _, figure in ipairs(summary.figures) do
    table.insert(segments, { text = figure, drop_order = 1 })
  end
  if summary.tests then
    table.insert(
      segments,
      { text = summary.tests.text, group = highlights.tone_groups[summary.tests.tone], drop_order = 2 }
    )
  end
  if options.raw and not options.filter and (options.view or "Body") == "Body" then
    table.insert(segments, { text = "raw", group = "PerseusWarn", drop_order = 2 })
  end
  if loading and loading.asked == shown and loading.is_slow then
    table.insert(segments, { text = "filtering…", group = "PerseusWarn" })
  elseif options.filter then
    table.insert(segments, { text = "filtered", group = "PerseusWarn" })
  end
  if paths[win] then
    table.insert(segments, { text = paths[win], group = "PerseusDim", fills = true })
  elseif summary.name ~= "" then
    table.insert(segments, { text = winbar.shorten(summary.name, 40), group = "PerseusDim", drop_order = 4 })
  end
  local back = vim.w[win].perseus_covers_run_page and keys.hint("response", { { "close", "back" } })
  if back and back ~= "" then
    table.insert(segments, { text = back, group = "PerseusDim", drop_order = 2 })
  end
  winbar.add_tabs(
    segments,
    summary.views,
    vim.fn.index(summary.views, options.view or "Body") + 1,
    { drop_order = 3, right = true }
  )
  winbar.set(win, segments)
end

function M.draw_winbar()
  vim.tbl_map(draw_winbar, vim.fn.win_findbuf(buf))
end

---@param win integer
---@param path string?
function M.set_path(win, path)
  if paths[win] ~= path and window.shows(win, buf) then
    paths[win] = path
    draw_winbar(win)
  end
end

local function update_path()
  -- While a filter is typed, each result is soon replaced.
  if vim.api.nvim_get_current_buf() == buf and vim.fn.getcmdtype() ~= "@" then
    require("perseus.response.cursor").update()
  end
end

local function set_up()
  buf, colouring = pages.create_buffer("perseus://response"), nil
  text.reset()
  folds.clear(buf)
  keys.attach("response", buf)
  local group = winbar.attach(buf, draw_winbar)
  vim.api.nvim_create_autocmd("WinResized", {
    group = group,
    callback = function()
      if window.find(buf) then
        pages.fit_banner(buf)
      end
    end,
  })
  local on = require("perseus.buffer").autocmds(buf, group)
  on({ "CursorMoved", "WinEnter" }, update_path)
  on("BufWinEnter", folds.enter)
  on("BufWinLeave", function()
    require("perseus.response.send").stop_stream()
  end)
end

---@return integer buf
function M.buffer()
  if not vim.api.nvim_buf_is_loaded(buf) then
    set_up()
  end
  return buf
end

---Fills the buffer again after `:edit`, or in a restored session.
function M.restore()
  set_up()
  if M.shown and M.shown.entry then
    M.load(M.shown.entry, M.shown.options)
  elseif not M.shown then
    M.put(pages.from_lines({ "Nothing has been sent yet." }, "dim"))
  end
end

---Records where the response came from, for `:PerseusSend` and for commands about its project.
---@param source integer? A request's buffer.
---@param file string? The collection of a run.
function M.set_source(source, file)
  local variables = vim.b[M.buffer()]
  variables.perseus_source, variables.perseus_file, variables.perseus_resends = source, file, nil
end

function M.reveal()
  local win, took_over = panel.show(M.buffer())
  if win then
    local is_from_run = vim.tbl_get(M.shown, "entry", "run")
    vim.w[win].perseus_covers_run_page = is_from_run and (took_over or vim.w[win].perseus_covers_run_page)
      or nil
  end
end

---@param page { filetype: string, size?: integer }
local function set_filetype(page)
  local is_safe = (page.size or 0) <= MAX_FILETYPE_SIZE and vim.list_contains(SAFE_FILETYPES, page.filetype)
  local filetype = is_safe and page.filetype or "perseus_response"
  local wanted = filetype .. " " .. page.filetype
  if wanted ~= colouring then
    colouring = wanted
    if vim.bo[buf].filetype ~= "" then
      vim.treesitter.stop(buf)
    end
    vim.bo[buf].filetype = filetype
    if not is_safe then
      vim.bo[buf].syntax = page.filetype
    end
    folds.restore(buf)
  end
end

local function clear_image()
  if package.loaded["perseus.response.image"] then
    require("perseus.response.image").clear()
  end
end

---@param page perseus.Page
function M.put(page)
  M.drawn, paths = nil, {}
  clear_image()
  if page.binary then
    vim.list_extend(
      page.lines,
      { "", keys.hint("response", { { "save", "save" }, { "open", "open in another program" } }) }
    )
  end
  folds.clear(M.buffer())
  text.put(buf, page)
  set_filetype(page)
  folds.add(buf, page.folds)
  pages.set_banner(buf, page.banner)
end

---@param count integer The buffer's lines.
---@return integer[]
local function windows_at_end(count)
  return vim.tbl_filter(function(win)
    return vim.api.nvim_win_get_cursor(win)[1] == count
  end, vim.fn.win_findbuf(buf))
end

---@param wins integer[]
local function move_to_end(wins)
  for _, win in ipairs(wins) do
    vim.api.nvim_win_set_cursor(win, { text.count(buf), 0 })
  end
end

---Adds text as it arrives. The first line continues the last one shown.
---@param lines string[]
---@param follow boolean? Windows that are at the end stay there.
function M.append(lines, follow)
  local count = text.count(M.buffer())
  local at_end = follow and windows_at_end(count) or {}
  lines[1] = vim.api.nvim_buf_get_lines(buf, count - 1, count, false)[1] .. lines[1]
  pages.set_lines(buf, count - 1, count, lines)
  move_to_end(at_end)
end

---@class (exact) perseus.TranscriptProgress
---@field label string
---@field counts string
---@field stream boolean
---@field open boolean
---@field before integer The line count that the edits expect, or 0 if they replace everything.
---@field edits { from: integer, to: integer, page: perseus.Page }[]
---@field filetype string
---@field banner perseus.BannerLine[]

---Updates a live transcript. Windows that are at the end stay there.
---@param progress perseus.TranscriptProgress
---@return boolean is_drawn False if the buffer does not hold what the edits expect.
function M.edit_transcript(progress)
  local count = text.count(M.buffer())
  if progress.before > 0 and progress.before ~= count then
    return false
  end
  clear_image()
  M.drawn, paths = nil, {}
  if progress.before == 0 then
    folds.clear(buf)
  end
  local at_end = progress.before == 0 and vim.fn.win_findbuf(buf) or windows_at_end(count)
  for _, edit in ipairs(progress.edits) do
    text.put(buf, edit.page, edit.from, edit.to)
  end
  if progress.before == 0 then
    set_filetype({ filetype = progress.filetype })
    pages.set_banner(buf, progress.banner)
  end
  move_to_end(at_end)
  return true
end

---@param shown perseus.Shown
---@param more table?
---@param on_done fun()
local function fetch_rest(shown, more, on_done)
  if not more then
    return text.after_old_text_deleted(on_done)
  end
  host.call("response.more", more, function(err, slice)
    -- The next page may fail to load, so keep fetching slices for as long as this page is in the buffer.
    if err or M.drawn ~= shown or not vim.api.nvim_buf_is_loaded(buf) then
      return on_done()
    end
    if slice.page then
      M.put(vim.tbl_extend("force", slice.page, { size = math.huge }))
      M.drawn = shown
    else
      pages.set_lines(buf, text.count(buf), text.count(buf), slice.lines)
    end
    folds.add(buf, slice.folds, function()
      fetch_rest(shown, (slice.page or slice).more, on_done)
    end)
  end)
end

---A response does not wait for its schema, so the validation result may come later.
---@param shown perseus.Shown
local function await_validation(shown)
  host.call("response.checked", shown.entry, function(err, checked)
    if err or M.shown ~= shown then
      return
    end
    shown.summary = checked.summary
    M.draw_winbar()
    if shown.options.view == "Tests" and window.find(buf) then
      M.load(shown.entry, shown.options)
    end
  end)
end

---Shows the first screen at once, and the rest of a long page slice by slice.
---@param rendered perseus.RenderedResponse
---@param options perseus.ViewOptions
---@param on_done? fun()
function M.present(rendered, options, on_done)
  M.shown = { summary = rendered.summary, entry = rendered.entry, options = options }
  M.put(rendered.page)
  M.drawn = M.shown
  M.draw_winbar()
  update_path()
  if rendered.image then
    require("perseus.response.image").show(buf, rendered.entry, rendered.page)
  end
  if rendered.checking then
    await_validation(M.shown)
  end
  fetch_rest(M.shown, rendered.page.more, on_done or function() end)
end

---Gives up on a page that the host is still rendering.
---@return boolean was_filtering
function M.stop_loading()
  local stopped = loading
  loading = nil
  if not stopped then
    return false
  end
  host.cancel(stopped.call)
  if M.shown == stopped.asked then
    M.shown = stopped.before
    M.draw_winbar()
  end
  return stopped.asked.options.filter ~= nil
end

---@class (exact) perseus.LoadOptions
---@field purpose? "choose"|"preview" A chosen filter also applies to the next response. A preview is still being typed.
---@field on_done? fun() Runs when the whole page is in the buffer.
---@field on_error? fun(err: perseus.Failure) Replaces the message.

---Shows a stored response.
---@param entry perseus.HistoryEntry
---@param options perseus.ViewOptions
---@param how? perseus.LoadOptions
---@return integer call
function M.load(entry, options, how)
  how = how or {}
  M.stop_loading()
  local before = M.shown
    or { summary = { name = "", label = "", tone = "dim", figures = {}, views = {} }, options = {} }
  -- Set at once, so that the next key acts on this page.
  local asked = { summary = before.summary, entry = entry, options = options }
  local this = { asked = asked, before = before }
  M.shown, loading = asked, this
  local params = vim.tbl_extend("force", entry, options, { purpose = how.purpose })
  this.call = host.call("response.view", params, function(err, rendered)
    loading = loading ~= this and loading or nil
    if M.shown ~= asked then
      return
    elseif err then
      M.shown = before
      M.draw_winbar()
      if how.on_error then
        return how.on_error(err)
      end
      return notify.error(err.message)
    end
    M.reveal()
    M.present(rendered, options, how.on_done)
    -- Neovim does not redraw by itself while its command line is open.
    if vim.fn.getcmdtype() == "@" then
      vim.cmd.redraw()
    end
  end)
  if options.filter then
    vim.defer_fn(function()
      this.is_slow = true
      M.draw_winbar()
    end, SLOW_FILTER_MS)
  end
  return this.call
end

---Returns the displayed response's history entry, or tells the user that there is none.
---@return perseus.HistoryEntry?
function M.expect_entry()
  if M.shown and M.shown.entry then
    return M.shown.entry
  end
  local is_arriving = next(require("perseus.cancellable").in_progress) ~= nil
  notify.info(is_arriving and "The response is not complete yet." or "There is no response yet.")
end

return M
