-- A collection as a tree. Line N shows node N.
local buffer = require("perseus.buffer")
local folds = require("perseus.explorer.folds")
local highlights = require("perseus.ui.highlights")
local host = require("perseus.host")
local keys = require("perseus.keys")
local pages = require("perseus.ui.page")
local winbar = require("perseus.ui.winbar")
local window = require("perseus.ui.window")

local M = {}

local namespace = vim.api.nvim_create_namespace("perseus.explorer")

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
    -- An unnamed request in a .http file has its request line as its title.
    local is_line = node.title == node.method .. " " .. node.url
    return ("%s%-6s %s"):format(margin, method, is_line and node.url or node.title), mark
  end
  local line = margin .. node.title .. (node.kind == "folder" and "/" or "")
  return line, { from = 0, to = #line, tone = node.kind == "folder" and "folder" or "title" }
end

-- Only the visible lines are coloured, since there may be many thousands.
vim.api.nvim_set_decoration_provider(namespace, {
  on_win = function(_, _, buf)
    return vim.b[buf].perseus_kind == "explorer"
  end,
  on_line = function(_, _, buf, line)
    local node = vim.tbl_get(buffer.state(buf), "tree", "nodes", line + 1)
    if node then
      local _, mark = render(node)
      local group = highlights.tone_groups[node.readError and "bad" or mark.tone]
      vim.api.nvim_buf_set_extmark(
        buf,
        namespace,
        line,
        mark.from,
        { end_col = mark.to, hl_group = group, ephemeral = true, strict = false }
      )
    end
  end,
})

---@return table
function M.fold_text()
  local node = buffer.tree(vim.api.nvim_get_current_buf()).nodes[vim.v.foldstart]
  local margin, title = vim.fn.getline(vim.v.foldstart):match("^( *)(.*)")
  return {
    { margin .. "▸ ", "PerseusDim" },
    { title, node.readError and "PerseusBad" or "PerseusFolder" },
    { (" %d%s"):format(node.count or 0, node.readError and " · " .. node.readError or ""), "PerseusDim" },
  }
end

---Gives an open folder the arrow and count that `fold_text` shows for a closed one.
---@param buf integer
---@param line integer
---@param node perseus.Node
local function mark_folder(buf, line, node)
  local sign = { virt_text = { { node.fold and "▾ " or "  ", "PerseusDim" } }, virt_text_pos = "inline" }
  local count = { virt_text = { { tostring(node.count), "PerseusDim" } }, priority = 1 }
  sign.hl_mode, count.hl_mode = "combine", "combine"
  vim.api.nvim_buf_set_extmark(buf, namespace, line, 2 * (node.depth - 1), sign)
  vim.api.nvim_buf_set_extmark(buf, namespace, line, 0, count)
end

---@param win integer
local function draw_winbar(win)
  local tree = buffer.tree(vim.api.nvim_win_get_buf(win))
  local count = tree.nodes[1].count
  winbar.set(win, {
    { text = vim.fs.basename(tree.file), group = "PerseusTitle" },
    { text = count .. (count == 1 and " request" or " requests"), group = "PerseusDim", drop_order = 2 },
    {
      text = keys.hint("explorer", {
        { "open", "open" },
        tree.writable and { "add_request", "add" } or { "run", "run" },
        { "help", "keys" },
      }),
      group = "PerseusDim",
      drop_order = 1,
      right = true,
    },
  })
end

---@param buf integer
---@param uri string
function M.go_to(buf, uri)
  for line, node in ipairs(buffer.tree(buf).nodes) do
    for _, win in ipairs(node.uri == uri and vim.fn.win_findbuf(buf) or {}) do
      vim.api.nvim_win_set_cursor(win, { line, 0 })
      vim.api.nvim_win_call(win, function()
        for _ = 1, node.depth do
          if not vim.list_contains({ -1, line }, vim.fn.foldclosed(line)) then
            vim.cmd("normal! zo")
          end
        end
      end)
    end
  end
end

---A window keeps its own folds, and takes the host's for the folders that have changed.
---@param win integer
---@param old perseus.Tree?
---@param tree perseus.Tree
---@return perseus.ClosedFolds
local function folds_to_keep(win, old, tree)
  local is_drawn = old and vim.api.nvim_buf_line_count(vim.api.nvim_win_get_buf(win)) == #old.nodes
  local own, by_uri, closed = is_drawn and folds.read(win, old) or {}, {}, folds.from_tree(tree)
  for _, node in ipairs(old and not tree.remembered and old.nodes or {}) do
    by_uri[node.uri] = node.fold and own[node.fold.mark]
  end
  for _, node in ipairs(tree.nodes) do
    if node.fold and by_uri[node.uri] ~= nil then
      closed[node.fold.mark] = by_uri[node.uri]
    end
  end
  return vim.tbl_extend("force", closed, own)
end

---Draws a tree. Each window keeps its closed folders, and its cursor on the same item.
---@param buf integer
---@param tree perseus.Tree
function M.show(buf, tree)
  local state, wins = buffer.state(buf), {}
  for _, win in ipairs(vim.fn.win_findbuf(buf)) do
    wins[win] = {
      closed = folds_to_keep(win, state.tree, tree),
      at = state.tree and state.tree.nodes[vim.api.nvim_win_get_cursor(win)[1]],
    }
  end
  local is_redrawn, saved_folds = state.tree ~= nil, state.closed
  state.tree, state.closed = tree, folds.from_tree(tree)
  -- An edit may change a folder's `fold.mark`. Save now, since after a second edit the host could not match it.
  if is_redrawn and tree.remembered and not vim.deep_equal(saved_folds, state.closed) then
    folds.save(tree, state.closed)
  end
  local page, levels = pages.from_lines({}), {}
  for line, node in ipairs(tree.nodes) do
    page.lines[line] = render(node)
    levels[line] = node.fold and ">" .. node.depth or math.max(node.depth - 1, 0)
    if node.readError then
      table.insert(
        page.marks,
        { line = line - 1, from = 0, to = 0, tone = "bad", note = "· " .. node.readError }
      )
    end
  end
  vim.b[buf].perseus_levels = levels
  vim.api.nvim_buf_clear_namespace(buf, namespace, 0, -1)
  pages.put(buf, page)
  for line, node in ipairs(tree.nodes) do
    if node.kind == "folder" then
      mark_folder(buf, line - 1, node)
    end
  end
  for win, before in pairs(wins) do
    folds.apply(win, tree, before.closed)
    for line, node in ipairs(before.at and tree.nodes or {}) do
      if node.uri == before.at.uri then
        vim.api.nvim_win_set_cursor(win, { line, 0 })
      end
    end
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
    foldexpr = "get(get(b:, 'perseus_levels', []), v:lnum - 1)",
    foldtext = "v:lua.require'perseus.explorer.view'.fold_text()",
    foldminlines = 1,
  })
  vim.api.nvim_win_call(win, function()
    vim.opt_local.fillchars:append({ fold = " " })
    vim.opt_local.winhighlight:append({ Folded = "PerseusFolder" })
  end)
end

---@param buf integer
---@param tree perseus.Tree
function M.open(buf, tree)
  vim.bo[buf].undolevels = -1
  vim.tbl_map(prepare_window, vim.fn.win_findbuf(buf))
  M.show(buf, tree)
  keys.attach("explorer", buf)
  local group = winbar.attach(buf, draw_winbar)
  folds.track(buf, group)
  local on = buffer.autocmds(buf, group)
  on({ "BufWinEnter", "SessionLoadPost" }, function()
    local win, state = vim.api.nvim_get_current_win(), buffer.state(buf)
    prepare_window(win)
    folds.apply(win, state.tree, state.closed)
    -- Wait briefly, since the next key may act on a line of the tree.
    host.await(M.refresh(buf), 200)
  end)
  vim.bo[buf].filetype = "perseus_explorer"
end

---Most changes leave the tree as it is, and redrawing thousands of folded lines is slow.
---@param old perseus.Tree
---@param new perseus.Tree
---@return boolean
local function looks_the_same(old, new)
  for line, node in ipairs(new.nodes) do
    local was = old.nodes[line]
    local is_same = was
      and was.uri == node.uri
      and was.readError == node.readError
      and render(was) == render(node)
    if not is_same or node.fold and node.fold.mark ~= (was.fold or {}).mark then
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
  if buf == vim.api.nvim_get_current_buf() then
    folds.remember()
  end
  local params = { file = known.file, unless = known.revision, cwd = vim.fn.getcwd() }
  return host.call("collection.tree", params, function(err, tree)
    if state.tree ~= known or not vim.api.nvim_buf_is_loaded(buf) then
      return
    elseif not err and tree.nodes and looks_the_same(known, tree) then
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

---@return perseus.Node? node Nil outside an explorer.
---@return perseus.Tree? tree
---@return integer? order The node's place in the tree, from 0.
function M.node_at_cursor()
  local tree = buffer.tree(vim.api.nvim_get_current_buf())
  local line = vim.fn.foldclosed(".") ~= -1 and vim.fn.foldclosed(".") or vim.fn.line(".")
  if tree then
    return tree.nodes[line], tree, line - 1
  end
end

return M
