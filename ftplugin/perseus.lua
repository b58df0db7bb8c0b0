require("perseus.request").attach(vim.api.nvim_get_current_buf())
vim.b.undo_ftplugin = "lua require('perseus.request').detach(vim.api.nvim_get_current_buf())"
