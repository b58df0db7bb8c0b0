-- Wraps vim.ui's prompts. `on_answer` runs only if the user answers.
local area = require("perseus.ui.message_area")

local M = {}

---The width of Neovim's "Type number" line, and of a title that fits in any plugin's picker.
local TYPE_NUMBER_CELLS, TITLE_CELLS = 72, 76

---Neovim's own picker prints its list, and pages it with "-- More --" if the screen is too short.
---@param prompt string
---@param items any[]
---@param label fun(item: any): string
---@return boolean
local function overflows(prompt, items, label)
  -- Count the "Type number" line, and the blank line that is added when 'cmdheight' is 0.
  local height = math.ceil(TYPE_NUMBER_CELLS / vim.o.columns) + (vim.o.cmdheight == 0 and 1 or 0)
  for index = 0, math.min(#items, vim.o.lines) do
    local line = index == 0 and prompt or ("%d: %s"):format(index, label(items[index]))
    height = height + math.floor(vim.fn.strdisplaywidth(line) / vim.o.columns) + 1
  end
  return height >= vim.o.lines and area.has_hit_enter_prompt()
end

---@generic T
---@param prompt string
---@param items T[]
---@param label? fun(item: T): string
---@param on_answer fun(item: T, index: integer)
---@param on_dismiss? fun()
function M.select(prompt, items, label, on_answer, on_dismiss)
  local is_builtin = area.is_builtin(vim.ui.select)
  local is_printed = is_builtin and not overflows(prompt, items, label or tostring)
  local choose = is_printed and require("perseus.ui.builtin_picker").select
    or is_builtin and require("perseus.ui.list").select
    or vim.ui.select
  -- A long question is also shown in full, so that the user can read what they agree to.
  local is_cut = not is_printed and vim.fn.strdisplaywidth(prompt) > math.min(TITLE_CELLS, vim.o.columns - 4)
  local whole = is_cut and require("perseus.ui.float").show_in_corner({ (prompt:gsub("%c", " ")) })
  choose(items, { prompt = prompt, format_item = label, kind = "perseus" }, function(item, index)
    if whole then
      pcall(vim.api.nvim_win_close, whole, true)
    end
    area.clear()
    if item ~= nil then
      on_answer(item, index)
    elseif on_dismiss then
      on_dismiss()
    end
  end)
end

---@param prompt string
---@param yes string The label of the choice that agrees.
---@param on_answer fun()
function M.confirm(prompt, yes, on_answer)
  M.select(prompt, { yes, "Cancel" }, nil, function(choice)
    if choice == yes then
      on_answer()
    end
  end)
end

---@param options { prompt: string, default?: string, completion?: string }
---@param on_answer fun(text: string)
function M.input(options, on_answer)
  vim.ui.input(options, function(text)
    area.clear()
    if text and vim.trim(text) ~= "" then
      on_answer(text)
    end
  end)
end

---Asks for a text that may be empty. `on_done` gets nil if the user cancels.
---@param prompt string
---@param is_hidden boolean
---@param on_done fun(text: string?)
---@param default? string
function M.input_or_empty(prompt, is_hidden, on_done, default)
  local function finish(text)
    area.clear()
    on_done(text)
  end
  if not is_hidden then
    return vim.ui.input({ prompt = prompt, default = default }, finish)
  end
  -- vim.ui.input cannot hide what is typed.
  local ok, text = pcall(vim.fn.inputsecret, { prompt = prompt, cancelreturn = vim.NIL })
  finish(ok and text ~= vim.NIL and text or nil)
end

return M
