-- Asks the user a question from the host.
local M = {}

---@class (exact) perseus.Question
---@field prompt string
---@field choices? string[]
---@field input? { hidden: boolean } Text is wanted, not a choice.
---@field review? { label: string, title: string, page: perseus.Page } Something to read before answering.

---@param question perseus.Question
---@param is_open fun(): boolean Whether an answer is still wanted.
---@param answer fun(index: integer?, text: string?) Gets nil if the user declines.
function M.ask(question, is_open, answer)
  if not is_open() then
    return
  end
  if question.input then
    return require("perseus.ui.prompt").input_or_empty(question.prompt, question.input.hidden, function(text)
      answer(nil, text)
    end)
  end
  local review = question.review
  local choices = vim.list_extend(vim.list_slice(question.choices), { review and review.label })
  require("perseus.ui.prompt").select(question.prompt, choices, nil, function(_, index)
    if index <= #question.choices then
      return answer(index)
    end
    local buf = require("perseus.ui.float").show(review.title, review.page)
    vim.bo[buf].syntax = review.page.filetype
    vim.api.nvim_create_autocmd("BufWipeout", {
      buffer = buf,
      callback = vim.schedule_wrap(function()
        M.ask(question, is_open, answer)
      end),
    })
  end, answer)
end

return M
