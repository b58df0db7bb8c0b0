// Rewrites lib/sandbox-licences.txt; run it after updating postman-sandbox. That package's boot code
// is a browserify bundle without licences, so the packages that it names are installed to read theirs.
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { licenceOf, manifestOf, SANDBOX_LICENCES, section, standardTerms } from "./lib/licences.mjs";
import { npmIn, ROOT } from "./lib/setup.mjs";

/** @type {Record<string, string>} What browserify puts in the place of Node's modules. */
const STAND_INS = {
  _process: "process",
  os: "os-browserify",
  path: "path-browserify",
  querystring: "querystring-es3",
  stream: "stream-browserify",
  timers: "timers-browserify",
};
/** Empty modules, postman-sandbox's own files, and browserify's mark on a duplicate. */
const NO_PACKAGE = ["atob", "btoa", "crypto", "dup", "fs"];

const sandbox = join(ROOT, "node_modules", "postman-sandbox");
const require = createRequire(join(sandbox, "index.js"));

/** Each module of the bundle ends with a table of what it requires. */
function embeddedPackages() {
  /** @type {string} */
  const code = require("./.cache/bootcode.js")((/** @type {null} */ _, /** @type {string} */ text) => text);
  const tables = code.matchAll(/\},\{([^{}]+)\}\](?=,[^,:]+:\[function\(|\},\{\},\[)/g);
  const required = [...tables].flatMap(([, table = ""]) =>
    table.split(",").flatMap((entry) => /^"?((?:@[\w-]+\/)?\w[\w.-]*)/.exec(entry)?.[1] ?? []),
  );
  const offered = Object.keys(require("./lib/environment.js").require);
  const names = [...required, ...offered, "browser-pack"].map((name) => STAND_INS[name] ?? name);
  return [...new Set(names)].filter((name) => !NO_PACKAGE.includes(name)).sort();
}

const { version, dependencies, devDependencies } = manifestOf(sandbox);
const [names, pinned] = [embeddedPackages(), { ...dependencies, ...devDependencies }];
const folder = mkdtempSync(join(tmpdir(), "perseus-licences-"));
try {
  /** @param {string} name */
  const folderOf = (name) => join(folder, "node_modules", name);
  writeFileSync(join(folder, "package.json"), "{}");
  const direct = [...names, "browserify"].filter((name) => pinned[name]);
  npmIn(folder, "install", "--legacy-peer-deps", ...direct.map((name) => `${name}@${pinned[name]}`));
  const rest = names.filter((name) => !existsSync(folderOf(name)));
  npmIn(folder, "install", "--legacy-peer-deps", ...rest);
  const heading = `The boot code of postman-sandbox ${version} includes code from these packages. It does not
record their versions, so those below are the ones whose licences were read.\n\n`;
  const sugar = section("Sugar (MIT)", standardTerms("MIT", "2013 Andrew Plummer") ?? "");
  writeFileSync(SANDBOX_LICENCES, heading + names.map((name) => licenceOf(folderOf(name))).join("") + sugar);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
