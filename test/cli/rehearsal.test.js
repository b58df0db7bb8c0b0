// The build runs the examples once, in whatever state the user has left them.
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { has, item, ROOT, run } from "../support/files";
import { builtCopy } from "../support/installs";
import { startServer } from "../support/server";

async function rehearseIn(plugin, env = {}) {
  symlinkSync(join(ROOT, "node_modules"), join(plugin, "node_modules"), "junction");
  const program = `import("./scripts/lib/rehearse.mjs")
    .then(({ rehearse }) => rehearse())
    .then(() => console.log("rehearsed"), (error) => console.log(error.code ?? error.message))`;
  const options = { cwd: plugin, env: { ...process.env, ...env }, timeout: 20_000 };
  const { status, stdout } = await run(process.execPath, ["-e", program], options);
  return [status, stdout.trim()];
}

describe.skipIf(!has("git") || !existsSync(join(ROOT, ".git")))("a rehearsal", () => {
  test("ends when the examples cannot be copied", async () => {
    const plugin = await builtCopy();
    const missing = join(plugin, "missing");
    expect(await rehearseIn(plugin, { TMPDIR: missing, TEMP: missing })).toEqual([0, "ENOENT"]);
  });

  test("takes examples that are in use, and sends none of the user's requests", async () => {
    const [plugin, server] = await Promise.all([builtCopy(), startServer()]);
    mkdirSync(join(plugin, "examples", ".perseus"));
    const path = join(plugin, "examples", "tour.postman_collection.json");
    const tour = JSON.parse(readFileSync(path, "utf8"));
    tour.item.push(item("Mine", server.url, { method: "DELETE" }));
    writeFileSync(path, JSON.stringify(tour));
    expect(await rehearseIn(plugin)).toEqual([0, "rehearsed"]);
    expect(server.received).toEqual([]);
  });
});
