-- A substitute for swap files: unsaved edits are copied to the state folder for :Perseus recover.
local buffer = require("perseus.buffer")
local hidden_notes = require("perseus.request.hidden_notes")
local notify = require("perseus.ui.notify")
local unsaved = require("perseus.document.unsaved")

local M = {}

---The pause in typing after which a copy is written.
local PAUSE_MS = 500
local STEP_MS = 10

local timers = {} ---@type table<integer, uv.uv_timer_t>
local has_failed, has_warned, is_recovering, is_quitting = false, false, false, false

local group = vim.api.nvim_create_augroup("perseus.recovery", {})

---@param buf integer
---@return perseus.RowNote[]?
local function get_hidden_notes(buf)
  return (hidden_notes.params(buf) or {}).placed
end

---Copies the buffer if it has unsaved edits, and removes its copy if not.
---@param buf integer
---@param notes? perseus.RowNote[] Its hidden notes, if the caller already has them.
function M.update(buf, notes)
  if not (timers[buf] and vim.api.nvim_buf_is_loaded(buf)) then
    return
  elseif not (vim.bo[buf].modified and buffer.is_perseus_uri(buf)) then
    return unsaved.remove(buf)
  end
  local problem = unsaved.write(buf, {
    cwd = vim.fn.getcwd(),
    text = buffer.text(buf),
    notes = notes or get_hidden_notes(buf),
    inactiveBodies = buffer.state(buf).inactive_bodies,
    document = buffer.document(buf),
  })
  if problem and not has_failed then
    notify.warn(("Unsaved edits cannot be kept for recovery (%s). Save them with :w."):format(problem))
  end
  has_failed = problem ~= nil
end

-- As with swap files, a command such as `:qa!` discards the edits, and a signal or a lost terminal does not.
vim.api.nvim_create_autocmd("ExitPre", {
  group = group,
  callback = function()
    is_quitting = true
    -- The command may still fail.
    vim.schedule(function()
      is_quitting = vim.v.exiting ~= vim.NIL
    end)
  end,
})

---@param buf integer
local function on_unload(buf)
  if vim.v.exiting ~= vim.NIL and not is_quitting then
    M.update(buf)
  else
    unsaved.remove(buf)
  end
  timers[buf]:close()
  timers[buf] = nil
end

---@param all perseus.Unsaved[]
---@param buf integer
---@return perseus.Unsaved[]
local function copies_of_buffer(all, buf)
  return vim.tbl_filter(function(found)
    return found.document ~= nil and found.document.uri == vim.api.nvim_buf_get_name(buf)
  end, all)
end

---@param buf integer
local function warn_about_copies(buf)
  local all = unsaved.left_behind()
  local count = has_warned and 0
    or #vim.tbl_filter(function(found)
      return found.cwd == vim.fn.getcwd()
    end, all)
  has_warned = true
  if #copies_of_buffer(all, buf) > 0 then
    notify.warn("An earlier Neovim left unsaved edits of this buffer. :Perseus recover restores them.")
  elseif count > 0 then
    local what = count == 1 and "an unsaved request" or ("%d unsaved requests"):format(count)
    notify.warn(("An earlier Neovim left %s. See :Perseus recover."):format(what))
  end
end

---Collecting thousands of notes takes as long as writing them, so keys are handled between the two steps.
---@param buf integer
local function update_in_steps(buf)
  if not timers[buf] then
    return
  end
  local tick, notes = vim.b[buf].changedtick, get_hidden_notes(buf)
  vim.defer_fn(function()
    M.update(buf, timers[buf] and vim.b[buf].changedtick == tick and notes or nil)
  end, STEP_MS)
end

---Starts copying the edits of a loaded perseus:// buffer.
---@param buf integer
function M.watch(buf)
  if timers[buf] then
    return M.update(buf)
  end
  local timer = assert(vim.uv.new_timer())
  timers[buf] = timer
  local function update_soon()
    if timers[buf] ~= timer then
      return true
    end
    timer:start(
      PAUSE_MS,
      0,
      vim.schedule_wrap(function()
        update_in_steps(buf)
      end)
    )
  end
  vim.api.nvim_buf_attach(buf, false, { on_lines = update_soon })
  vim.api.nvim_create_autocmd("BufUnload", {
    group = group,
    buffer = buf,
    once = true,
    callback = function()
      on_unload(buf)
    end,
  })
  vim.schedule(function()
    return vim.api.nvim_buf_is_loaded(buf) and not is_recovering and warn_about_copies(buf)
  end)
end

---Applies the edits as one change that can be undone.
---@param buf integer
---@param found perseus.Unsaved
local function restore(buf, found)
  if found.notes and not hidden_notes.is_attached(buf) then
    require("perseus.request.notes").hide(buf)
  end
  local notes = vim.tbl_map(function(note)
    return vim.tbl_extend("force", note, { first = note.line })
  end, found.notes or {})
  hidden_notes.replace(buf, 0, vim.split(found.text, "\n"), notes, function(lines)
    vim.api.nvim_buf_set_lines(buf, 0, -1, false, lines)
  end)
  local state = buffer.state(buf)
  state.inactive_bodies = found.inactiveBodies
  if state.document then
    -- With its old reference, :w notices what has changed on disk since.
    state.document.ref = found.document.ref
    require("perseus.document.watch").watch(state.document.file)
  end
  M.update(buf)
  if not has_failed then
    vim.uv.fs_unlink(found.path)
  end
  notify.info("Recovered the unsaved edits. :w saves them.")
end

---Opens the buffer that the edits belong in. The item may have moved, or be gone.
---@param document perseus.Document
---@return integer? buf
local function open_item(document)
  local window = require("perseus.ui.window")
  local now, err =
    require("perseus.host").wait("document.open", { uri = document.uri, ref = document.ref }, 30000)
  if not err then
    return window.edit(now.uri)
  end
  local buf = vim.api.nvim_create_buf(true, false)
  vim.bo[buf].swapfile, vim.bo[buf].modeline = false, false
  vim.api.nvim_buf_set_name(buf, ("%s~gone%d"):format(document.uri, buf))
  require("perseus.document.read").show_document(
    buf,
    vim.tbl_extend("force", document, { text = "", notes = {} })
  )
  return window.edit(vim.api.nvim_buf_get_name(buf))
end

---@param found perseus.Unsaved
local function recover(found)
  is_recovering = true
  local buf
  if found.document then
    buf = open_item(found.document)
  else
    buf = require("perseus.document.scratch").new()
  end
  vim.schedule(function()
    buffer.when_loaded(buf or -1, function(_, err)
      is_recovering = false
      if buf and not err and vim.bo[buf].modified then
        notify.error("This buffer has unsaved edits of its own. Save or discard them, then recover again.")
      elseif buf and not err then
        restore(buf, found)
      end
    end)
  end)
end

---@param found perseus.Unsaved
---@return string
local function picker_label(found)
  local title = found.document and found.document.title or "Scratch: " .. vim.trim(found.text):match("^%C*")
  local place = require("perseus.paths").short(found.document and found.document.file or found.cwd)
  return ("%s  %s  %s"):format(os.date("%Y-%m-%d %H:%M", found.time), vim.fn.strcharpart(title, 0, 40), place)
end

---Restores the current item's edits, or asks which to restore. With a bang, deletes them instead.
---@param invocation perseus.Invocation
function M.recover(invocation)
  local all = unsaved.left_behind()
  local own = copies_of_buffer(all, vim.api.nvim_get_current_buf())
  local function act(found)
    if not invocation.bang then
      return recover(found)
    end
    vim.uv.fs_unlink(found.path)
    notify.info("Deleted the unsaved edits.")
  end
  if #all == 0 then
    notify.info("No earlier Neovim has left unsaved requests.")
  elseif #own == 1 or #all == 1 and not invocation.bang then
    act(own[1] or all[1])
  else
    require("perseus.ui.prompt").select(invocation.bang and "Delete" or "Recover", all, picker_label, act)
  end
end

return M
