// Starts one of the programs in dist/, from the bytecode that the build cached if that fits.
const { existsSync, readFileSync } = require("node:fs");
const { dirname, join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");
const { readCache } = require("./bytecode.cjs");
const { canBuild, isStale } = require("./freshness.cjs");

/** @param {string} message */
function refuse(message) {
  process.stderr.write(`${message}\n`);
  process.exitCode = 2;
}

/** @param {string} root */
function warnIfStale(root) {
  // git runs its diff driver twice for each file, and would mix the warnings into the diff.
  const isDiffDriver = process.argv[2] === "show" && process.env.GIT_EXEC_PATH !== undefined;
  if (!isDiffDriver && isStale(root))
    process.stderr.write(`perseus: the build is older than its source. Run "npm run build" in ${root}\n`);
}

/** @param {string} name "host", "cli", "sandbox" or "parser" */
function launch(name) {
  const [major = 0, minor = 0, patch = 0] = process.versions.node.split(".").map(Number);
  if (major * 1e6 + minor * 1e3 + patch < 20_018_001)
    return refuse(`Node ${process.versions.node} is too old; Perseus needs 20.18.1 or later`);
  const root = dirname(__dirname);
  const filename = join(root, "dist", `${name}.js`);
  if (!existsSync(filename))
    return refuse(
      canBuild(root)
        ? `Perseus is not built yet. Run "npm run build" in ${root}`
        : `${filename} is missing. Install Perseus again, and let npm run its scripts.`,
    );
  if (name === "cli") warnIfStale(root);
  const source = readFileSync(filename);
  const cachedData = readCache(join(root, "dist", `${name}.cache`), source);
  const script = new Script(source.toString(), { filename, cachedData });
  script.runInThisContext()(require, {}, pathToFileURL(filename).href);
}

module.exports = { launch };
if (require.main === module) launch(process.argv[2] ?? "");
