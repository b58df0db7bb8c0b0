// The bytecode cache of a program in dist/. V8 barely validates a cache: it accepts one for any source of the
// same length, and crashes on one that is damaged or from another Node build. So each cache starts with a
// line that identifies the Node build, the source and the bytecode.

const { isAscii } = require("node:buffer");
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
 * The bytecode in a cache, if this exact Node build made it from this source.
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
 * Compiles a file of dist/, using its cache if valid. `bytecode()` returns a cache of the code run so far.
 * @param {string} path
 * @param {string} [filename] The name in stack traces.
 */
function compile(path, filename = path, usesCache = true) {
  const source = readFileSync(path);
  const cachedData = usesCache ? readCache(cacheOf(path), source) : undefined;
  const script = new Script(source.toString(isAscii(source) ? "latin1" : "utf8"), { filename, cachedData });
  return { script, bytecode: () => packCache(source, script.createCachedData()) };
}

module.exports = { cacheOf, compile, packCache, readCache };
