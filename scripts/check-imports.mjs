// Fails if src/ imports against the architecture. Biome's noImportCycles rule finds cycles.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { fail, ROOT } from "./lib/setup.mjs";

/** @type {Record<string, string[]>} The folders that each folder of src/ may import from. */
const ALLOWED = { core: ["core"], rpc: ["rpc", "core"], cli: ["cli", "core"] };
const source = join(ROOT, "src");

/** @param {string} path */
const layerOf = (path) => relative(source, path).split(sep)[0] ?? "";

const files = readdirSync(source, { recursive: true, encoding: "utf8" }).filter((name) =>
  name.endsWith(".ts"),
);
const breaches = files.flatMap((name) => {
  const file = join(source, name);
  const layer = layerOf(file);
  const imports = [...readFileSync(file, "utf8").matchAll(/(?:from |import\()"([^"]+)"/g)].map(
    ([, target = ""]) => target,
  );
  return imports
    .filter((target) => {
      if (/^neovim\b/.test(target)) return layer !== "rpc";
      const imported = target.startsWith(".") ? layerOf(join(dirname(file), target)) : "";
      return imported in ALLOWED && ALLOWED[layer]?.includes(imported) === false;
    })
    .map((target) => `src/${name} may not import ${target}`);
});
if (breaches.length > 0) fail(breaches.join("\n"));
