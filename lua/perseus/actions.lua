-- Lists every key: its name in the config, its default, and the function that it runs.

---@class (exact) perseus.Action
---@field name string
---@field key? string
---@field desc string
---@field run string `module.function` under `perseus`. If that returns false, the key does what it usually does.
---@field modes? string[] The default is Normal mode only.
---@field expr? boolean
---@field maps_leaders_temporarily? boolean If its key is Space or a leader, only `keys.map_leader_keys` maps it.

---@param name string
---@param key string?
---@param run string
---@param desc string
---@param extra? table
---@return perseus.Action
local function action(name, key, run, desc, extra)
  return vim.tbl_extend("force", { name = name, key = key, run = run, desc = desc }, extra or {})
end

local help = action("help", "g?", "keys.show_help", "List these keys")
local close = action("close", "q", "ui.window.close", "Close")
local body = action("body", "gt", "request.body_menu.open", "Choose the body type")
local toggling = { modes = { "n", "x" }, expr = true, maps_leaders_temporarily = true }
local while_typing = { modes = { "n", "i" } }

---@type table<string, perseus.Action[]>
return {
  request = {
    action("enter", "<CR>", "request.move.enter", "Send; on the [Body] line, choose the body type"),
    action("send", nil, "response.send.send", "Send"),
    body,
    action("toggle", "<Space>", "request.edit.toggle", "Turn rows on or off", toggling),
    action("source", "gy", "request.edit.toggle_text_or_file", "Switch a row between text and file"),
    action("notes", "g.", "request.notes.toggle", "Show all notes, or only the cursor's"),
    action("edit_note", "g/", "request.notes.edit", "Edit the row's note"),
    action("next_field", "<Tab>", "request.move.next_field", "Key → value → next row", while_typing),
    action("previous_field", "<S-Tab>", "request.move.previous_field", "The same, backwards", while_typing),
    action("previous_section", "H", "request.move.previous_section", "Previous section"),
    action("next_section", "L", "request.move.next_section", "Next section"),
    action("file", "gf", "request.files.open", "Open the row's file"),
    action("hover", "K", "request.lookup.hover", "Show a variable's value, or a field's docs"),
    action("explorer", "-", "explorer.reveal", "Show in the explorer"),
    help,
  },
  http = {
    action("send", "<CR>", "response.send.send", "Send the request under the cursor"),
    body,
    action(
      "toggle",
      "<Space>",
      "request.edit.toggle",
      "Turn a header, query or form line on or off",
      toggling
    ),
    action("previous_request", "[[", "http_file.keys.previous_request", "Previous request"),
    action("next_request", "]]", "http_file.keys.next_request", "Next request"),
    help,
  },
  response = {
    action("previous_view", "H", "response.actions.previous_view", "Previous view"),
    action("next_view", "L", "response.actions.next_view", "Next view"),
    action("raw", "r", "response.actions.toggle_raw", "Raw or formatted body"),
    action("filter", "gf", "response.filter.ask", "Filter JSON by JSONPath or jq"),
    action("yank_value", "gy", "response.cursor.yank_value", "Yank the value under the cursor"),
    action("yank_path", "gp", "response.cursor.yank_path", "Yank its path"),
    action("decode", "K", "response.cursor.decode", "Decode a string: JSON, a JWT or several lines"),
    action("capture", "c", "response.checks.capture", "Capture the value under the cursor as a variable"),
    action("assert", "a", "response.checks.assert", "Add an assert for it"),
    action("save", "s", "response.actions.save", "Save the body"),
    action("open", "o", "response.actions.open", "Open the body in another program"),
    action("older", "[r", "response.history.older", "Older response"),
    action("newer", "]r", "response.history.newer", "Newer response"),
    action("history", "gh", "response.history.pick", "Pick from the history"),
    action("diff", "D", "response.history.diff", "Compare with another response"),
    action("cancel", "<C-c>", "response.send.cancel", "Cancel the send or the filter"),
    action("back", "<BS>", "run.back", "Back to the run's results"),
    action("close", "q", "response.actions.close", "Close, or go back to the run's results"),
    help,
  },
  explorer = {
    action("open", "<CR>", "explorer.actions.open", "Open a request, or fold a folder"),
    action("edit", "e", "explorer.actions.edit", "Edit a folder's auth, variables and notes"),
    action("add_request", "a", "explorer.actions.add_request", "Add a request"),
    action("add_folder", "A", "explorer.actions.add_folder", "Add a folder"),
    action("rename", "r", "explorer.actions.rename", "Rename"),
    action("duplicate", "c", "explorer.actions.duplicate", "Duplicate"),
    action("move", "m", "explorer.actions.move", "Move to another folder"),
    action("down", "J", "explorer.actions.down", "Move down"),
    action("up", "K", "explorer.actions.up", "Move up"),
    action("delete", "dd", "explorer.actions.delete", "Delete, after asking"),
    action("run", "R", "run.start", "Run"),
    close,
    help,
  },
  run = {
    action("response", "<CR>", "run.show_response", "Show this result's response"),
    action("request", "o", "run.open_request", "Open this result's request"),
    action("cancel", "<C-c>", "response.send.cancel", "Cancel the run"),
    close,
    help,
  },
}
