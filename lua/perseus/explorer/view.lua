-- A collection as a tree. Line N shows node N.
local buffer = require("perseus.buffer")
local host = require("perseus.host")
local keys = require("perseus.keys")
local pages = require("perseus.ui.page")
local winbar = require("perseus.ui.winbar")
local window = require("perseus.ui.window")

local M = {}

local METHOD_TONES = {
  GET = "good",
  HEAD = "good",
  POST = "warn",
  PUT = "key",
  PATCH = "key",
  DELETE = "bad",
  WEBSOCKET = "title",
  GRPC = "title",
}

---@param node perseus.Node
---@return string line
---@return table mark
local function render(node)
  local margin = ("  "):rep(math.max(node.depth - 1, 0))
  if node.kind == "request" then
    local method = node.method == "WEBSOCKET" and "WS" or node.method
    local mark = { from = #margin, to = #margin + #method, tone = METHOD_TONES[node.method] or "dim" }
    -- An unnamed request of a text file is called by its request line.
    local is_line = node.title == node.method .. " " .. node.url
    return ("%s%-6s %s"):format(margin, method, is_line and node.url or node.title), mark
  end
  local line = margin .. node.title .. (node.kind == "folder" and "/" or "")
  return line, { from = 0, to = #line, tone = node.kind == "folder" and "folder" or "title" }
end

---@return integer|string
function M.fold_level()
  local tree = buffer.state(vim.api.nvim_get_current_buf()).tree
  local node = tree and tree.nodes[vim.v.lnum]
  return node and (node.kind == "folder" and ">" .. node.depth or math.max(node.depth - 1, 0)) or 0
end

---@return table
function M.fold_text()
  local node = buffer.state(vim.api.nvim_get_current_buf()).tree.nodes[vim.v.foldstart]
  return {
    { vim.fn.getline(vim.v.foldstart), "PerseusFolder" },
    { (" %d "):format(node.count or 0), "PerseusDim" },
  }
end

---@param win integer
local function draw_winbar(win)
  local tree = buffer.state(vim.api.nvim_win_get_buf(win)).tree
  local count = tree.nodes[1].count
  winbar.set(win, {
    { text = vim.fs.basename(tree.file), group = "PerseusTitle" },
    { text = count .. (count == 1 and " request" or " requests"), group = "PerseusDim", spare = 2 },
    {
      text = keys.hint("explorer", {
        { "open", "open" },
        tree.writable and { "add_request", "add" } or { "run", "run" },
        { "help", "keys" },
      }),
      group = "PerseusDim",
      spare = 1,
      right = true,
    },
  })
end

---@param buf integer
---@param uri string
function M.go_to(buf, uri)
  for line, node in ipairs(buffer.state(buf).tree.nodes) do
    for _, win in ipairs(node.uri == uri and vim.fn.win_findbuf(buf) or {}) do
      vim.api.nvim_win_set_cursor(win, { line, 0 })
      vim.fn.win_execute(win, node.kind == "request" and "normal! zv" or "")
    end
  end
end

---The URIs of the folders that a window shows closed.
---@param win integer
---@param tree perseus.Tree?
---@return table<string, true>
local function closed_folders(win, tree)
  local closed = {}
  vim.api.nvim_win_call(win, function()
    for line, node in ipairs(tree and tree.nodes or {}) do
      closed[node.uri] = node.kind == "folder" and vim.fn.foldclosed(line) == line or nil
    end
  end)
  return closed
end

---Draws a tree. Each window keeps its closed folders, and its cursor on the same item.
---@param buf integer
---@param tree perseus.Tree
function M.show(buf, tree)
  local state, wins = buffer.state(buf), {}
  for _, win in ipairs(vim.fn.win_findbuf(buf)) do
    wins[win] = {
      closed = closed_folders(win, state.tree),
      at = state.tree and state.tree.nodes[vim.api.nvim_win_get_cursor(win)[1]],
    }
  end
  state.tree = tree
  local page = pages.of({})
  for line, node in ipairs(tree.nodes) do
    page.lines[line], page.marks[line] = render(node)
    page.marks[line].line = line - 1
  end
  for line, node in ipairs(tree.nodes) do
    if node.trouble then
      page.marks[line].tone = "bad"
      table.insert(
        page.marks,
        { line = line - 1, from = 0, to = 0, tone = "bad", note = "· " .. node.trouble }
      )
    end
  end
  pages.put(buf, page)
  for win, before in pairs(wins) do
    vim.api.nvim_win_call(win, function()
      vim.cmd("normal! zX")
      for line = #tree.nodes, 1, -1 do
        local uri = tree.nodes[line].uri
        if before.closed[uri] then
          vim.cmd(("silent! %dfoldclose"):format(line))
        end
        if before.at and before.at.uri == uri then
          vim.fn.cursor(line, 0)
        end
      end
    end)
    draw_winbar(win)
  end
end

---@param win integer
local function prepare_window(win)
  window.set_options(win, window.PLAIN)
  window.set_options(win, {
    wrap = false,
    cursorline = true,
    foldenable = true,
    foldmethod = "expr",
    foldexpr = "v:lua.require'perseus.explorer.view'.fold_level()",
    foldtext = "v:lua.require'perseus.explorer.view'.fold_text()",
    foldlevel = 99,
  })
end

---@param buf integer
---@param tree perseus.Tree
function M.open(buf, tree)
  vim.bo[buf].undolevels = -1
  vim.tbl_map(prepare_window, vim.fn.win_findbuf(buf))
  M.show(buf, tree)
  keys.attach("explorer", buf)
  vim.api.nvim_create_autocmd("BufWinEnter", {
    group = winbar.keep(buf, draw_winbar),
    buffer = buf,
    callback = function()
      prepare_window(vim.api.nvim_get_current_win())
      -- The next key acts on a line of the tree.
      host.await(M.refresh(buf), 200)
    end,
  })
  vim.bo[buf].filetype = "perseus_explorer"
end

---Most changes are within a request, and drawing thousands of folded lines again takes a while.
---@param old perseus.Tree
---@param new perseus.Tree
---@return boolean
local function looks_alike(old, new)
  for line, node in ipairs(new.nodes) do
    local was = old.nodes[line]
    if not was or was.uri ~= node.uri or was.trouble ~= node.trouble or render(was) ~= render(node) then
      return false
    end
  end
  return #old.nodes == #new.nodes
end

---@param buf integer
---@return integer call
function M.refresh(buf)
  local state = buffer.state(buf)
  local known = state.tree
  return host.call("collection.tree", { file = known.file, unless = known.revision }, function(err, tree)
    if state.tree ~= known or not vim.api.nvim_buf_is_loaded(buf) then
      return
    elseif not err and tree.nodes and looks_alike(known, tree) then
      state.tree = tree
    elseif not err and tree.nodes then
      M.show(buf, tree)
    end
    if err or vim.b[buf].perseus_broken then
      vim.b[buf].perseus_broken = err ~= nil
      pages.set_banner(buf, err and { { text = err.message, tone = "bad" } } or {})
    end
  end)
end

---@return perseus.Node? node Nothing outside an explorer.
---@return perseus.Tree? tree
---@return integer? order The node's place in the tree, from 0.
function M.node_at_cursor()
  local tree = (buffer.all()[vim.api.nvim_get_current_buf()] or {}).tree
  local line = vim.fn.foldclosed(".") ~= -1 and vim.fn.foldclosed(".") or vim.fn.line(".")
  if tree then
    return tree.nodes[line], tree, line - 1
  end
end

return M
