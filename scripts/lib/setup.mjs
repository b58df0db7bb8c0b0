// What `npm run build`, `npm start` and `npm test` share. It must run before anything is installed.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = join(dirname(fileURLToPath(import.meta.url)), "..", "..");

/**
 * @param {string} message
 * @returns {never}
 */
export function fail(message) {
  console.error(message);
  process.exit(1);
}

/**
 * On Windows, `npm` is a batch file that only a shell can start, so its script is run instead.
 * @returns {[string, ...string[]]}
 */
export function npmCommand() {
  const beside = join(dirname(process.execPath), "node_modules", "npm", "bin", "npm-cli.js");
  const script = [process.env.npm_execpath, beside].find(
    (path) => path?.endsWith("npm-cli.js") && existsSync(path),
  );
  return script ? [process.execPath, script] : ["npm"];
}

/**
 * @param {string} path
 * @returns {Record<string, { version?: string, dev?: boolean, optional?: boolean }>}
 */
function packagesIn(path) {
  return existsSync(path) ? JSON.parse(readFileSync(path, "utf8")).packages : {};
}

/**
 * Installs the packages that running needs, or all of them, unless they are there already.
 * @param {"runtime" | "all"} wanted
 */
export function installPackages(wanted) {
  const locked = Object.entries(packagesIn(join(ROOT, "package-lock.json")));
  const installed = packagesIn(join(ROOT, "node_modules", ".package-lock.json"));
  const needed = locked.filter(
    ([path, { dev, optional }]) => path && !optional && (!dev || wanted === "all"),
  );
  // The tarball has no lock file.
  const hasLock = locked.length > 0;
  if (hasLock && needed.every(([path, { version }]) => installed[path]?.version === version)) return;

  const [program, ...leading] = npmCommand();
  const flags = [
    "--ignore-scripts",
    "--no-audit",
    "--no-fund",
    "--loglevel=error",
    wanted === "all" ? "--include=dev" : "--omit=dev",
  ];
  const { status, error } = spawnSync(program, [...leading, hasLock ? "ci" : "install", ...flags], {
    cwd: ROOT,
    stdio: ["ignore", 2, 2],
  });
  if (error) fail("npm was not found. It comes with Node: https://nodejs.org");
  if (status !== 0)
    fail("Installing Perseus's packages failed. Mend what npm reports above, then try again.");
}
