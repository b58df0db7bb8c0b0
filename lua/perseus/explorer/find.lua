-- :Perseus find, which picks among the requests of a project.
local buffer = require("perseus.buffer")
local host = require("perseus.host")
local notify = require("perseus.ui.notify")

local M = {}

---@class (exact) perseus.RequestMatch
---@field title string
---@field method string
---@field name string With its folders, and with its collection if there are several.
---@field url string
---@field columns? [string, string, string] The method and name with their padding, and the URL.
---@field uri string
---@field fileLine? perseus.FileLine

---A longer name pushes only its own URL to the right.
local MAX_NAME_CELLS = 56

---The command modifiers for a picker's split key.
---@param split perseus.Split
---@return table
local function mods_for(split)
  local tab = split == "tab" and vim.fn.tabpagenr() or -1
  return { horizontal = split == "split", vertical = split == "vsplit", split = "", tab = tab }
end

---@param found perseus.RequestMatch
---@return string
local function short_method(found)
  return found.method == "WEBSOCKET" and "WS" or found.method
end

---Sets `columns`. Widths count screen cells, since a character may be two cells wide.
---@param matches perseus.RequestMatch[]
local function align_columns(matches)
  local width = vim.api.nvim_strwidth
  local method_cells, name_cells = #"DELETE", 0
  for _, found in ipairs(matches) do
    method_cells = math.max(method_cells, width(short_method(found)))
    name_cells = math.max(name_cells, math.min(width(found.name), MAX_NAME_CELLS))
  end
  local function pad(text, cells)
    return text .. (" "):rep(cells - width(text))
  end
  for _, found in ipairs(matches) do
    local name = name_cells > 0 and pad(found.name, name_cells) .. "  " or ""
    found.columns = { pad(short_method(found), method_cells) .. " ", name, found.url }
  end
end

---For completion.
---@return string[]
function M.titles()
  local project = host.wait("collection.requests", buffer.current_context(), 2000)
  return vim.tbl_map(function(found)
    return found.title
  end, project and project.requests or {})
end

---Picks among the requests of all the project's collections. Words narrow the list first.
---@param invocation perseus.Invocation
function M.find(invocation)
  host.request("collection.requests", buffer.current_context(), function(project)
    notify.warn_all(project.notices)
    local matches = project.requests ---@type perseus.RequestMatch[]
    for word in (invocation.argument or ""):lower():gmatch("%S+") do
      matches = vim.tbl_filter(function(found)
        return table
          .concat({ found.method, short_method(found), found.name, found.url }, " ")
          :lower()
          :find(word, 1, true) ~= nil
      end, matches)
    end
    -- Exact matches come first.
    local named, others = {}, {}
    for _, found in ipairs(matches) do
      table.insert(found.title:lower() == (invocation.argument or ""):lower() and named or others, found)
    end
    matches = vim.list_extend(named, others)
    local function open(found, split)
      require("perseus.ui.window").edit_node(found, split and mods_for(split) or invocation.mods)
    end
    if #matches == 0 then
      notify.info(invocation.argument and "No request matches." or "This project has no requests yet.")
    elseif #matches == 1 and invocation.argument then
      open(matches[1])
    else
      align_columns(matches)
      require("perseus.explorer.pickers").show(matches, open)
    end
  end)
end

return M
