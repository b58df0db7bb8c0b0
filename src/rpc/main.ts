// The host's entry. Calls from lua/perseus/host and their results are both sent as notifications, so neither
// side blocks on the other.

import { messageOf } from "../core/base/errors";
import { Workspace } from "../core/editor/workspace";
import { methods } from "./methods/index";
import { connectToNeovim } from "./protocol/connect";
import { RpcServer } from "./protocol/server";

const nvim = connectToNeovim();
const workspace = new Workspace(process.argv[2] ?? ".", {
  warn: (message) => nvim.notify("nvim_exec_lua", ["require('perseus.ui.notify').warn(...)", [message]]),
  onServerChanged: (file) =>
    nvim.notify("nvim_exec_lua", ["require('perseus.document.watch').changed(...)", [file]]),
  onSchemaLoaded: () =>
    nvim.notify("nvim_exec_lua", ["require('perseus.request.analysis').refresh_all()", []]),
});
// Lua gets bytes as a string too, and the package copies them far faster than it encodes a string.
const server = new RpcServer(methods, workspace, (message) =>
  nvim.notify("nvim_exec_lua", ["require('perseus.host').receive(...)", [Buffer.from(message)]]),
);

nvim.on("notification", (name: string, [id, method, params]: [number, string, string]) => {
  if (name === "call") void server.handle(id, method, params);
});

process.once("exit", () => workspace.flush());
process.stdin.on("close", () => process.exit());
process.stdout.on("error", () => process.exit());
process.on("SIGTERM", () => process.exit());
// Lua shows the last line of stderr, fails the pending calls, and starts a new host when needed.
process.on("uncaughtException", (error) => {
  process.stderr.write(`${messageOf(error)}\n`);
  process.exit(1);
});
