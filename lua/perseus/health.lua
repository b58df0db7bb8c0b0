-- :checkhealth perseus.
local config = require("perseus.config")
local install = require("perseus.host.install")
local paths = require("perseus.paths")

local M = {}

local MANUAL_BUILD = ('Or run "npm run build" in %s'):format(paths.root)

local function check_host()
  local node, failure = install.find_node()
  if not node then
    return vim.health.error(failure and failure.message)
  end
  local build_failure = install.check_build()
  if build_failure then
    return vim.health.error(build_failure.message, install.can_build() and MANUAL_BUILD or nil)
  end
  local host, err = require("perseus.host").wait("status", { cwd = vim.fn.getcwd() }, 10000)
  if err then
    return vim.health.error(
      err.message,
      ("Check that %s is Node 20.18.1 or later, then run :Perseus build."):format(node)
    )
  end
  vim.health.ok(("Node %s (%s)"):format(host.node, node))
  vim.health.ok(("The host answers: Perseus %s"):format(host.version))
  local updates = require("perseus.host.updates")
  local problem = updates.current_problem()
  if problem then
    vim.health.warn(updates.MESSAGES[problem], problem == "stale" and MANUAL_BUILD or nil)
  else
    vim.health.ok("The build is up to date")
  end
  if host.isCached == false then
    local remedy = install.can_build() and " :Perseus build rebuilds it." or ""
    vim.health.info("The cached bytecode is not for this Node, so the host starts a little slower." .. remedy)
  end
  for _, proxy in ipairs(host.proxies) do
    vim.health.info(proxy)
  end
end

local function check_options()
  local problem = config.check(vim.g.perseus)
  if problem then
    return vim.health.error("vim.g.perseus is ignored. " .. problem)
  end
  vim.health.ok("The options are valid")
  local options = config.get()
  local files = { options.ca_file }
  for _, certificate in ipairs(options.client_certificates) do
    vim.list_extend(files, vim.tbl_values({ certificate.cert, certificate.key, certificate.pfx }))
  end
  for _, file in ipairs(files) do
    if vim.fn.filereadable(paths.absolute(file)) == 0 then
      vim.health.error(("Cannot read %s"):format(file), "Correct ca_file or client_certificates.")
    end
  end
  if not options.verify_tls then
    vim.health.warn("TLS certificates are not verified", "Set ca_file instead of verify_tls = false.")
  end
end

function M.check()
  vim.health.start("Perseus")
  check_host()
  check_options()
  if not require("perseus.host.programs").find("git") then
    vim.health.warn("git was not found", "Install it to skip ignored files and to use :Perseus git-setup.")
  end
end

return M
