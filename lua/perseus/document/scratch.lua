-- :Perseus new.
local M = {}

---Tab lines show the last part of a name.
local FIRST = "perseus://scratch/Scratch"

---@return string
function M.free_name()
  local name, number = FIRST, 1
  while vim.fn.bufexists(name) == 1 do
    number = number + 1
    name = ("%s %d"):format(FIRST, number)
  end
  return name
end

---Opens an empty request that belongs to no file yet.
---@param invocation? perseus.Invocation
---@return integer? buf
function M.new(invocation)
  return require("perseus.ui.window").edit(M.free_name(), invocation and invocation.mods)
end

return M
