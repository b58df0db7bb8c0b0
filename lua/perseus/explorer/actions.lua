-- The explorer's keys. Each change is written at once.
local buffer = require("perseus.buffer")
local folds = require("perseus.explorer.folds")
local notify = require("perseus.ui.notify")
local prompt = require("perseus.ui.prompt")
local sync = require("perseus.document.sync")
local view = require("perseus.explorer.view")
local window = require("perseus.ui.window")

local M = {}

---@alias perseus.ChangeNode fun(change: table): perseus.Node?

---Closes the buffers of deleted items, except those with unsaved edits.
---@param updates perseus.Update[]
---@param explorer integer
local function close_deleted(updates, explorer)
  for _, update in ipairs(updates) do
    if not update.document and vim.api.nvim_buf_is_loaded(update.buf) and not vim.bo[update.buf].modified then
      for _, win in ipairs(vim.fn.win_findbuf(update.buf)) do
        -- A sidebar should not be left as the only window.
        vim.api.nvim_win_set_buf(
          win,
          window.find(explorer) and vim.api.nvim_create_buf(true, false) or explorer
        )
      end
      vim.api.nvim_buf_delete(update.buf, {})
    end
  end
end

---Returns a function that changes the node under the cursor, and returns the node that it added or changed.
---The host refuses if the file has changed since the tree was drawn.
---@param tree perseus.Tree
---@param order integer
---@return perseus.ChangeNode
local function node_changer(tree, order)
  local buf = vim.api.nvim_get_current_buf()
  return function(params)
    local open = sync.open_buffers(tree.file)
    params = vim.tbl_extend(
      "force",
      params,
      { file = tree.file, cwd = vim.fn.getcwd(), revision = tree.revision, order = order, open = open }
    )
    local result, err = require("perseus.host").wait("collection.change", params, 60000)
    if err then
      sync.refresh_explorers(tree.file)
      return notify.error(err.message)
    end
    local were_present = vim.tbl_filter(function(update)
      return buffer.state(update.buf).problem == nil and not update.unreadable
    end, result.updates)
    sync.apply(open, result.updates)
    local subject = result.order and result.tree.nodes[result.order + 1]
    if vim.api.nvim_buf_is_loaded(buf) then
      close_deleted(were_present, buf)
      view.show(buf, result.tree)
      view.go_to(buf, subject and subject.uri)
    end
    return subject
  end
end

---Makes an action that changes the collection. In a read-only one, it fails before it prompts for anything.
---@param run fun(change: perseus.ChangeNode, node: perseus.Node, tree: perseus.Tree)
---@param needs_parent? boolean The action is refused for the collection itself.
---@return function
local function change_action(run, needs_parent)
  return function()
    local node, tree, order = view.node_at_cursor()
    if not tree.writable then
      return notify.error(
        ("The explorer does not change %s. Edit the file itself."):format(vim.fs.basename(tree.file))
      )
    elseif needs_parent and node.kind == "collection" then
      return notify.error("That is the collection itself. Pick a request or folder.")
    end
    folds.remember()
    run(node_changer(tree, order), node, tree)
  end
end

function M.edit()
  folds.remember()
  window.edit_node((view.node_at_cursor()))
end

function M.open()
  local node = view.node_at_cursor()
  -- On an open folder with a read error, the key opens the broken file.
  if node.fold and (not node.readError or vim.fn.foldclosed(".") ~= -1) then
    vim.cmd("silent! normal! za")
  else
    M.edit()
  end
end

M.add_request = change_action(function(change)
  prompt.input({ prompt = "Name of the new request: " }, function(name)
    local added = change({ action = "add_request", name = name })
    if added then
      window.edit(added.uri)
    end
  end)
end)

M.add_folder = change_action(function(change)
  prompt.input({ prompt = "Name of the new folder: " }, function(name)
    change({ action = "add_folder", name = name })
  end)
end)

M.rename = change_action(function(change, node)
  prompt.input({ prompt = "New name: ", default = node.title }, function(name)
    if name ~= node.title then
      change({ action = "rename", name = name })
    end
  end)
end)

M.duplicate = change_action(function(change)
  change({ action = "duplicate" })
end)

M.move = change_action(function(change, node, tree)
  require("perseus.explorer.pick").folder(tree, ('Move "%s" to'):format(node.title), function(order)
    change({ action = "move", to = order })
  end)
end, true)

M.down = change_action(function(change)
  change({ action = "reorder", to = vim.v.count1 })
end)

M.up = change_action(function(change)
  change({ action = "reorder", to = -vim.v.count1 })
end)

M.delete = change_action(function(change, node)
  local contents = node.count and (" and its %d request%s"):format(node.count, node.count == 1 and "" or "s")
    or ""
  prompt.confirm(('Delete "%s"%s?'):format(node.title, contents), "Delete", function()
    change({ action = "delete" })
  end)
end, true)

return M
