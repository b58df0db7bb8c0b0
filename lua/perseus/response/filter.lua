-- Filters the response, also while the filter is being typed.
local notify = require("perseus.ui.notify")
local prompt = require("perseus.ui.prompt")
local view = require("perseus.response.view")

local M = {}

---A pause in typing of this length shows the result.
local PAUSE_MS = 60

---@param text string?
---@return string? filter Nil if the text selects the whole body.
local function parse_filter(text)
  text = vim.trim(text or "")
  return not text:match("^%$?%.?$") and text or nil
end

---Without an argument, shows the whole body again.
---@param invocation perseus.Invocation
function M.set(invocation)
  local entry = view.expect_entry()
  if entry then
    view.load(entry, { filter = invocation.argument }, { purpose = "choose" })
  end
end

---Calls `on_change` with the text of the prompt that opens next. That is Neovim's command line, or the
---floating window of a plugin that replaces `vim.ui.input`.
---@param on_change fun(text: string)
---@return integer augroup
local function watch_prompt(on_change)
  local group, origin = vim.api.nvim_create_augroup("perseus.filter", {}), vim.api.nvim_get_current_win()
  local prompt_buf ---@type integer?
  vim.api.nvim_create_autocmd("CmdlineChanged", {
    group = group,
    pattern = "@",
    callback = function()
      on_change(vim.fn.getcmdline())
    end,
  })
  vim.api.nvim_create_autocmd({ "TextChanged", "TextChangedI", "TextChangedP" }, {
    group = group,
    callback = function(event)
      local is_float = vim.api.nvim_get_current_win() ~= origin and vim.fn.win_gettype() == "popup"
      prompt_buf = prompt_buf or is_float and event.buf or nil
      if event.buf == prompt_buf then
        on_change(vim.api.nvim_get_current_line():sub(#vim.fn.prompt_getprompt(event.buf) + 1))
      end
    end,
  })
  return group
end

---Asks for a filter. One that fails or finds nothing while it is half typed leaves the last result in place.
function M.ask()
  local entry = view.expect_entry()
  if not entry then
    return
  end
  local win, position = vim.api.nvim_get_current_win(), vim.fn.winsaveview()
  local options, drawn = view.shown.options, view.drawn
  local typed, is_open = options.filter, true

  ---Another response may have replaced this one in the meantime.
  local function is_current()
    return vim.tbl_get(view.shown, "entry", "id") == entry.id
  end

  local function restore()
    view.stop_loading()
    if view.drawn ~= drawn then
      view.load(entry, options, {
        on_done = function()
          if require("perseus.ui.window").shows(win, view.buffer()) then
            vim.api.nvim_win_call(win, function()
              vim.fn.winrestview(position)
            end)
          end
        end,
      })
    end
  end

  local group = watch_prompt(function(text)
    local filter = parse_filter(text)
    if filter ~= typed then
      typed = filter
      vim.defer_fn(function()
        if is_open and typed == filter and is_current() then
          view.load(entry, { filter = filter }, { purpose = "preview", on_error = function() end })
        end
      end, PAUSE_MS)
    end
  end)

  prompt.input_or_empty("Filter (JSONPath or jq): ", false, function(text)
    is_open = false
    pcall(vim.api.nvim_del_augroup_by_id, group)
    if not text then
      return is_current() and restore()
    end
    view.load(view.shown.entry or entry, { filter = parse_filter(text) }, {
      purpose = "choose",
      on_error = function(err)
        notify.error(err.message)
        return is_current() and restore()
      end,
    })
  end, options.filter)
end

return M
