// Opens Neovim on a temporary copy of the examples, with an echo server to send to.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { bundle } from "./lib/bundle.mjs";
import { startDemo } from "./lib/demo.mjs";
import { findNeovim } from "./lib/neovim.mjs";
import { installPackages } from "./lib/setup.mjs";

installPackages("build");
await bundle();
const neovim = findNeovim();
const demo = await startDemo();
const editor = spawn(
  neovim,
  [...demo.args, "-c", "silent! helptags $PERSEUS_ROOT/doc", ...process.argv.slice(2)],
  { cwd: demo.project, env: demo.env, stdio: "inherit" },
);
const [status] = await once(editor, "exit").finally(demo.stop);
process.exit(status ?? 1);
