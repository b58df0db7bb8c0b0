-- The menu that chooses a body type.
local buffer = require("perseus.buffer")
local edit = require("perseus.request.edit")
local notify = require("perseus.ui.notify")
local window = require("perseus.ui.window")

local M = {}

---@param mode string
local function switch_to(mode)
  local notes = require("perseus.request.hidden_notes").params(vim.api.nvim_get_current_buf())
  edit.request("edit.body", { mode = mode, notes = notes })
end

---@param modes { name: string, title: string, current: boolean, filled: boolean, taken: boolean }[]
local function show(modes)
  local page, start = require("perseus.ui.page").from_lines({}), 1
  for index, mode in ipairs(modes) do
    page.lines[index] = (" %-17s %s "):format(mode.title, mode.filled and "●" or " ")
    table.insert(page.marks, { line = index - 1, from = 19, to = #page.lines[index], tone = "good" })
    if mode.taken then
      local from = #page.lines[index]
      page.lines[index] = page.lines[index] .. "accepted "
      table.insert(page.marks, { line = index - 1, from = from, to = #page.lines[index], tone = "key" })
    end
    start = mode.current and index or start
  end
  local menu, close = require("perseus.ui.float").show("Body type", page, true)
  window.set_options(0, window.MENU)
  vim.api.nvim_win_set_cursor(0, { start, 0 })

  for key, step in pairs({ j = 1, ["<Down>"] = 1, ["<Tab>"] = 1, k = -1, ["<Up>"] = -1, ["<S-Tab>"] = -1 }) do
    vim.keymap.set("n", key, function()
      vim.api.nvim_win_set_cursor(0, { (vim.fn.line(".") - 1 + step * vim.v.count1) % #modes + 1, 0 })
    end, { buffer = menu, nowait = true })
  end
  vim.keymap.set("n", "<CR>", function()
    local mode = modes[vim.fn.line(".")]
    close()
    -- "Raw" also covers raw HTML and similar types, so picking it again must change nothing.
    if not mode.current then
      switch_to(mode.name)
    end
  end, { buffer = menu, nowait = true })
end

---Switches to the named type, or shows the menu.
---@param invocation? perseus.Invocation
function M.choose(invocation)
  local buf = buffer.expect_request()
  if not buf or not edit.is_editable(buf) then
    return
  elseif invocation and invocation.argument then
    return switch_to(invocation.argument)
  end
  local result, err = require("perseus.host").wait("edit.modes", buffer.params(buf))
  if err then
    return notify.error(err.message)
  end
  show(result.modes)
end

---Handles `gt`. With a count, or outside a request, the key switches tab pages as usual.
---@return false?
function M.open()
  if vim.v.count > 0 or not buffer.holds_request(vim.api.nvim_get_current_buf()) then
    return false
  end
  M.choose()
end

return M
