-- Shows the results of captures and asserts beside their rows.
require("perseus.ui.highlights")
local marks = require("perseus.request.marks")

local M = {}

local namespace = vim.api.nvim_create_namespace("perseus.results")

---@class (exact) perseus.ResultMark
---@field line integer
---@field passed boolean
---@field text string
---@field isInherited? boolean It is shown under the request line.

---@param buf integer
---@param results perseus.ResultMark[]?
function M.draw(buf, results)
  if not results or #results == 0 then
    return M.clear(buf)
  end
  local wanted, inherited = {}, {}
  for _, result in ipairs(results) do
    local chunks = {
      result.passed and { "✓ ", "PerseusGood" } or { "✗ ", "PerseusBad" },
      { result.text, result.passed and "PerseusDim" or "PerseusBad" },
    }
    if result.isInherited then
      inherited[result.line] = vim.list_extend(inherited[result.line] or {}, { chunks })
    else
      table.insert(wanted, marks.create(result.line, { virt_text = chunks }))
    end
  end
  for line, lines in pairs(inherited) do
    table.insert(wanted, marks.create(line, { virt_lines = lines }))
  end
  marks.sync(buf, namespace, { first = 0, last = math.huge }, wanted)
end

---@param buf integer
function M.clear(buf)
  marks.clear(buf, namespace)
end

return M
