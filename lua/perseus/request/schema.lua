-- The schema that applies to a request.
local analyses = require("perseus.request.analysis")
local buffer = require("perseus.buffer")
local host = require("perseus.host")

local M = {}

local POLL_MS = 1000
---The @schema comments and the request line determine the schema, so a long body is not sent.
local POLLED_LINES = 500

local timer ---@type uv.uv_timer_t?
local polls = 0

---@return integer[] bufs Only those on screen.
local function buffers_with_schema()
  return vim.tbl_filter(function(buf)
    return vim.tbl_get(analyses.latest(buf) or {}, "schema") ~= nil
  end, vim.fn.tabpagebuflist())
end

local function poll()
  local bufs = buffers_with_schema()
  if #bufs == 0 and timer then
    timer:stop()
  end
  for _, buf in ipairs(polls == 0 and host.is_running() and bufs or {}) do
    local text = table.concat(vim.api.nvim_buf_get_lines(buf, 0, POLLED_LINES, false), "\n")
    local params = buffer.is_http(buf) and buffer.params(buf)
      or buffer.context(buf, { text = text, line = 0 })
    polls = polls + 1
    host.call("schema.poll", params, function()
      polls = polls - 1
    end)
  end
end

---Makes the host poll the schemas' files while one of their requests is on screen.
function M.watch()
  timer = timer or assert(vim.uv.new_timer())
  timer:start(POLL_MS, POLL_MS, vim.schedule_wrap(poll))
end

function M.show()
  local buf = vim.api.nvim_get_current_buf()
  if vim.bo[buf].filetype ~= "perseus" and not buffer.expect_request(buf) then
    return
  end
  host.request("schema.load", buffer.params(buf), function(schema)
    analyses.refresh_all()
    -- A fetch may be slow, and a window must not take the focus from a user who has moved on.
    if vim.api.nvim_get_current_buf() == buf and vim.fn.mode() == "n" then
      require("perseus.ui.float").show_lines("Schema", schema.lines)
    else
      require("perseus.ui.notify").info(table.concat(schema.lines, " "))
    end
  end)
end

return M
