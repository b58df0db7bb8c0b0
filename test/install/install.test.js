// Installs this checkout as users do. npm's cache, or the network, supplies the packages.
import { once } from "node:events";
import { existsSync, lstatSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { startDemo } from "../../scripts/lib/demo.mjs";
import { Editor } from "../../scripts/lib/editor.mjs";
import { startEditor } from "../support/editor";
import { git, has, ROOT, run, tempFolder } from "../support/files";
import {
  builtCopy,
  commandIn,
  copyOfSource,
  expectToRun,
  expectToSend,
  healthOf,
  npm,
  projectWithScript,
  REGISTRY_ENV,
} from "../support/installs";
import { INSTALL_MS } from "../support/limits";

const TOOLS = ["vitest", "typescript", "@biomejs"];
const PRODUCTION = { NODE_ENV: "production", npm_config_omit: "dev" };

async function repository() {
  const origin = await copyOfSource();
  // Compression would take most of the time of each commit and clone.
  for (const args of [["init"], ["config", "core.compression", "0"], ["add", "."], ["commit", "-m", "all"]])
    expect((await git(origin, ...args)).status).toBe(0);
  return origin;
}

async function pack() {
  const copy = await builtCopy();
  await npm(copy, ["pack"]);
  return readFileSync(
    join(
      copy,
      readdirSync(copy).find((name) => name.endsWith(".tgz")),
    ),
  );
}

/** Packed once, and kept as bytes, since a test's folders go when it ends. */
let packed;
async function tarball() {
  packed ??= await pack();
  return join(tempFolder({ "perseus.tgz": packed }), "perseus.tgz");
}

function snapshotOf(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((name) => !name.startsWith("node_modules"))
    .map((name) => [name, statSync(join(folder, name)).mtimeMs]);
}

const toolsIn = (folder) => TOOLS.filter((name) => existsSync(join(folder, "node_modules", name)));

/** The main job, from both fronts, with no word of a build. */
async function expectToWork(plugin) {
  expect(await expectToRun(plugin)).toBe("");
  const { server, files } = await projectWithScript();
  const editor = await startEditor(files, { plugin });
  await editor.open();
  await expectToSend(editor, server);
  expect(await healthOf(editor)).not.toMatch(/WARN|ERROR|bytecode/);
  expect(editor.messages.join()).not.toMatch(/build/i);
  return editor;
}

async function installGlobally(cwd, what, env) {
  const prefix = tempFolder();
  await npm(cwd, ["install", "--global", "--prefix", prefix, what], env);
  expect((await run(join(prefix, "bin", "perseus"), ["--version"])).stdout).toMatch(/^\d+\.\d+/);
  return join(prefix, "lib", "node_modules", "perseus.nvim");
}

async function installLocally(what, env) {
  const project = tempFolder({ "package.json": {} });
  await npm(project, ["install", what], env);
  const packages = readdirSync(join(project, "node_modules")).filter((name) => !name.startsWith("."));
  expect(packages).toEqual(["perseus.nvim"]);
  return join(project, "node_modules", "perseus.nvim");
}

describe.skipIf(!has("git") || !existsSync(join(ROOT, ".git")))("installing", { timeout: INSTALL_MS }, () => {
  test("a clone in pack/*/start offers its build, and then works", async () => {
    const [origin, site] = [await repository(), tempFolder()];
    const plugin = join(site, "pack", "any", "start", "perseus.nvim");
    await git(origin, "clone", pathToFileURL(origin).href, plugin);
    const { server, files } = await projectWithScript();
    const editor = await startEditor(files, {
      plugin: "",
      before: `vim.opt.packpath:prepend(${JSON.stringify(site)})`,
      env: { ...PRODUCTION, ...REGISTRY_ENV },
    });
    await editor.command(`edit perseus://${editor.folder}/c.json::A`);
    await editor.said("Not built yet. Run :Perseus build.");
    await editor.answer("Build now");
    await expect.poll(() => editor.messages.join(), { timeout: INSTALL_MS }).toMatch(/Built|failed/);
    await editor.said("Built, and ready.");
    await editor.showing("[Body: multipart]");

    const before = snapshotOf(plugin);
    await expectToSend(editor, server);
    expect(await expectToRun(plugin)).toBe("");
    expect(snapshotOf(plugin)).toEqual(before);
    expect(toolsIn(plugin)).toEqual([]);
    expect((await git(plugin, "status", "--porcelain")).stdout).toBe("");
  });

  test("npm install in a clone builds it, without the tools", async () => {
    const plugin = await repository();
    await npm(plugin, ["install"]);
    await expectToWork(plugin);
    expect(toolsIn(plugin)).toEqual([]);
    expect((await git(plugin, "status", "--porcelain")).stdout).toBe("");
  });

  test("npm install --global . builds a fresh clone", async () => {
    await expectToWork(await installGlobally(await copyOfSource(), ".", PRODUCTION));
  });

  test("npm install from git", async () => {
    await expectToWork(await installLocally(`git+${pathToFileURL(await repository())}`, PRODUCTION));
  });

  test("npm install --global from git", async () => {
    const plugin = await installGlobally(tempFolder(), `git+${pathToFileURL(await repository())}`);
    expect(lstatSync(plugin).isDirectory()).toBe(true);
    await expectToWork(plugin);
  });

  test("the tarball is a library, for CommonJS and ES modules, with its types", async () => {
    const project = join(await installLocally(await tarball(), { npm_config_offline: "true" }), "..", "..");
    const { server, files } = await projectWithScript();
    const call = `run({ collection: ${JSON.stringify(files["c.json"])} }, (error, { run }) => console.log(error, run.stats.scripts.total))`;
    const programs = {
      "a.cjs": `require("perseus.nvim").${call}`,
      "b.mjs": `import { run } from "perseus.nvim"; ${call}`,
      "c.mts": `import newman from "perseus.nvim"; newman.${call}.on("request", (_, { response }) => response?.code)`,
    };
    for (const [name, text] of Object.entries(programs)) writeFileSync(join(project, name), text);
    for (const name of ["a.cjs", "b.mjs"])
      expect(await run(process.execPath, [name], { cwd: project })).toEqual({
        status: 0,
        stdout: "null 1\n",
        stderr: "",
      });
    expect(server.received.map(({ url }) => url)).toEqual(["/scripted", "/scripted"]);
    const tools = join(ROOT, "node_modules");
    const flags = ["--noEmit", "--strict", "--module", "nodenext", "--typeRoots", join(tools, "@types")];
    expect(await run(join(tools, ".bin", "tsc"), [...flags, "c.mts"], { cwd: project })).toMatchObject({
      status: 0,
      stdout: "",
    });
  });

  test("the tarball needs no other package, and holds only what running needs", async () => {
    const plugin = await installLocally(await tarball(), { npm_config_offline: "true" });
    const names = readdirSync(plugin, { recursive: true });
    expect(names.filter((name) => /\.ts$|^(test|bench|node_modules|scripts.lib)\b/.test(name))).toEqual([]);
    expect(names).toEqual(
      expect.arrayContaining(["LICENSE", "dist/LICENSES.txt", "doc/perseus.txt", "examples/requests.http"]),
    );
    const editor = await expectToWork(plugin);
    await editor.command("edit a.perseus");
    expect(await editor.eval("[&filetype, b:current_syntax, &commentstring]")).toEqual([
      "perseus",
      "perseus",
      "# %s",
    ]);
  });

  test("an unpacked tarball says that it cannot be built, and what to do if dist/ is gone", async () => {
    const folder = tempFolder();
    expect((await run("tar", ["-xzf", await tarball()], { cwd: folder })).status).toBe(0);
    const plugin = join(folder, "package");
    expect((await npm(plugin, ["run", "build"])).stderr).toContain("came built");
    await installGlobally(plugin, ".");
    const editor = await startEditor({}, { plugin });
    await editor.command("Perseus build");
    await editor.said("is already built, and has no source");

    rmSync(join(plugin, "dist"), { recursive: true });
    await editor.scratch("GET localhost");
    expect((await editor.send()).error).toContain("Install Perseus again");
    expect(await editor.lua("return #Prompts")).toBe(0);
    expect(await commandIn(plugin, folder, "--version")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("Install Perseus again"),
    });
  });
});

test(":UpdateRemotePlugins passes with the stock Node host", async () => {
  const host = join(ROOT, "node_modules", "neovim", "bin", "cli.js");
  const editor = await startEditor({}, { before: `vim.g.node_host_prog = ${JSON.stringify(host)}` });
  const output = await editor.eval("execute('UpdateRemotePlugins')");
  expect(output).toMatch(/node host registered plugins/);
  expect(output).not.toMatch(/error|fail/i);
});

test("npm start opens the examples, where each body type gets its echo", async () => {
  const demo = await startDemo();
  const editor = new Editor(process.env.PERSEUS_NVIM ?? "nvim", demo.args, {
    cwd: demo.project,
    env: demo.env,
  });
  try {
    await editor.show(160, 50);
    await editor.nvim.command("autocmd User PerseusResponse call rpcnotify(g:driver, 'response')");
    const echoes = [
      '"winged_sandals": true',
      '"text": "<hero',
      '"text": "Any text',
      '"home": "Argos & Seriphos"',
      '"filename": "avatar.png"',
      '"bytes": {',
      '"query": "query Hero',
    ];
    for (const [nth, echo] of echoes.entries()) {
      await editor.showing("Bodies/");
      await editor.showing("11 requests");
      await editor.keys(`${nth + 3}G<CR>`);
      await editor.showing("[Body: ");
      await Promise.all([once(editor.events, "response"), editor.keys("<CR><C-w>w")]);
      await editor.showing("200 OK");
      expect(await editor.lua("return table.concat(vim.fn.getline(1, '$'))")).toContain(echo);
      await editor.keys("q-");
    }
  } finally {
    await editor.close();
    demo.stop();
  }
});
