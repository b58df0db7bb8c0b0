-- The syntax region of a text body. It moves whenever a line above it is added or removed. Only the region is
-- redefined, since reloading the whole syntax takes a millisecond.
local M = {}

---Works on the current buffer.
function M.define()
  local body = vim.b.perseus_body
  vim.cmd("silent! syntax clear perseusBody")
  if body then
    local region = [[syntax region perseusBody start=/\%%>%dl^/ end=/\%%$/ contains=@perseus_%s]]
    vim.cmd(region:format(body.after, body.colours))
  end
end

---@param buf integer
---@param body perseus.Body?
function M.update(buf, body)
  local colours = body and (body.disabled and "disabled" or body.colours)
  local wanted = colours and { after = body.firstLine, colours = colours } or nil
  if not vim.deep_equal(vim.b[buf].perseus_body, wanted) then
    vim.b[buf].perseus_body = wanted
    if vim.b[buf].current_syntax == "perseus" then
      vim.api.nvim_buf_call(buf, M.define)
    end
  end
end

return M
