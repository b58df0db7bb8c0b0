// The bytecode cache of a program in dist/. V8 checks little of a cache: it takes one from another
// Node with the same V8, or a damaged one, and crashes; and one for any source of the same length.
// So a cache starts with a line that says what it is good for.
const { readFileSync, statSync } = require("node:fs");
const { Script } = require("node:vm");
const { crc32 } = require("node:zlib");

/**
 * @param {Buffer} source
 * @param {Buffer} bytecode
 */
function stampOf(source, bytecode) {
  const { versions, platform, arch, execPath } = process;
  // The size tells two builds of one version apart, such as a distribution's and the official one.
  const node = [versions.node, versions.v8, platform, arch, statSync(execPath).size];
  return [...node, crc32(source), crc32(bytecode)].join(" ");
}

/**
 * @param {Buffer} source
 * @param {Buffer} bytecode
 */
function packCache(source, bytecode) {
  return Buffer.concat([Buffer.from(`${stampOf(source, bytecode)}\n`), bytecode]);
}

/**
 * The bytecode in a cache, if this very Node made it from this source.
 * @param {string} path
 * @param {Buffer} source
 * @returns {Buffer | undefined}
 */
function readCache(path, source) {
  try {
    const cache = readFileSync(path);
    const end = cache.indexOf("\n");
    const bytecode = cache.subarray(end + 1);
    return cache.toString("latin1", 0, end) === stampOf(source, bytecode) ? bytecode : undefined;
  } catch {
    return undefined;
  }
}

/** @param {string} path */
const cacheOf = (path) => path.replace(/js$/, "cache");

/**
 * A file of dist/, from the bytecode beside it if that fits. `bytecode` gives a cache of all that has run.
 * @param {string} path
 * @param {string} [filename] What stack traces call it.
 */
function compile(path, filename = path, usesCache = true) {
  const source = readFileSync(path);
  const cachedData = usesCache ? readCache(cacheOf(path), source) : undefined;
  const script = new Script(source.toString(), { filename, cachedData });
  return { script, bytecode: () => packCache(source, script.createCachedData()) };
}

module.exports = { cacheOf, compile, packCache, readCache };
