// Arguments go to vitest: `npm test -- test/editor` runs one folder.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { bundle } from "./lib/bundle.mjs";
import { findNeovim } from "./lib/neovim.mjs";
import { installPackages, ROOT } from "./lib/setup.mjs";

installPackages("all");
await bundle();
const vitest = join(ROOT, "node_modules", "vitest", "vitest.mjs");
const env = { ...process.env, PERSEUS_NVIM: findNeovim() };
const { status } = spawnSync(process.execPath, [vitest, "run", ...process.argv.slice(2)], {
  cwd: ROOT,
  env,
  stdio: "inherit",
});
process.exit(status ?? 1);
