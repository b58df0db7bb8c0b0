// Preloaded into a program that scripts/lib/rehearse.mjs runs. At its end, it caches what was compiled.
const { renameSync, writeFileSync } = require("node:fs");
const { isMainThread } = require("node:worker_threads");
const bytecode = require("../../src/bytecode.cjs");

const { compile } = bytecode;

if (isMainThread) {
  bytecode.compile = (path, filename) => {
    const compiled = compile(path, filename, false);
    process.once("exit", (status) => {
      if (status !== 0) return;
      const cache = bytecode.cacheOf(path);
      writeFileSync(`${cache}.new`, compiled.bytecode());
      renameSync(`${cache}.new`, cache);
    });
    return compiled;
  };
}
