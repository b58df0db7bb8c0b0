-- :Perseus convert. Its two paths are separated by an unescaped space.
local notify = require("perseus.ui.notify")
local paths = require("perseus.paths")

local M = {}

---@param text string
---@return string[] words As typed. The last is empty if the text ends in a separator.
local function split(text)
  return vim.fn.split(text, [[\\\@<!\s\+]], 1)
end

---@param typed string
---@return string[]
function M.complete(typed)
  local words = split(typed)
  local last = words[#words]
  if #words > 2 or last:find("`") then
    return {}
  end
  return vim.tbl_map(function(path)
    return typed:sub(1, #typed - #last) .. vim.fn.escape(path, " %#")
  end, vim.fn.getcompletion(paths.unescape(last), "file"))
end

---@param invocation perseus.Invocation
function M.convert(invocation)
  local words = split(invocation.argument or "")
  if #words ~= 2 then
    return notify.error("Name two files: :Perseus convert SOURCE TARGET. Put \\ before a space in a name.")
  end
  local files = vim.tbl_map(function(word)
    if word ~= "%" then
      return paths.absolute_keeping_slash(paths.unescape(word))
    end
    local buffer, buf = require("perseus.buffer"), vim.api.nvim_get_current_buf()
    return (buffer.tree(buf) or buffer.document(buf) or {}).file or vim.api.nvim_buf_get_name(buf)
  end, words)
  for _, info in ipairs(vim.fn.getbufinfo({ bufmodified = 1 })) do
    if paths.is_within(info.name, files[1]) or paths.is_within(info.name, files[2]) then
      return notify.error(("%s has unsaved changes. Write it first."):format(vim.fs.basename(info.name)))
    end
  end
  local typed = paths.unescape(words[1])
  local source = paths.may_be_server(typed) and typed or files[1]
  local params = { source = source, target = files[2], cwd = vim.fn.getcwd(), force = invocation.bang }
  require("perseus.host").request("collection.convert", params, function(result)
    vim.cmd("silent! checktime")
    local summary = result.summary:gsub(vim.pesc(paths.real(files[2])), paths.short)
    if #result.losses == 0 then
      return notify.info(summary)
    end
    require("perseus.ui.float").show_lines("convert", vim.list_extend({ summary, "" }, result.losses))
  end)
end

return M
