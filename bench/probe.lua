-- Takes times inside Neovim, where the driver's own delays do not count.
local M = {}

---@return number ms
local function now()
  return vim.uv.hrtime() / 1e6
end

---Watches for the longest time in which Neovim could not have taken a key.
---@return fun(): number stop
function M.watch_stalls()
  local timer, last, longest = assert(vim.uv.new_timer()), now(), 0
  local function tick()
    longest, last = math.max(longest, now() - last), now()
  end
  timer:start(1, 1, vim.schedule_wrap(tick))
  return function()
    timer:close()
    tick()
    return longest
  end
end

---@param command string
---@param event string
function M.time(command, event)
  local started, first = now(), nil
  local stop = M.watch_stalls()
  local function finish(data)
    vim.cmd.redraw()
    local total = now() - started
    first = first or total
    vim.rpcnotify(vim.g.driver, "timed", { total = total, first = first, stall = stop(), error = data.error })
  end
  local response = vim.fn.bufnr("perseus://response")
  if response ~= -1 then
    vim.api.nvim_buf_attach(response, false, {
      on_lines = function(_, _, _, from)
        local is_formatted = from == 0 and vim.api.nvim_buf_get_lines(response, 0, 1, false)[1] == "["
        first = first or is_formatted and now() - started or nil
        return first ~= nil
      end,
    })
  end
  if event ~= "" then
    vim.api.nvim_create_autocmd("User", {
      pattern = event,
      once = true,
      callback = function(fired)
        finish(fired.data)
      end,
    })
  end
  vim.cmd(command)
  if event == "" then
    finish({})
  end
end

---@param url string
---@return number ms
function M.time_curl(url)
  local started = now()
  assert(vim.system({ "curl", "--silent", "--include", url }):wait().code == 0)
  return now() - started
end

---Asks the language server to complete at the cursor.
---@return { ms: number, count: integer }
function M.time_completion()
  local row, column = unpack(vim.api.nvim_win_get_cursor(0))
  local params = {
    textDocument = vim.lsp.util.make_text_document_params(),
    position = { line = row - 1, character = column },
  }
  assert(vim.wait(5000, function()
    return #vim.lsp.get_clients({ bufnr = 0 }) > 0
  end, 1))
  local started, timed = now(), nil
  vim.lsp.buf_request(0, "textDocument/completion", params, function(_, list)
    timed = { ms = now() - started, count = list and #list.items or 0 }
  end)
  assert(vim.wait(5000, function()
    return timed ~= nil
  end, 1))
  return timed
end

---@return boolean
function M.has_schema()
  local analysis = require("perseus.request.analysis").latest(vim.api.nvim_get_current_buf())
  return analysis ~= nil and analysis.schema ~= nil and analysis.schema.state == "ready"
end

---@return integer?
function M.host_pid()
  for _, channel in ipairs(vim.api.nvim_list_chans()) do
    if channel.stream == "job" and channel.mode == "rpc" then
      return vim.fn.jobpid(channel.id)
    end
  end
end

return M
