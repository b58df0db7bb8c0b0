-- Updates open buffers after their file has changed, whoever changed it.
local buffer = require("perseus.buffer")
local rename = require("perseus.document.name").rename

local M = {}

---@alias perseus.Snapshot { buf: integer, ref: string }[]

---Lists the open buffers of a file, so that the host can return an update for each.
---@param file string? Nil means every file.
---@param except? integer
---@return perseus.Snapshot?
function M.open_buffers(file, except)
  local open = {}
  for buf, state in pairs(buffer.all()) do
    local document = buffer.document(buf)
    if
      document
      and document.file == (file or document.file)
      and buf ~= except
      and not state.load_callbacks
    then
      table.insert(open, { buf = buf, ref = document.ref })
    end
  end
  return #open > 0 and open or nil
end

---@param update perseus.Update
local function apply_update(update)
  local buf, state = update.buf, buffer.state(update.buf)
  if update.unreadable then
    state.problem = "cannot be read from its file"
    return
  end
  state.document = update.document or state.document
  state.problem = not update.document and "gone from its file" or nil
  if state.document.scratch and vim.bo[buf].modified then
    -- A scratch document is saved to another file, so this change cannot conflict with it.
    state.document.ref = update.changed and update.changed.stale_ref or state.document.ref
  elseif update.changed and vim.bo[buf].modified then
    state.document.ref, state.problem = update.changed.stale_ref, "changed on disk"
  elseif update.changed then
    require("perseus.request.hidden_notes").fill(buf, update.changed)
    state.inactive_bodies = nil
  end
end

---@param snapshot perseus.Snapshot? As sent to the host. A buffer that was saved or reloaded since is skipped.
---@param updates perseus.Update[]
function M.apply(snapshot, updates)
  local refs, moved = {}, {}
  for _, open in ipairs(snapshot or {}) do
    refs[open.buf] = open.ref
  end
  for _, update in ipairs(updates) do
    local buf = update.buf
    local known = vim.api.nvim_buf_is_loaded(buf) and buffer.document(buf)
    if known and known.ref == refs[buf] then
      -- Free the names first, since buffers may swap them. A deleted item must not keep its name.
      local name = update.document and update.document.uri
      local is_name_taken = name == known.uri and vim.fn.bufloaded(name) == 1
      if not update.unreadable and name ~= vim.api.nvim_buf_get_name(buf) and not is_name_taken then
        moved[buf] = name
        rename(buf, ("%s~gone%d"):format(known.uri, buf))
      end
      apply_update(update)
      require("perseus.request.winbar").draw_all(buf)
    end
  end
  for buf, name in pairs(moved) do
    rename(buf, name)
  end
  require("perseus.request.analysis").refresh_all()
  require("perseus.status").refresh()
end

---Reloads windows that show the file as plain text. Neovim would wait until they are entered.
---@param file string
function M.reload_plain(file)
  for _, win in ipairs(vim.api.nvim_list_wins()) do
    local buf = vim.api.nvim_win_get_buf(win)
    if
      not vim.bo[buf].modified and require("perseus.paths").is_same(vim.api.nvim_buf_get_name(buf), file)
    then
      vim.schedule(function()
        vim.cmd("silent! checktime " .. buf)
      end)
    end
  end
end

---@param file string
function M.refresh_explorers(file)
  for buf, state in pairs(buffer.all()) do
    -- A hidden explorer is refreshed when it is shown.
    if state.tree and state.tree.file == file and #vim.fn.win_findbuf(buf) > 0 then
      require("perseus.explorer.view").refresh(buf)
    end
  end
end

return M
