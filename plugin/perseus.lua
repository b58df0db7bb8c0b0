if vim.g.loaded_perseus then
  return
end
vim.g.loaded_perseus = true

if vim.fn.has("nvim-0.10") == 0 then
  vim.notify("Perseus needs Neovim 0.10 or later.", vim.log.levels.WARN)
  return
end

vim.api.nvim_create_user_command("Perseus", function(command)
  require("perseus.commands").run(command)
end, {
  desc = "HTTP client; see :help perseus-commands",
  nargs = "*",
  range = true,
  bang = true,
  complete = function(lead, line, position)
    return require("perseus.commands").complete(lead, line:sub(1, position))
  end,
})

vim.api.nvim_create_user_command("PerseusSend", function(command)
  require("perseus.response.send").send({
    range = command.range > 0 and { command.line1, command.line2 } or nil,
  })
end, { desc = "Send the request under the cursor, or in the range", bar = true, range = true })

vim.keymap.set("n", "<Plug>(perseus-resend)", function()
  require("perseus.response.resend").resend()
end, { desc = "Send the last request again" })

local group = vim.api.nvim_create_augroup("perseus", {})

---@param events string|string[]
---@param pattern string|string[]
---@param callback fun(event: table)
---@param nested? boolean
local function on(events, pattern, callback, nested)
  vim.api.nvim_create_autocmd(
    events,
    { group = group, pattern = pattern, callback = callback, nested = nested }
  )
end

on({ "BufReadPost", "BufNewFile", "BufFilePost" }, "*.perseus", function(event)
  if not vim.startswith(event.match, "perseus://") then
    require("perseus.request").open(event.buf)
  end
end)

-- What the user types is trusted, but can be told from the file's own text only while the file is unchanged.
-- This covers every file, since a range can be sent from any.
on({ "BufReadPost", "BufWritePost" }, "*", function(event)
  if event.match == vim.api.nvim_buf_get_name(event.buf) and not event.match:find("://", 1, true) then
    vim.b[event.buf].perseus_read_stamp = require("perseus.stamp").of(event.match)
  end
end)
on("StdinReadPost", "*", function()
  vim.b.perseus_read_stamp = "stdin"
end)

local function on_http_file(event)
  require("perseus.http_file").on_open(event.buf)
end
on({ "BufReadPost", "BufNewFile", "BufFilePost" }, { "*.http", "*.rest" }, on_http_file)
on("FileType", { "http", "rest" }, on_http_file)

local REQUESTS_AND_SCRIPTS =
  { "*.http", "*.rest", "*.request.yaml", "*.request.yml", "*.js", "*.mjs", "*.cjs" }
on("BufWritePre", REQUESTS_AND_SCRIPTS, function(event)
  if package.loaded["perseus.host"] then
    require("perseus.user_edit").before_write(event.buf, event.match)
  end
end)

on("BufReadCmd", "perseus://*", function(event)
  require("perseus.document.read").read(event.buf)
end, true)

on("BufWriteCmd", "perseus://*", function(event)
  require("perseus.document.write").write(event.buf, event.match)
end, true)

on("BufAdd", "perseus://*", function(event)
  if vim.g.SessionLoad then
    require("perseus.document.name").update_listed(event.buf)
  end
end)

-- A session restores only the names of these two buffers.
on("BufFilePost", { "perseus://response", "perseus://run" }, function(event)
  if vim.g.SessionLoad then
    -- Otherwise each :file would print a message. The session restores the option.
    vim.opt.shortmess:append("F")
  end
  require("perseus.document.read").read(event.buf)
end)

-- A plugin manager may load this file after the buffers.
for _, buf in ipairs(vim.api.nvim_list_bufs()) do
  if
    vim.api.nvim_buf_is_loaded(buf) and (vim.api.nvim_buf_get_name(buf) ~= "" or vim.bo[buf].filetype ~= "")
  then
    require("perseus.late_load").set_up_buffers()
    break
  end
end
