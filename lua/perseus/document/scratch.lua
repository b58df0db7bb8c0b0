local M = {}

---Tab lines show the last part of a name.
local FIRST = "perseus://scratch/Scratch"

---Opens an empty request that belongs to no file yet.
---@param invocation? perseus.Invocation
---@return integer? buf
function M.new(invocation)
  local name, number = FIRST, 1
  while vim.fn.bufexists(name) == 1 do
    number = number + 1
    name = ("%s %d"):format(FIRST, number)
  end
  return require("perseus.ui.window").edit(name, invocation and invocation.mods)
end

return M
