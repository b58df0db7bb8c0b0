// Lua runs this file as the host. The stock Node host only loads it, for :UpdateRemotePlugins,
// and finds nothing to register.
module.exports = () => {};

if (require.main === module) {
  const [major = 0, minor = 0, patch = 0] = process.versions.node.split(".").map(Number);
  if (major * 1e6 + minor * 1e3 + patch < 20_018_001) {
    process.stderr.write(`Node ${process.versions.node} is too old; Perseus needs 20.18.1 or later\n`);
    process.exit(1);
  }
  const bundle = require("node:path").join(__dirname, "../../../dist/host.js");
  import(require("node:url").pathToFileURL(bundle).href);
}
