-- :Perseus curl and :Perseus paste.
local buffer = require("perseus.buffer")
local host = require("perseus.host")
local notify = require("perseus.ui.notify")

local M = {}

---@param invocation perseus.Invocation
---@return string[]? registers The named register, or else the unnamed one and the clipboard.
local function choose_registers(invocation)
  local named = invocation.argument
  if not named then
    return { '"', vim.fn.has("clipboard") == 1 and "+" or nil }
  elseif named:match('^[%w"+*]$') then
    return { named }
  end
  notify.error(('"%s" is not a valid register. Use a name such as a or +.'):format(named:sub(1, 20)))
end

---@param invocation perseus.Invocation
function M.copy(invocation)
  local registers = choose_registers(invocation)
  local buf = registers and buffer.expect_sendable()
  if not buf then
    return
  end
  host.request("curl.export", buffer.params(buf), function(exported)
    for _, register in ipairs(registers) do
      vim.fn.setreg(register, exported.command, "c")
    end
    notify.result("Copied as a curl command.", exported.notices)
  end)
end

---@param range [integer, integer]
---@return string
local function selected_text(range)
  local from, to = vim.fn.getpos("'<"), vim.fn.getpos("'>")
  local is_selection = vim.fn.visualmode() == "v" and from[2] == range[1] and to[2] == range[2]
  local lines = is_selection and vim.fn.getregion(from, to)
    or vim.api.nvim_buf_get_lines(0, range[1] - 1, range[2], false)
  return table.concat(lines, "\n")
end

---@param invocation perseus.Invocation
---@return string?
local function read_command(invocation)
  if invocation.range then
    return selected_text(invocation.range)
  end
  local registers = choose_registers(invocation)
  -- The clipboard is read last, since some providers wait for the terminal.
  for index, register in ipairs(registers or {}) do
    local text = vim.fn.getreg(register)
    if index == #registers or text:find("curl", 1, true) then
      return text
    end
  end
end

---Imports a curl command into this buffer if it holds nothing else, or into a new one.
---@param invocation perseus.Invocation
function M.paste(invocation)
  local command = read_command(invocation)
  if not command then
    return
  end
  local imported, err = host.wait("curl.import", { command = command })
  if err then
    return notify.error(err.message)
  end
  local buf = vim.api.nvim_get_current_buf()
  local text = vim.bo[buf].filetype == "perseus" and buffer.holds_request(buf) and vim.trim(buffer.text(buf))
  if not (text == "" or text == "GET" or text == vim.trim(command)) then
    buf = require("perseus.document.scratch").new(invocation)
  end
  if buf then
    vim.api.nvim_buf_set_lines(buf, 0, -1, false, vim.split(imported.text, "\n"))
    notify.warn_all(imported.notices)
  end
end

return M
