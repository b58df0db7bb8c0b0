-- The value under the cursor of the response: its path in the winbar, and the keys that yank and decode it.
local host = require("perseus.host")
local notify = require("perseus.ui.notify")
local view = require("perseus.response.view")

local M = {}

---A yank waits this long for the host, so that a `p` typed right after it pastes the new text.
local YANK_WAIT_MS = 200

---@class (exact) perseus.PageValue
---@field kind "json"|"xml"|"header"|"status"
---@field path? string A JSONPath, an XPath or a header's name. Absent if its place in the response is unknown.
---@field value? string A string's content, or else the value's text. Absent if only its start is shown.
---@field type "string"|"number"|"boolean"|"null"|"object"|"array"|"element"

---@param win integer
---@return table? params Nil unless the window shows a complete response.
local function position_in(win)
  local drawn = view.drawn
  if not (drawn and drawn.entry and vim.b[vim.api.nvim_win_get_buf(win)].perseus_kind == "response") then
    return nil
  end
  local line, column = unpack(vim.api.nvim_win_get_cursor(win))
  -- A closed fold stands for the value that it holds, wherever in it the cursor is.
  local fold = vim.api.nvim_win_call(win, function()
    return vim.fn.foldclosed(line)
  end)
  local position = fold == -1 and { line = line - 1, column = column } or { line = fold - 1, column = 0 }
  return vim.tbl_extend("force", drawn.entry, drawn.options, position)
end

---@param method string
---@param on_result fun(result: table, entry: perseus.HistoryEntry)
---@return integer? call
local function ask_at_cursor(method, on_result)
  local params = view.expect_entry() and position_in(vim.api.nvim_get_current_win())
  if not params then
    return view.shown and view.shown.entry and notify.info("Put the cursor on a value in the response first.")
  end
  local entry = view.drawn.entry
  return host.call(method, params, function(err, result)
    if err then
      return notify.error(err.message)
    end
    on_result(result, entry)
  end)
end

---Looks up the value under the cursor of the current window. If there is none, it tells the user instead.
---@param on_value fun(found: perseus.PageValue, entry: perseus.HistoryEntry)
---@return integer? call For `host.await`.
function M.value(on_value)
  return ask_at_cursor("response.at", function(found, entry)
    if not found.kind then
      return notify.info("There is no JSON value, XML element or header under the cursor.")
    end
    on_value(found, entry)
  end)
end

---Opens the string under the cursor in a float, if it holds JSON, a JWT or several lines.
function M.decode()
  local win = vim.api.nvim_get_current_win()
  ask_at_cursor("response.decode", function(decoded)
    if not decoded.page then
      notify.info("There is no string with JSON, a JWT or several lines under the cursor.")
    elseif vim.api.nvim_get_current_win() == win then
      require("perseus.ui.float").show(decoded.title, decoded.page)
    end
  end)
end

local is_asking = false

---Updates the path in the current window's winbar. One lookup runs at a time, however fast the cursor moves.
function M.update()
  local win = vim.api.nvim_get_current_win()
  local params = not is_asking and position_in(win)
  if not params then
    return
  end
  is_asking = true
  local drawn = view.drawn
  host.call("response.at", vim.tbl_extend("force", params, { pathOnly = true }), function(err, found)
    is_asking = false
    if view.drawn == drawn then
      view.set_path(win, not err and found.path or nil)
    end
    if view.drawn ~= drawn or not vim.deep_equal(params, position_in(vim.api.nvim_get_current_win())) then
      M.update()
    end
  end)
end

---@param field "value"|"path"
---@param if_absent string
local function yank(field, if_absent)
  local register = vim.v.register
  local call = M.value(function(found)
    local text = found[field]
    if not text then
      return notify.info(if_absent)
    end
    -- In a list of lines, a line feed stands for NUL.
    local lines = vim.tbl_map(function(line)
      return (line:gsub("%z", "\n"))
    end, vim.split(text, "\n"))
    local contents = { regcontents = lines, regtype = "v", isunnamed = register ~= "_" or nil }
    if not pcall(vim.fn.setreg, register, contents) then
      return notify.error(("Register %s cannot be written. Name another one."):format(register))
    end
    -- With both flags, v:register names only "+, but a yank fills "* too.
    local flags = vim.opt.clipboard:get()
    if
      register == "+"
      and vim.list_contains(flags, "unnamed")
      and vim.list_contains(flags, "unnamedplus")
    then
      vim.fn.setreg("*", lines, "v")
    end
    notify.info(field == "path" and "Yanked the path." or "Yanked the value.")
  end)
  if call then
    host.await(call, YANK_WAIT_MS)
  end
end

function M.yank_value()
  yank("value", "Only the start of this value is shown. :Perseus write saves the whole body.")
end

function M.yank_path()
  yank("path", "No path leads to this value in the response.")
end

return M
