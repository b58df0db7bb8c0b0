// Installs this checkout as users do. npm's cache, or the network, supplies the packages.
import { cpSync, existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startDemo } from "../../scripts/lib/demo.mjs";
import { Editor } from "../../scripts/lib/editor.mjs";
import { npmCommand } from "../../scripts/lib/setup.mjs";
import { startEditor } from "../support/editor";
import { collection, git, has, item, ROOT, run, tempFolder } from "../support/files";
import { startServer } from "../support/server";

const LONG = 300_000;
const [npm, ...npmArguments] = npmCommand();

/** A copy of the project as git would give it, with what is not committed yet too. */
async function cloneInto(target) {
  const origin = tempFolder();
  const { stdout } = await git(ROOT, "ls-files", "-z", "--cached", "--others", "--exclude-standard");
  for (const name of stdout.split("\0").filter((each) => each && existsSync(join(ROOT, each))))
    cpSync(join(ROOT, name), join(origin, name));
  for (const args of [
    ["init"],
    ["add", "."],
    ["commit", "-m", "all"],
    ["clone", `file://${origin}`, target],
  ]) {
    expect((await git(origin, ...args)).status).toBe(0);
  }
}

function snapshotOf(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((name) => !name.startsWith("node_modules"))
    .map((name) => [name, statSync(join(folder, name)).mtimeMs]);
}

async function projectWithScript() {
  const server = await startServer();
  const request = {
    method: "POST",
    pre: 'pm.variables.set("v", "scripted")',
    body: { mode: "formdata", formdata: [{ key: "a", value: "{{$randomFirstName}}" }] },
  };
  return { server, files: { "c.json": collection([item("A", `${server.url}/{{v}}`, request)]) } };
}

async function expectToSend(editor, server) {
  const response = editor.send();
  await editor.answer("Run its scripts");
  expect([(await response).status, server.received.at(-1).url]).toEqual([200, "/scripted"]);
  expect(server.received.at(-1).text).not.toContain("{{");
}

test.skipIf(!has("git") || !existsSync(join(ROOT, ".git")))(
  "a clone in pack/*/start offers its build, and then works",
  { timeout: LONG },
  async () => {
    const site = tempFolder();
    const plugin = join(site, "pack", "any", "start", "perseus.nvim");
    await cloneInto(plugin);
    const { server, files } = await projectWithScript();
    const editor = await startEditor(files, {
      plugin: "",
      before: `vim.opt.packpath:prepend(${JSON.stringify(site)})`,
    });
    await editor.command(`edit perseus://${editor.folder}/c.json::A`);
    await editor.said("Not built yet. Run :Perseus build.");
    await editor.answer("Build now");
    await expect.poll(() => editor.messages.at(-1), { timeout: LONG }).toMatch(/Built|failed/);
    await editor.showing("[Body: multipart]");

    const before = snapshotOf(plugin);
    await expectToSend(editor, server);
    expect(snapshotOf(plugin)).toEqual(before);
    expect(["vitest", "typescript"].filter((name) => existsSync(join(plugin, "node_modules", name)))).toEqual(
      [],
    );
    expect((await git(plugin, "status", "--porcelain")).stdout).toBe("");
  },
);

test("the tarball works as it is, outside the checkout", { timeout: LONG }, async () => {
  const folder = tempFolder();
  // Its prepack script would rebuild dist/ under the other tests.
  await run(npm, [...npmArguments, "pack", "--ignore-scripts", "--pack-destination", folder], { cwd: ROOT });
  expect((await run("tar", ["-xzf", readdirSync(folder)[0]], { cwd: folder })).status).toBe(0);
  const plugin = join(folder, "package");
  const { server, files } = await projectWithScript();
  const editor = await startEditor(files, { plugin });
  await editor.open();
  await expectToSend(editor, server);
  expect(
    (await run(process.execPath, [join(plugin, "bin", "perseus"), "run", "c.json"], { cwd: editor.folder }))
      .status,
  ).toBe(0);
  await editor.command("edit a.perseus");
  expect(await editor.eval("[&filetype, b:current_syntax, &commentstring]")).toEqual([
    "perseus",
    "perseus",
    "# %s",
  ]);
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
      await editor.keys("<CR><C-w>w");
      await editor.showing("200 OK");
      expect(await editor.lua("return table.concat(vim.fn.getline(1, '$'))")).toContain(echo);
      await editor.keys("q-");
    }
  } finally {
    await editor.close();
    demo.stop();
  }
});
