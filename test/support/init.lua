-- The config of the Neovim under test.
if (vim.env.TEST_PLUGIN or "") ~= "" then
  vim.opt.runtimepath:prepend(vim.env.TEST_PLUGIN)
end
vim.g.perseus = { node = vim.env.TEST_NODE }

-- Screens are to look the same in every version.
vim.o.laststatus, vim.o.statusline, vim.o.ruler, vim.o.showcmd = 0, " ", false, false
vim.opt.fillchars = { eob = " ", stl = "─", stlnc = "─" }
vim.opt.shortmess:append("IF")
vim.diagnostic.config({ virtual_text = false })

local notify = vim.notify
vim.notify = function(message)
  vim.rpcnotify(vim.g.driver, "message", message)
end

vim.api.nvim_create_autocmd("User", {
  pattern = "Perseus*",
  callback = function(event)
    vim.rpcnotify(vim.g.driver, event.match, event.data)
  end,
})
vim.api.nvim_create_autocmd("VimEnter", { command = "call rpcnotify(g:driver, 'started')" })

local prompts = {}
_G.Prompts, _G.BuiltinUi = prompts, { select = vim.ui.select, input = vim.ui.input, notify = notify }

vim.ui.select = function(items, options, on_choice)
  table.insert(prompts, { options = options, items = items, on_choice = on_choice })
end

vim.ui.input = function(options, on_confirm)
  table.insert(prompts, { options = options, on_choice = on_confirm })
end

function _G.Answer(choice)
  local asked = table.remove(prompts, 1)
  local labels = asked.items and vim.tbl_map(asked.options.format_item or tostring, asked.items)
  if choice == vim.NIL or choice == nil then
    asked.on_choice()
  elseif not labels then
    asked.on_choice(choice)
  else
    local index = assert(
      vim.iter(ipairs(labels)):find(function(_, label)
        return label:find(choice, 1, true)
      end),
      vim.inspect(labels)
    )
    asked.on_choice(asked.items[index], index)
  end
  return { prompt = asked.options.prompt, default = asked.options.default, labels = labels }
end

assert(loadstring(vim.env.TEST_BEFORE or ""))()
