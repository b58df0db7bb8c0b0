// `npm run bench` measures everything; `npm run bench -- send upload` only the named parts.
import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { bundle } from "../scripts/lib/bundle.mjs";
import { findNeovim } from "../scripts/lib/neovim.mjs";
import { fail, installPackages, ROOT } from "../scripts/lib/setup.mjs";

installPackages("build");
await bundle();
/** @type {Record<string, (bench: import("./measure.mjs").Bench) => Promise<void>>} */
const parts = {
  ...(await import("./sending.mjs")),
  ...(await import("./editing.mjs")),
  ...(await import("./runner.mjs")),
  ...(await import("./schemas.mjs")),
  ...(await import("./earlier.mjs")),
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts);
if (chosen.some((name) => !parts[name])) fail(`Choose from: ${Object.keys(parts).join(", ")}`);

// In a process of its own, so that it does not wait for the measuring.
const server = fork(join(ROOT, "bench", "server.mjs"));
const [url] = await once(server, "message");
const folder = mkdtempSync(join(tmpdir(), "perseus-bench-"));
mkdirSync(join(folder, ".perseus"));
process.env.no_proxy = "127.0.0.1";
// With this set, every Node parses a file of CAs before it runs anything. Few machines have it.
delete process.env.NODE_EXTRA_CA_CERTS;

/** Seconds in which a virtual machine's cores were wanted, and ran for others. */
const stolen = () => Number(readFileSync("/proc/stat", "utf8").split(/\s+/)[8]) / 100;
const [stolenBefore, started] = [stolen(), performance.now()];

console.log(`${cpus().length} × ${cpus()[0]?.model}, Node ${process.versions.node}; medians\n`);
console.log("| Work | Perseus | Baseline | Ratio |\n|---|---|---|---|");
try {
  for (const name of chosen) await parts[name]?.({ url, folder, neovim: findNeovim(), plugin: ROOT });
  const share = (stolen() - stolenBefore) / ((performance.now() - started) / 1000);
  console.log(`\nStolen by other virtual machines: ${(share * 100).toFixed(1)}% of a core`);
} finally {
  server.kill();
  rmSync(folder, { recursive: true, force: true });
}
