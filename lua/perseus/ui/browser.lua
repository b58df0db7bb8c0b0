-- Opens a web page or a file in another program.
local programs = require("perseus.host.programs")

local M = {}

---Since Neovim 0.11, `vim.ui.open` goes through cmd.exe on Windows, which reads `&`, `%`, `^` and others
---as its own syntax. A user's override may do the same.
---@param target string
---@return boolean
local function is_unsafe_for_cmd(target)
  return vim.fn.has("win32") == 1
    and vim.fn.has("nvim-0.11") == 1
    and target:find("[^%w :/\\._~?#+\128-\255-]") ~= nil
end

---@param target string An absolute path, or a URL that `open_page` has checked.
---@return string? problem
function M.open_file(target)
  local ok, result, problem = programs.call_with_safe_path(function()
    if is_unsafe_for_cmd(target) then
      return vim.system(
        { programs.find("rundll32") or "rundll32", "url.dll,FileProtocolHandler", target },
        { detach = true }
      )
    end
    return vim.ui.open(target)
  end)
  if not ok then
    return tostring(result)
  end
  return problem
end

---Any other scheme could start a program, and the URL may come from someone else's file.
---@param url string
---@return string? problem
function M.open_page(url)
  if not url:lower():find('^https?://[^%s%c"]+$') then
    return "Only an http:// or https:// URL is opened."
  end
  return M.open_file(url)
end

return M
