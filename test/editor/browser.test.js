import { expect, test } from "vitest";
import { startEditor } from "../support/editor";

const PAGE = "https://localhost/authorize?a=1&b=%PATH%";
const RUNDLL = ["rundll32", "url.dll,FileProtocolHandler"];

/** Calls the module as if on `system`, and gives what would have been started, and the problem. */
async function opening(system, call, target, override = "") {
  const editor = await startEditor();
  return editor.lua(
    `local system, call, target = ...
    local started, has = {}, vim.fn.has
    vim.fn.has = function(name) return (name == "win32" or name == "mac") and (name == system and 1 or 0) or has(name) end
    vim.fn.executable = function() return 1 end
    vim.system = function(command) started = command return {} end
    ${override}
    local problem = require("perseus.ui.browser")[call](target)
    return { started = started, problem = problem }`,
    system,
    call,
    target,
  );
}

test.each([
  ["open_page", PAGE],
  ["open_file", "C:\\R&D\\response.png"],
])("on Windows, %s hands %s over as one argument, past cmd.exe", async (call, target) => {
  expect(await opening("win32", call, target)).toEqual({ started: [...RUNDLL, target] });
});

test.each([
  ["linux", "open_page", PAGE],
  ["win32", "open_file", "C:\\My files\\response.png"],
])("on %s, %s leaves %s to the user's vim.ui.open", async (system, call, target) => {
  const override = 'vim.ui.open = function(given) started = { "mine", given } end';
  expect(await opening(system, call, target, override)).toEqual({ started: ["mine", target] });
});

test.each(["file:///nothing", "ms-settings:", "-a", 'https://localhost/" x', "https://localhost/\nx"])(
  "%j is not opened as a page",
  async (url) => {
    expect(await opening("mac", "open_page", url)).toEqual({
      started: [],
      problem: expect.stringContaining("Only an http"),
    });
  },
);

test("a program that cannot start is a problem, not a Lua error", async () => {
  const override = 'vim.system = function() error("ENOENT", 0) end';
  expect(await opening("win32", "open_page", PAGE, override)).toEqual({ started: [], problem: "ENOENT" });
});
