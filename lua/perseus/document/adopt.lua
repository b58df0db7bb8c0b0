-- :Perseus save, which puts a request into a collection.
local buffer = require("perseus.buffer")
local host = require("perseus.host")
local notify = require("perseus.ui.notify")
local pick = require("perseus.explorer.pick")
local sync = require("perseus.document.sync")

local M = {}

---A scratch buffer has done its job once its text is stored.
---@param scratch integer
---@param uri string
local function hand_over(scratch, uri)
  local stored = vim.fn.bufadd(uri)
  vim.bo[stored].buflisted, vim.bo[scratch].modified = true, false
  for _, win in ipairs(vim.fn.win_findbuf(scratch)) do
    vim.api.nvim_win_set_buf(win, stored)
  end
  pcall(vim.api.nvim_buf_delete, scratch, {})
end

---@param buf integer
---@param params table The buffer as it was when the user asked.
---@param tree perseus.Tree
local function store(buf, params, tree)
  params.open = sync.snapshot(tree.file)
  host.request("collection.adopt", params, function(adopted)
    sync.apply(params.open, adopted.updates)
    sync.refresh_explorers(tree.file)
    local is_scratch = vim.api.nvim_buf_is_loaded(buf)
      and vim.api.nvim_buf_get_name(buf):match("^perseus://scratch/")
    if is_scratch and buffer.text(buf) == params.text then
      hand_over(buf, adopted.uri)
    end
    notify.info(("Saved in %s."):format(vim.fs.basename(tree.file)))
    notify.warn_all(adopted.notices)
  end)
end

---@param invocation? perseus.Invocation
function M.save(invocation)
  local buf = buffer.current_request()
  if not buf then
    return
  end
  local params = buffer.params(buf)
  host.request("request.name", params, function(suggestion)
    pick.tree(params, function(tree)
      pick.folder(tree, "Save into", function(order)
        local function store_as(name)
          store(
            buf,
            vim.tbl_extend(
              "force",
              params,
              { file = tree.file, revision = tree.revision, order = order, name = name }
            ),
            tree
          )
        end
        if invocation and invocation.argument then
          return store_as(invocation.argument)
        end
        require("perseus.ui.prompt").input({ prompt = "Name: ", default = suggestion.name }, store_as)
      end)
    end)
  end)
end

return M
