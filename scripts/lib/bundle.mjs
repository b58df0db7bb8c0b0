import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { ROOT } from "./setup.mjs";

/**
 * Empties two modules that Perseus never reaches: the neovim package's logger, which the host
 * replaces, and postman-sandbox's fallback for a checkout without its prebuilt boot code.
 * @type {import("esbuild").Plugin}
 */
const leaveOutUnused = {
  name: "leave-out-unused",
  setup(build) {
    build.onResolve({ filter: /^(winston|\.\/bundle)$/ }, ({ path }) => ({ path, namespace: "unused" }));
    build.onLoad({ filter: /./, namespace: "unused" }, () => ({ contents: "module.exports = {}" }));
  },
};

/** Bundles the three programs into dist/, which then needs nothing from node_modules. */
export async function bundle() {
  const { build } = await import("esbuild");
  const outdir = join(ROOT, "dist");
  const { outputFiles } = await build({
    absWorkingDir: ROOT,
    entryPoints: {
      host: "src/rpc/main.ts",
      cli: "src/cli/main.ts",
      sandbox: "src/core/scripts/sandbox-main.ts",
    },
    outdir,
    bundle: true,
    // What is imported on first use becomes a file of its own.
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20.18",
    alias: { "jsonc-parser": "jsonc-parser/lib/esm/main.js" },
    banner: {
      js: 'import { createRequire as __createRequire } from "node:module"; const require = __createRequire(import.meta.url);',
    },
    minifyWhitespace: true,
    minifySyntax: true,
    plugins: [leaveOutUnused],
    logLevel: "error",
    write: false,
  });

  // A build that is interrupted must not leave half a dist/ that looks whole.
  const draft = join(ROOT, "node_modules", ".perseus-dist");
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(draft);
  for (const { path, contents } of outputFiles) writeFileSync(join(draft, basename(path)), contents);
  rmSync(outdir, { recursive: true, force: true });
  renameSync(draft, outdir);
}
