-- vim.ui's prompts. `on_answer` runs only if there is one.
local M = {}

---The built-in prompts leave their text on screen, and the next message would ask for Enter.
local function clear()
  vim.cmd.redraw()
  vim.api.nvim_echo({}, false, {})
end

---@generic T
---@param prompt string
---@param items T[]
---@param label? fun(item: T): string
---@param on_answer fun(item: T, index: integer)
---@param on_dismiss? fun()
function M.select(prompt, items, label, on_answer, on_dismiss)
  vim.ui.select(items, { prompt = prompt, format_item = label, kind = "perseus" }, function(item, index)
    clear()
    if item ~= nil then
      on_answer(item, index)
    elseif on_dismiss then
      on_dismiss()
    end
  end)
end

---@param prompt string
---@param yes string What agreeing does, in words.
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
    clear()
    if text and vim.trim(text) ~= "" then
      on_answer(text)
    end
  end)
end

return M
