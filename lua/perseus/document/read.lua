-- Fills perseus:// buffers.
local buffer = require("perseus.buffer")
local hidden_notes = require("perseus.request.hidden_notes")
local host = require("perseus.host")
local names = require("perseus.document.name")
local notify = require("perseus.ui.notify")
local watch = require("perseus.document.watch").watch

local M = {}

---A running host answers well within this, so keys typed ahead find the text.
local WAIT_MS = 200
---A :mksession script opens and closes folds next, which fails without the text.
local SESSION_WAIT_MS = 5000
local PANELS = { ["perseus://response"] = "perseus.response.view", ["perseus://run"] = "perseus.run" }

---The buffer that the user was in when another began to load. The alternate buffer may be older.
local entered ---@type integer?
vim.api.nvim_create_autocmd("BufEnter", {
  group = vim.api.nvim_create_augroup("perseus.read", {}),
  callback = function(event)
    entered = event.buf
  end,
})

---Loads a buffer from the host. Until the answer comes, the buffer is locked and actions are queued.
---@param buf integer
---@param method string
---@param params table
---@param show fun(result: any): integer? Returns the buffer that replaces this one, if any.
local function load(buf, method, params, show)
  local state = buffer.state(buf)
  local callbacks = state.load_callbacks or {}
  state.load_callbacks, state.unreadable = callbacks, nil
  state.is_loaded_in_background = not vim.bo[buf].buflisted or vim.fn.win_gettype() == "autocmd"
  vim.bo[buf].modifiable = false
  local was_running = host.is_running()
  local id
  id = host.call(method, params, function(err, result)
    if state.last_load ~= id or not vim.api.nvim_buf_is_loaded(buf) then
      return
    end
    state.load_callbacks = nil
    local shown = buf
    if err then
      state.unreadable, state.document = true, nil
      notify.error(err.message)
    else
      shown = show(result) or buf
    end
    vim.schedule(function()
      for _, action in ipairs(vim.api.nvim_buf_is_loaded(shown) and callbacks or {}) do
        action(shown, err)
      end
    end)
  end)
  state.last_load = id
  if was_running or vim.g.SessionLoad then
    host.await(id, vim.g.SessionLoad and SESSION_WAIT_MS or WAIT_MS)
  end
end

---@param buf integer
---@param document perseus.Document
function M.show_document(buf, document)
  local state, options = buffer.state(buf), vim.bo[buf]
  local undolevels, is_script =
    options.undolevels, document.documentKind == "pre" or document.documentKind == "test"
  if require("perseus.config").get().notes == "cursor" and not is_script then
    require("perseus.request.notes").hide(buf)
  end
  options.undolevels = -1
  hidden_notes.fill(buf, document)
  options.undolevels = undolevels
  document.text, document.notes = nil, nil
  state.document, state.inactive_bodies, state.problem = document, nil, nil
  watch(document.file)
  if is_script then
    -- snacks.image would download each <img> in someone else's script. It has no public switch for one
    -- buffer, but it skips a buffer with this variable.
    vim.b[buf].snacks_image_attached = true
    options.filetype = "javascript"
    require("perseus.request.winbar").attach(buf)
  else
    require("perseus.request").open(buf)
  end
  require("perseus.document.recovery").watch(buf)
end

---The URI of a request in a .http file opens that file at the request's line.
---@param buf integer
---@param file_line perseus.FileLine
local function open_file_at(buf, file_line)
  local file = vim.fn.bufadd(file_line.file)
  vim.bo[file].buflisted = true
  for _, win in ipairs(vim.fn.win_findbuf(buf)) do
    vim.api.nvim_win_set_buf(win, file)
    vim.api.nvim_win_set_cursor(win, { math.min(file_line.line + 1, vim.api.nvim_buf_line_count(file)), 0 })
  end
  pcall(vim.api.nvim_buf_delete, buf, { force = true })
end

---Loads the code that shows a request, which Neovim has time for while the host starts.
local function preload_request_modules()
  for _, name in ipairs({ "request", "request.draw", "request.notes", "request.winbar", "document.recovery" }) do
    require("perseus." .. name)
  end
end

---@param buf integer
local function read_document(buf)
  if not host.is_running() then
    vim.schedule(preload_request_modules)
  end
  local known = buffer.document(buf)
  -- `:edit! URI` discards edits like `:edit!`, if the URI is the current buffer's.
  local discarded = vim.v.cmdbang == 1 and entered
  local params = { uri = vim.api.nvim_buf_get_name(buf), ref = known and known.ref }
  load(buf, "document.open", params, function(document)
    if document.fileLine then
      return vim.schedule(function()
        open_file_at(buf, document.fileLine)
      end)
    end
    local replacement = names.rename_or_redirect(buf, document.uri)
    if not replacement then
      return M.show_document(buf, document)
    elseif replacement == discarded then
      M.show_document(replacement, document)
    end
    require("perseus.request").fire_open_event(replacement)
    return replacement
  end)
end

---@param buf integer
local function read_tree(buf)
  load(buf, "collection.tree", { uri = vim.api.nvim_buf_get_name(buf), cwd = vim.fn.getcwd() }, function(tree)
    local replacement = names.rename_or_redirect(buf, tree.uri)
    if not replacement then
      require("perseus.explorer.view").open(buf, tree)
      watch(tree.file)
    end
    return replacement
  end)
end

---@param buf integer
function M.read(buf)
  local uri = vim.api.nvim_buf_get_name(buf)
  local options, item = vim.bo[buf], uri:match("::(.*)")
  options.swapfile, options.undofile, options.modeline = false, false, false
  if uri:match("^perseus://scratch/") then
    require("perseus.request").open(buf)
    require("perseus.document.recovery").watch(buf)
  elseif uri:match("^perseus://diff/") then
    -- A :mksession script restores this buffer without its text.
    options.buftype, options.bufhidden, options.buflisted = "nofile", "wipe", false
  elseif PANELS[uri] then
    require(PANELS[uri]).restore()
  elseif item and not vim.startswith(item, "@explorer") then
    read_document(buf)
  else
    read_tree(buf)
  end
end

---@param invocation perseus.Invocation
function M.open_script(invocation)
  local kind = invocation.argument
  if kind ~= "pre" and kind ~= "test" then
    return notify.error("Say which script: :Perseus script pre, or :Perseus script test.")
  end
  buffer.when_loaded(vim.api.nvim_get_current_buf(), function(buf)
    local node = require("perseus.explorer.view").node_at_cursor()
    local found, err =
      host.wait("document.script", buffer.context(buf, { documentKind = kind, uri = node and node.uri }))
    if err then
      return notify.error(err.message)
    end
    local source = (buffer.holds_request(buf) or buffer.is_request_yaml(buf)) and buf
      or vim.b[buf].perseus_source
    local script = require("perseus.ui.window").edit(found.uri, invocation.mods)
    if script then
      -- This lets :PerseusSend in the script's buffer send the request.
      vim.b[script].perseus_source = source
    end
  end)
end

return M
