import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fail, ROOT } from "./setup.mjs";

/** @param {string} program */
function isRecentNeovim(program) {
  const { stdout } = spawnSync(program, ["--version"], { encoding: "utf8" });
  const [, major = 0, minor = 0] = (/^NVIM v(\d+)\.(\d+)/.exec(stdout ?? "") ?? []).map(Number);
  return major > 0 || minor >= 10;
}

/**
 * Neovim 0.10 or later: from $PERSEUS_NVIM, from PATH, or on Debian unpacked into a cache.
 * @returns {string}
 */
export function findNeovim() {
  const chosen = process.env.PERSEUS_NVIM;
  if (chosen)
    return isRecentNeovim(chosen) ? chosen : fail(`PERSEUS_NVIM (${chosen}) is not Neovim 0.10 or later.`);
  if (isRecentNeovim("nvim")) return "nvim";
  if (existsSync("/etc/debian_version") && existsSync("/usr/share/keyrings/debian-archive-keyring.gpg")) {
    const { stdout, status } = spawnSync("bash", [join(ROOT, "scripts", "unpack-neovim"), "trixie"], {
      encoding: "utf8",
      stdio: ["ignore", "pipe", 2],
    });
    if (status === 0 && isRecentNeovim(stdout.trim())) return stdout.trim();
  }
  return fail(
    "Neovim 0.10 or later was not found. Install it (https://neovim.io/doc/install/), or set PERSEUS_NVIM to its path.",
  );
}
