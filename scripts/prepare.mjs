// npm runs this when it installs or packs this folder, and twice for an install from git.
import { existsSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { isStale } from "../src/freshness.cjs";

const ROOT = dirname(dirname(fileURLToPath(import.meta.url)));

/**
 * For `npm install --global git+…`, npm prepares a temporary clone with a second npm, which inherits
 * `--global` and so links the clone where the package is to go. The package would be unpacked through
 * that link, and deleted with the clone. This puts back the empty folder that the first npm made.
 */
function unlinkTemporaryClone() {
  const { npm_config_global_prefix: prefix, npm_package_name: name } = process.env;
  const isTemporary = basename(ROOT).startsWith("git-clone") && basename(dirname(ROOT)) === "tmp";
  if (!prefix || !name || !isTemporary) return;
  const target = join(prefix, process.platform === "win32" ? "" : "lib", "node_modules", name);
  if (!existsSync(target) || realpathSync(target) !== realpathSync(ROOT)) return;
  unlinkSync(target);
  mkdirSync(target);
}

unlinkTemporaryClone();
if (isStale(ROOT)) await import("./build.mjs");
