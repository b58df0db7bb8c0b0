-- :Perseus save, which adds a request to a collection. With blocking prompts, such as Neovim's own, it
-- finishes before it returns, so :wq can quit.
local buffer = require("perseus.buffer")
local host = require("perseus.host")
local notify = require("perseus.ui.notify")
local pick = require("perseus.explorer.pick")
local sync = require("perseus.document.sync")

local M = {}

---Whether the buffer has no file to be saved to.
---@param buf integer
---@return boolean
function M.is_scratch(buf)
  local document = buffer.document(buf)
  return document and document.scratch or vim.startswith(vim.api.nvim_buf_get_name(buf), "perseus://scratch/")
end

---Replaces a scratch buffer with the buffer of the stored request.
---@param scratch integer
---@param uri string
local function replace_scratch(scratch, uri)
  if vim.api.nvim_buf_is_loaded(scratch) and not vim.bo[scratch].modified then
    local stored = vim.fn.bufadd(uri)
    vim.bo[stored].buflisted = true
    for _, win in ipairs(vim.fn.win_findbuf(scratch)) do
      vim.api.nvim_win_set_buf(win, stored)
    end
    pcall(vim.api.nvim_buf_delete, scratch, {})
  end
end

---@param buf integer
---@param params table The buffer's content when the user asked, and the destination.
---@param file string
local function store(buf, params, file)
  params.open = sync.open_buffers(file)
  host.request_blocking("collection.adopt", params, function(added)
    sync.apply(params.open, added.updates)
    sync.refresh_explorers(file)
    if vim.api.nvim_buf_is_loaded(buf) and M.is_scratch(buf) and buffer.text(buf) == params.text then
      vim.bo[buf].modified = false
      -- A buffer cannot be deleted while it is being written.
      vim.schedule(function()
        replace_scratch(buf, added.uri)
      end)
    end
    notify.result(("Saved in %s."):format(vim.fs.basename(added.part or file)), added.notices)
  end)
end

---@param buf integer
---@param params table
---@param suggestion string
---@param tree perseus.Tree
local function choose_folder(buf, params, suggestion, tree)
  pick.folder(tree, ('Save "%s" into'):format(params.name or suggestion), function(index)
    local function store_as(name)
      store(
        buf,
        vim.tbl_extend("force", params, { folder = tree.nodes[index + 1].uri, name = name }),
        tree.file
      )
    end
    if params.name then
      return store_as(params.name)
    end
    require("perseus.ui.prompt").input({ prompt = "Name: ", default = suggestion }, store_as)
  end)
end

---@param invocation? perseus.Invocation
function M.save(invocation)
  local buf = buffer.expect_sendable()
  if not buf then
    return
  end
  local notes = require("perseus.request.hidden_notes").params(buf)
  local params = buffer.params(buf, { name = invocation and invocation.argument, notes = notes })
  host.request_blocking("request.name", params, function(suggestion)
    pick.collection(vim.tbl_extend("force", params, { writable = true }), function(file)
      host.request_blocking("collection.tree", { file = file }, function(tree)
        choose_folder(buf, params, suggestion.name, tree)
      end)
    end, host.request_blocking)
  end)
end

return M
