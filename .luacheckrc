std = "luajit"
globals = { "vim" }
exclude_files = { "node_modules" }
max_line_length = false -- StyLua owns the layout
