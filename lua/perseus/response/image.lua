-- Shows an image response with snacks.image or image.nvim. Parts of snacks that this uses are private, so
-- every call is protected, and after a failure the text remains.
local window = require("perseus.ui.window")

local M = {}

local CHECK_MS = 5000

---@class (exact) perseus.Image
---@field buf integer
---@field line integer The image is drawn below this line.
---@field reserved integer The window rows that the text needs.
---@field file? string
---@field viewer? perseus.Viewer
---@field geometry? string The window and size that it was drawn for.
---@field remove? function

---Draws an image at most `rows` high, and returns a function that removes it.
---@alias perseus.Viewer fun(picture: perseus.Image, win: integer, rows: integer): function?

local current ---@type perseus.Image?

---Without the terminal's Unicode placeholders, snacks draws at a window's top left, so it gets its own window.
---@param picture perseus.Image
---@param win integer
---@param rows integer
---@return integer buf
---@return integer float
local function open_image_window(picture, win, rows)
  local buf = require("perseus.ui.page").create_buffer()
  local float = vim.api.nvim_open_win(buf, false, {
    relative = "win",
    win = win,
    row = picture.reserved,
    col = 0,
    width = vim.api.nvim_win_get_width(win),
    height = rows,
    style = "minimal",
    border = "none",
    focusable = false,
    zindex = 1,
  })
  window.set_options(float, { winbar = "", winhighlight = "NormalFloat:Normal" })
  return buf, float
end

---@type perseus.Viewer
local function draw_with_snacks(picture, win, rows)
  local image = require("snacks").image
  local buf, line, float = picture.buf, picture.line, -1
  if not image.terminal.env().placeholders then
    line, buf, float = 1, open_image_window(picture, win, rows)
  end
  -- Only an inline placement leaves the buffer's text and the window's options alone.
  local options = { pos = { line, 0 }, inline = true, max_height = rows }
  local _, placement = pcall(function()
    return image.placement.new(buf, picture.file, options)
  end)
  local function close()
    pcall(function()
      placement:close()
    end)
    pcall(vim.api.nvim_win_close, float, true)
  end
  return type(placement) == "table" and close or close()
end

---@type perseus.Viewer
local function draw_with_image_nvim(picture, win, rows)
  local image = require("image").from_file(picture.file, {
    window = win,
    buffer = picture.buf,
    x = 0,
    y = picture.line - 1,
    with_virtual_padding = true,
    max_height_window_percentage = math.floor(100 * rows / vim.api.nvim_win_get_height(win)),
  })
  pcall(image.render, image)
  return function()
    image:clear()
  end
end

---snacks expects TermResponse's data in the form of Neovim 0.11, and raises an error on 0.10.
local function patch_snacks_termresponse()
  local query = { group = "image.terminal.detect", event = "TermResponse" }
  local is_listening, listeners = pcall(vim.api.nvim_get_autocmds, query)
  for _, listener in ipairs(is_listening and vim.fn.has("nvim-0.11") == 0 and listeners or {}) do
    vim.api.nvim_del_autocmd(listener.id)
    vim.api.nvim_create_autocmd("TermResponse", {
      callback = function(event)
        return select(2, pcall(listener.callback, { data = { sequence = event.data } }))
      end,
    })
  end
end

---A plugin manager loads a lazy plugin when its module is required.
---@param on_viewer fun(viewer: perseus.Viewer)
local function find_viewer(on_viewer)
  local function try_image_nvim()
    local ok, from_file = pcall(function()
      return require("image").from_file
    end)
    if ok and from_file then
      on_viewer(draw_with_image_nvim)
    end
  end
  local is_asked = pcall(function()
    local snacks = require("snacks")
    assert(snacks.config.image.enabled)
    local function decide()
      local is_known, is_supported = pcall(snacks.image.supports_terminal)
      if is_known and is_supported then
        return on_viewer(draw_with_snacks)
      end
      try_image_nvim()
    end
    -- Newer versions ask the terminal, and would block until it answers.
    local detect = snacks.image.terminal.detect or vim.schedule
    detect(decide)
    patch_snacks_termresponse()
  end)
  if not is_asked then
    try_image_nvim()
  end
end

---If ImageMagick cannot read a file, image.nvim blocks for seconds and raises an error that cannot be caught.
---@param file string
---@param on_valid function
local function check_for_image_nvim(file, on_valid)
  local programs = require("perseus.host.programs")
  local magick = programs.find("magick")
  local command = magick and { magick, "identify", file } or { programs.find("identify") or "", file }
  local is_started = command[1] ~= ""
    and pcall(vim.system, command, { timeout = CHECK_MS }, function(result)
      if result.code == 0 then
        vim.schedule(on_valid)
      end
    end)
  if not is_started then
    on_valid()
  end
end

---@param picture perseus.Image
local function remove(picture)
  pcall(picture.remove)
  picture.remove, picture.geometry = nil, nil
end

---Redraws the image if its window was opened, closed or resized.
local function redraw()
  local picture = current
  if not (picture and picture.file) then
    return
  end
  local win = vim.api.nvim_buf_is_loaded(picture.buf) and window.find(picture.buf) or nil
  local info = win and vim.fn.getwininfo(win)[1]
  local geometry = info and table.concat({ win, info.winrow, info.wincol, info.width, info.height }, " ")
  if geometry ~= picture.geometry then
    remove(picture)
    picture.geometry = geometry
    local is_drawn, undo =
      pcall(win and picture.viewer, picture, win, math.max((info and info.height or 0) - picture.reserved, 1))
    -- image.nvim lets other work run while it waits for its tools.
    if is_drawn and (current ~= picture or picture.geometry ~= geometry) then
      pcall(undo)
    elseif is_drawn then
      picture.remove = undo
    end
  end
end

function M.clear()
  if current then
    remove(current)
    current = nil
    vim.api.nvim_del_augroup_by_name("perseus.image")
  end
end

---@param buf integer It holds the response's page.
---@param entry perseus.HistoryEntry
---@param page perseus.Page
function M.show(buf, entry, page)
  M.clear()
  -- The image goes between a binary body's summary and its key hints, or below an SVG's first line.
  local picture = {
    buf = buf,
    line = page.binary and #page.lines - 1 or 1,
    reserved = #page.banner + (page.binary and #page.lines or 2),
  }
  current = picture
  vim.api.nvim_create_autocmd({ "BufWinEnter", "BufWinLeave", "WinClosed", "WinResized", "TabEnter" }, {
    group = vim.api.nvim_create_augroup("perseus.image", {}),
    callback = vim.schedule_wrap(redraw),
  })
  find_viewer(function(viewer)
    if current == picture then
      require("perseus.host").call("response.image", entry, function(_, saved)
        local function draw()
          picture.viewer, picture.file = viewer, saved.file
          redraw()
        end
        if saved and viewer == draw_with_image_nvim then
          check_for_image_nvim(saved.file, draw)
        elseif saved then
          draw()
        end
      end)
    end
  end)
end

return M
