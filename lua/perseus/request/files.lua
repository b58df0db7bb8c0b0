-- The files of multipart rows and binary bodies.
local analyses = require("perseus.request.analysis")
local buffer = require("perseus.buffer")
local edit = require("perseus.request.edit")
local rows = require("perseus.request.rows")
local window = require("perseus.ui.window")

local M = {}

---@return false?
function M.open()
  local row = rows.at(analyses.current(vim.api.nvim_get_current_buf()), vim.fn.line(".") - 1)
  if not row or not row.file then
    return false
  elseif row.file.path then
    window.edit(row.file.path)
  else
    require("perseus.ui.notify").error(row.file.status .. ". :Perseus attach picks one.")
  end
end

---@param invocation perseus.Invocation
function M.attach(invocation)
  local buf, win = buffer.expect_request(), vim.api.nvim_get_current_win()
  if not buf or not edit.is_editable(buf, true) then
    return
  elseif invocation.argument then
    return edit.request("edit.attach", { file = require("perseus.paths").absolute(invocation.argument) })
  end
  require("perseus.host").request("project.files", buffer.context(buf), function(project)
    require("perseus.ui.prompt").select("Attach a file", project.files, nil, function(file)
      if window.shows(win, buf) then
        vim.api.nvim_set_current_win(win)
        edit.request("edit.attach", { file = vim.fs.joinpath(project.root, file) })
      end
    end)
  end)
end

return M
