local M = {}

---Opens an empty request that belongs to no file yet.
---@param invocation? perseus.Invocation
---@return integer? buf
function M.new(invocation)
  local number = 1
  while vim.fn.bufexists("perseus://scratch/" .. number) == 1 do
    number = number + 1
  end
  return require("perseus.ui.window").edit("perseus://scratch/" .. number, invocation and invocation.mods)
end

return M
