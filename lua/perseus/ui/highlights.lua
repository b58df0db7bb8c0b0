-- Defines the highlight groups when it is loaded.
local M = {}

M.links = {
  PerseusMethod = "Statement",
  PerseusUrl = "Underlined",
  PerseusSection = "Title",
  PerseusKey = "Identifier",
  PerseusValue = "String",
  PerseusVariable = "Special",
  PerseusNote = "Comment",
  PerseusDisabled = "Comment",
  PerseusFolder = "Directory",
  PerseusTitle = "Title",
  PerseusCurrent = "Special",
  PerseusDim = "Comment",
  PerseusHint = "Comment",
  PerseusGood = "DiagnosticOk",
  PerseusWarn = "DiagnosticWarn",
  PerseusBad = "DiagnosticError",
}

---@type table<perseus.Tone, string>
M.tone_groups = {
  key = "PerseusKey",
  title = "PerseusTitle",
  folder = "PerseusFolder",
  dim = "PerseusDim",
  good = "PerseusGood",
  warn = "PerseusWarn",
  bad = "PerseusBad",
}

local function link()
  for group, target in pairs(M.links) do
    vim.api.nvim_set_hl(0, group, { link = target, default = true })
  end
end

link()
vim.api.nvim_create_autocmd(
  "ColorScheme",
  { group = vim.api.nvim_create_augroup("perseus.highlights", {}), callback = link }
)

return M
