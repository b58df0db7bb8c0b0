-- Completion, hover and preview, which do not change the request.
local buffer = require("perseus.buffer")
local float = require("perseus.ui.float")
local host = require("perseus.host")
local notify = require("perseus.ui.notify")

local M = {}

---Makes a blocking language-server request at the cursor.
---@param method string
---@return any result
---@return perseus.Failure? failure
local function ask_here(method)
  local params = buffer.params(vim.api.nvim_get_current_buf(), { column = vim.fn.col(".") - 1 })
  local answer, err = host.wait(method, params, 3000)
  return answer and answer.result, err
end

local items = {} ---@type lsp.CompletionItem[]

---@param findstart 0|1
---@return integer|table
function M.omnifunc(findstart)
  if findstart == 0 then
    return require("perseus.lsp.completion").for_omnifunc(items)
  end
  local list = ask_here("textDocument/completion")
  items = list and list.items or {}
  -- -3 leaves completion without a message.
  return list and (items[1] and items[1].textEdit.range.start.character or vim.fn.col(".") - 1) or -3
end

function M.hover()
  local found, err = ask_here("textDocument/hover")
  if err then
    return notify.error(err.message)
  elseif not found then
    return notify.info("No {{variable}} or documented field under the cursor.")
  end
  local lines = vim.split(found.contents.value, "\r?\n")
  local show = found.contents.kind == "markdown" and float.show_markdown or float.show_at_cursor
  show(lines)
end

function M.preview()
  local buf = buffer.expect_sendable()
  if buf then
    host.request("preview", buffer.params(buf), function(page)
      float.show("Preview", page)
    end)
  end
end

return M
