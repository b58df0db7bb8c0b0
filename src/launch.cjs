// Starts one of the programs in dist/. Their bytecode is cached by the build, which shortens the
// start; under another Node, V8 rejects the cache and compiles as usual.
const { existsSync, readFileSync } = require("node:fs");
const { dirname, join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

/** @param {string} message */
function refuse(message) {
  process.stderr.write(`${message}\n`);
  process.exitCode = 2;
}

/** @param {string} name "host", "cli" or "sandbox" */
function launch(name) {
  const [major = 0, minor = 0, patch = 0] = process.versions.node.split(".").map(Number);
  if (major * 1e6 + minor * 1e3 + patch < 20_018_001)
    return refuse(`Node ${process.versions.node} is too old; Perseus needs 20.18.1 or later`);
  const root = dirname(__dirname);
  const [filename, cache] = [join(root, "dist", `${name}.js`), join(root, "dist", `${name}.cache`)];
  if (!existsSync(cache)) return refuse(`Perseus is not built yet. Run "npm run build" in ${root}`);
  const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData: readFileSync(cache) });
  script.runInThisContext()(require, {}, pathToFileURL(filename).href);
}

module.exports = { launch };
if (require.main === module) launch(process.argv[2] ?? "");
