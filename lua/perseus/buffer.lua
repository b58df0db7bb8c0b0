-- What Perseus knows about a buffer, and how a buffer is described to the host.
local paths = require("perseus.paths")

local M = {}

---@class (exact) perseus.BufferState
---@field document? perseus.Document
---@field tree? perseus.Tree Set in an explorer.
---@field closed? perseus.ClosedFolds The explorer's folds, as last sent to the host.
---@field inactive_bodies? string The bodies that the user switched away from since the last save.
---@field load_callbacks? function[] Set while the text is loading: what to run afterwards.
---@field last_load? integer The newest call that loads the text. Earlier answers are ignored.
---@field unreadable? boolean
---@field is_loaded_in_background? boolean A plugin or Vim script loaded the buffer, and may keep using its number.
---@field problem? "changed on disk"|"gone from its file"|"cannot be read from its file"

local states = {} ---@type table<integer, perseus.BufferState>

---@param buf integer
---@return perseus.BufferState
function M.state(buf)
  if not states[buf] then
    states[buf] = {}
    -- :edit also unloads a buffer, but must keep its state.
    vim.api.nvim_create_autocmd({ "BufDelete", "BufWipeout", "BufUnload" }, {
      buffer = buf,
      callback = function(event)
        vim.schedule(function()
          if not vim.api.nvim_buf_is_loaded(buf) then
            states[buf] = nil
            pcall(vim.api.nvim_del_autocmd, event.id)
          end
        end)
      end,
    })
  end
  return states[buf]
end

---@return table<integer, perseus.BufferState> states For loaded buffers only.
function M.all()
  local loaded = {}
  for buf, state in pairs(states) do
    loaded[buf] = vim.api.nvim_buf_is_loaded(buf) and state or nil
  end
  return loaded
end

---@return integer[]
function M.list_loaded()
  return vim.tbl_filter(vim.api.nvim_buf_is_loaded, vim.api.nvim_list_bufs())
end

---Returns a function that adds an autocommand of the buffer to the group.
---@param buf integer
---@param group integer
---@return fun(events: string|string[], callback: fun(buf: integer, event: table))
function M.autocmds(buf, group)
  return function(events, callback)
    vim.api.nvim_create_autocmd(events, {
      group = group,
      buffer = buf,
      -- Neovim would delete the autocommand if the callback's result were passed on and true.
      callback = function(event)
        callback(buf, event)
      end,
    })
  end
end

---Whether Perseus reads and writes the buffer, and not Neovim.
---@param buf integer
---@return boolean
function M.is_perseus_uri(buf)
  return vim.startswith(vim.api.nvim_buf_get_name(buf), "perseus://")
end

---The stored item that a buffer shows. After `:saveas` it shows a plain file instead.
---@param buf integer
---@return perseus.Document?
function M.document(buf)
  return M.is_perseus_uri(buf) and states[buf] and states[buf].document or nil
end

---@param buf integer
---@return perseus.Tree? tree Nil unless the buffer is an explorer.
function M.tree(buf)
  return states[buf] and states[buf].tree
end

---@param buf integer
---@return boolean
function M.is_http(buf)
  return vim.list_contains({ "http", "rest" }, vim.bo[buf].filetype)
    or (not M.is_perseus_uri(buf) and paths.is_http(vim.api.nvim_buf_get_name(buf)))
end

---@param buf integer
---@return boolean
function M.holds_request(buf)
  local document = M.document(buf)
  if document then
    return document.documentKind == "request"
  end
  return vim.bo[buf].filetype == "perseus" or M.is_http(buf)
end

---Whether the buffer is a `*.request.yaml` file. It can be sent, but is not in Perseus's syntax.
---@param buf integer
---@return boolean
function M.is_request_yaml(buf)
  local name = vim.api.nvim_buf_get_name(buf)
  return paths.is_request_yaml(name) and vim.bo[buf].buftype == "" and not paths.is_url(name)
end

---@param buf integer
---@return string
function M.text(buf)
  return table.concat(vim.api.nvim_buf_get_lines(buf, 0, -1, false), "\n")
end

---Replaces the text with what is on disk.
---@param buf integer
---@param lines string[]
function M.fill(buf, lines)
  local options = vim.bo[buf]
  local was_readonly = options.readonly
  -- Undo remembers 'modified', and the old text is no longer what is on disk.
  options.modifiable, options.readonly, options.modified = true, false, true
  options.undolevels = options.undolevels
  -- :lockmarks keeps marks and quickfix entries on their lines.
  M.filling = { buf, 0, -1, false, lines }
  vim.cmd("lockmarks lua vim.api.nvim_buf_set_lines(unpack(require('perseus.buffer').filling))")
  M.filling = nil
  options.modified, options.readonly = false, was_readonly
end

---The extensions that Neovim's gzip plugin unpacks.
local COMPRESSED = { "gz", "bz2", "Z", "lzma", "xz", "lz", "zst", "br", "lzo" }

---Whether a buffer's text came from another plugin, or from a pipe.
---@param buf integer
---@return boolean
function M.is_foreign(buf)
  local name = vim.api.nvim_buf_get_name(buf)
  return paths.is_url(name)
    or name:match("file::") ~= nil
    or vim.list_contains(COMPRESSED, name:match("%.(%w+)$"))
    or vim.bo[buf].buftype ~= ""
    or vim.b[buf].perseus_read_stamp == "stdin"
end

---What the host calls a request that came from another plugin or a pipe.
---@param buf integer
---@return string?
local function foreign_name(buf)
  local name = vim.api.nvim_buf_get_name(buf)
  return M.is_foreign(buf)
      and not M.is_perseus_uri(buf)
      and M.holds_request(buf)
      and (name ~= "" and name or "A piped request")
    or nil
end

---What the user has typed is trusted. Nothing counts as typed if the buffer is unmodified, or its file has changed.
---@param buf integer
---@return boolean
function M.has_no_user_edits(buf)
  local read = vim.b[buf].perseus_read_stamp
  return not vim.bo[buf].modified
    or read ~= nil and read ~= require("perseus.stamp").of(vim.api.nvim_buf_get_name(buf))
end

---@param buf integer
---@return boolean
local function is_request_file(buf)
  local name = vim.api.nvim_buf_get_name(buf)
  return M.is_request_yaml(buf) or name ~= "" and not paths.is_url(name) and M.holds_request(buf)
end

---The collection, environment or request file that a buffer belongs to.
---@param buf integer
---@return string?
function M.file(buf)
  local shown = M.document(buf) or M.tree(buf)
  return shown and shown.file
    or is_request_file(buf) and vim.api.nvim_buf_get_name(buf)
    or vim.b[buf].perseus_file
end

---Buffer numbers start again in each Neovim, and the history outlasts it.
local EDITOR_ID = ("%d-%d"):format(vim.uv.os_getpid(), os.time())

---Identifies a buffer that has no file, so that a response can lead back to it.
---@param buf integer
---@return string
function M.scratch_id(buf)
  return ("%s-%d"):format(EDITOR_ID, buf)
end

---The parameters that tell the host which project and file a call is about.
---@param buf integer
---@param extra? table
---@return table
function M.context(buf, extra)
  local document, file = M.document(buf), M.file(buf)
  return vim.tbl_extend("force", {
    cwd = vim.fn.getcwd(),
    ref = document and document.ref,
    path = not document and file or nil,
    filetype = not M.is_perseus_uri(buf) and vim.bo[buf].filetype or nil,
    untyped = is_request_file(buf) and M.has_no_user_edits(buf) or nil,
    foreign = foreign_name(buf),
    scratchId = not file and M.scratch_id(buf) or nil,
    part = M.is_request_yaml(buf) and M.text(buf) or nil,
  }, extra or {})
end

---For a response or a script, the buffer of its request. Otherwise the buffer itself.
---@param buf integer
---@return integer
function M.source_of(buf)
  local source = vim.b[buf].perseus_source
  return source and vim.api.nvim_buf_is_loaded(source) and source or buf
end

---`context` for the current buffer, or for the request that it belongs to.
---@param extra? table
---@return table
function M.current_context(extra)
  return M.context(M.source_of(vim.api.nvim_get_current_buf()), extra)
end

---`context`, with the text and the cursor's line.
---@param buf integer
---@param extra? table
---@return table
function M.params(buf, extra)
  local params = M.context(buf, extra)
  params.text = params.text or M.text(buf)
  params.line = buf == vim.api.nvim_get_current_buf() and vim.fn.line(".") - 1 or 0
  params.inactiveBodies = states[buf] and states[buf].inactive_bodies
  return params
end

---Runs `action` now, or once the buffer has its text.
---@param buf integer
---@param action fun(buf: integer, err: perseus.Failure?) Gets another buffer if that one already showed the item.
---@param on_closed? fun() Runs in place of `action` if the buffer is closed first.
function M.when_loaded(buf, action, on_closed)
  local callbacks = states[buf] and states[buf].load_callbacks
  if not callbacks then
    return action(buf)
  end
  local has_run = false
  local function once(callback)
    return function(...)
      if not has_run then
        has_run = true
        callback(...)
      end
    end
  end
  table.insert(callbacks, once(action))
  if on_closed then
    -- A buffer that is replaced is unloaded too, just before `action` runs.
    local after_action = vim.schedule_wrap(vim.schedule_wrap(once(on_closed)))
    vim.api.nvim_create_autocmd("BufUnload", { buffer = buf, once = true, callback = after_action })
  end
end

---Returns the buffer if it holds a request. Otherwise shows an error.
---@param buf? integer The current one by default.
---@return integer?
function M.expect_request(buf)
  buf = buf or vim.api.nvim_get_current_buf()
  if vim.api.nvim_buf_is_loaded(buf) and M.holds_request(buf) then
    require("perseus.http_file").use(buf)
    return buf
  end
  require("perseus.ui.notify").error(
    vim.api.nvim_buf_is_loaded(buf)
        and M.is_request_yaml(buf)
        and "This does not work in a YAML file. Open the request with :Perseus open."
      or "No request here. Use :Perseus open or :Perseus new."
  )
end

---Like `expect_request`, but also accepts a `*.request.yaml` file.
---@param buf? integer
---@return integer?
function M.expect_sendable(buf)
  buf = buf or vim.api.nvim_get_current_buf()
  return vim.api.nvim_buf_is_loaded(buf) and M.is_request_yaml(buf) and buf or M.expect_request(buf)
end

return M
