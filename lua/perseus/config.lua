-- The options: their defaults, validation and merging.
local M = {}

---@class perseus.Certificate
---@field host string
---@field cert? string
---@field key? string
---@field pfx? string
---@field passphrase? string

---@class perseus.Config
---@field node string
---@field split "auto"|"right"|"below"
---@field hints boolean
---@field notes "cursor"|"all" Which rows show their descriptions.
---@field picker "auto"|"snacks"|"telescope"|"fzf-lua"|"select"
---@field http_files boolean
---@field keymaps false|table<string, false|table<string, false|string|string[]>>
---@field timeout integer
---@field follow_redirects boolean
---@field max_redirects integer
---@field verify_tls boolean
---@field http2 boolean
---@field cookies boolean
---@field ca_file? string
---@field client_certificates perseus.Certificate[]
---@field preview_bytes integer
---@field max_response_bytes integer
---@field history_size integer
---@field script_timeout integer
---@field variables perseus.Variables
---@field before_send? fun(request: perseus.Request)

---@alias perseus.UserConfig perseus.Config|{}

---@type perseus.Config
M.defaults = {
  node = "node",
  split = "auto",
  hints = true,
  notes = "cursor",
  picker = "auto",
  http_files = false,
  keymaps = {},
  timeout = 30000,
  follow_redirects = true,
  max_redirects = 10,
  verify_tls = true,
  http2 = false,
  cookies = true,
  client_certificates = {},
  preview_bytes = 2 * 1024 ^ 2,
  max_response_bytes = 4 * 1024 ^ 3,
  history_size = 50,
  script_timeout = 120000,
  variables = {},
}

local CHOICES = {
  split = { "auto", "right", "below" },
  notes = { "cursor", "all" },
  picker = { "auto", "snacks", "telescope", "fzf-lua", "select" },
}

---@param choices table<string, any>
---@return string
local function names_of(choices)
  local names = vim.tbl_keys(choices)
  table.sort(names)
  return table.concat(names, ", ")
end

---@param value any
---@return boolean
local function is_keys(value)
  local list = type(value) == "table" and value or { value }
  return value == false
    or vim.iter(list):all(function(key)
      return type(key) == "string" and key ~= ""
    end)
end

---@param keymaps any
---@return string? problem
local function check_keymaps(keymaps)
  local actions = require("perseus.actions")
  if keymaps and type(keymaps) ~= "table" then
    return "keymaps must be a table or false."
  end
  for scope, keys in pairs(keymaps or {}) do
    if not actions[scope] or (keys and type(keys) ~= "table") then
      return ("keymaps.%s: give a table or false, under one of: %s."):format(scope, names_of(actions))
    end
    local known = {}
    for _, action in ipairs(actions[scope]) do
      known[action.name] = true
    end
    for name, value in pairs(keys or {}) do
      if not known[name] then
        return ("keymaps.%s.%s is unknown. Choose from: %s."):format(scope, name, names_of(known))
      elseif not is_keys(value) then
        return ("keymaps.%s.%s must be a key, a list of keys, or false."):format(scope, name)
      end
    end
  end
end

---@param list any
---@return string? problem
local function check_certificates(list)
  local fields = { host = true, cert = true, key = true, pfx = true, passphrase = true }
  local is_valid = vim.islist(list)
    and vim.iter(list):all(function(entry)
      return type(entry) == "table"
        and entry.host ~= nil
        and (entry.cert or entry.pfx) ~= nil
        and vim.iter(pairs(entry)):all(function(name, value)
          return fields[name] and type(value) == "string"
        end)
    end)
  return not is_valid
      and "client_certificates must be a list of { host, cert, key } or { host, pfx }, each with an optional passphrase."
    or nil
end

---@param variables table
---@return string? problem
function M.check_variables(variables)
  for name, value in pairs(variables) do
    if type(name) ~= "string" or not name:find("^[^{}]+$") then
      return ('variables takes names without braces as keys, as in { token = "…" }, not %s.'):format(
        vim.inspect(name)
      )
    elseif type(value) ~= "string" and type(value) ~= "function" then
      return ("variables.%s must be a string or a function, not a %s."):format(name, type(value))
    end
  end
end

---@param name any
---@param value any
---@return string? problem
local function check_option(name, value)
  local known = vim.tbl_extend("force", M.defaults, { ca_file = "", before_send = function() end })
  local wanted = type(known[name])
  if wanted == "nil" then
    return ("%s is unknown. Choose from: %s."):format(name, names_of(known))
  elseif name == "keymaps" then
    return check_keymaps(value)
  elseif type(value) ~= wanted then
    return ("%s must be a %s, not a %s."):format(name, wanted, type(value))
  elseif wanted == "number" and not (value >= 0 and value % 1 == 0 and value < 2 ^ 46) then
    return ("%s must be a whole number from 0 up."):format(name)
  elseif CHOICES[name] and not vim.list_contains(CHOICES[name], value) then
    return ('%s must be one of "%s".'):format(name, table.concat(CHOICES[name], '", "'))
  elseif name == "client_certificates" then
    return check_certificates(value)
  elseif name == "variables" then
    return M.check_variables(value)
  end
end

---@param options any
---@return string? problem
function M.check(options)
  if options ~= nil and type(options) ~= "table" then
    return "The options must be a table."
  end
  for name, value in pairs(options or {}) do
    local problem = check_option(name, value)
    if problem then
      return "The option " .. problem
    end
  end
end

local given = {} ---@type perseus.UserConfig
local current ---@type perseus.Config?

---@param options? perseus.UserConfig
function M.set(options)
  local problem = M.check(options)
  if problem then
    error("Perseus: " .. problem, 0)
  end
  given, current = vim.deepcopy(options or {}), nil
end

---Makes `get` read `vim.g.perseus` again.
function M.reset_cache()
  current = nil
end

---This runs for every .http file, even if Perseus is never used, so it caches and reports nothing.
---@return boolean
function M.wants_http_files()
  local global = type(vim.g.perseus) == "table" and vim.g.perseus or {}
  return vim.tbl_extend("force", global, given).http_files == true
end

---Merges the defaults, `vim.g.perseus` and `setup()`. Returns the same table until they change.
---@return perseus.Config
function M.get()
  if not current then
    local problem = M.check(vim.g.perseus)
    current = vim.tbl_extend("force", M.defaults, not problem and vim.g.perseus or {}, given)
    if problem then
      require("perseus.ui.notify").warn("vim.g.perseus is ignored. " .. problem)
    end
  end
  return current
end

return M
