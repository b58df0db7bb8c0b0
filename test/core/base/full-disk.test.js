// Every writer on a full disk. A file that comes to use a writer needs a row in WRITERS.

import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join, sep } from "node:path";
import { describe, expect, test } from "vitest";
import { overwriteInPlace } from "../../../src/core/base/files/in-place";
import {
  DEFAULT_FORMAT,
  ENVIRONMENTS,
  editCollection,
  FORMATS,
  formatOf,
} from "../../../src/core/formats/formats";
import { createCollection } from "../../../src/core/project/discover";
import { editTextFile } from "../../../src/core/project/variable-files";
import { row } from "../../../src/core/request/fields/rows";
import { withInputs } from "../../../src/core/runner/inputs";
import { FetchedSchemas } from "../../../src/core/state/fetched-schemas";
import { History } from "../../../src/core/state/history";
import { ProjectState } from "../../../src/core/state/project-state";
import { BodyCollector } from "../../../src/core/wire/response/body";
import { saveBody } from "../../../src/core/wire/response/save";
import { describeFile, INPUTS } from "../../../src/freshness.cjs";
import { startEditor } from "../../support/editor";
import { collection, environment, git, has, item, perseus, ROOT, tempFolder } from "../../support/files";
import { send } from "../../support/send";
import { serve } from "../../support/server";
import { requestYaml } from "../../support/v3-files";

const CAUSE = "there is no room for a file of that size.";
const BODY = "a response that does not fit";
const OLD = "old";

/** No file that the process or its children write can grow past a few bytes. Any user may set this limit. */
async function withFullDisk(work, pid = process.pid) {
  const prlimit = (...args) => execFileSync("prlimit", [`--pid=${pid}`, ...args], { encoding: "utf8" });
  const usual = prlimit("--fsize", "--output=SOFT", "--noheadings").trim();
  prlimit("--fsize=8:");
  try {
    return await work();
  } catch (error) {
    return error.message;
  } finally {
    prlimit(`--fsize=${usual}:`);
  }
}

/** Every file and folder, hidden ones too. */
function contentsOf(folder) {
  const contentOf = (path) => (statSync(path).isFile() ? readFileSync(path, "latin1") : "a folder");
  const names = readdirSync(folder, { recursive: true });
  return Object.fromEntries(names.map((name) => [name, contentOf(join(folder, name))]));
}

/** What a command prints, which must fail. */
async function failing(folder, ...args) {
  const { status, stdout, stderr } = await perseus(folder, ...args);
  expect(status).not.toBe(0);
  return stderr + stdout;
}

const shop = (first = "a", last = "c") => collection([item("A", first), item("B", "b"), item("C", last)]);

/** `use` is for `out`, which exists, and for `new/out`, which does not. */
const forOldAndNew = (name, source, use) => [
  { name: `${name}, over a file`, source, file: "out", files: { out: OLD }, prepare: use("out") },
  { name: `${name}, to a new file`, source, file: "new/out", prepare: use("new/out") },
];

const running =
  (...flags) =>
  (target) =>
  async (folder) => {
    writeFileSync(join(folder, "a.http"), `GET ${(await serve(BODY)).url}\n`);
    return () => failing(folder, "run", "a.http", ...flags, target);
  };

const redirecting = (arrow) => (target) => async (folder) => {
  writeFileSync(join(folder, "a.http"), `GET ${(await serve(BODY)).url}\n\n${arrow} ${target}\n`);
  return () => failing(folder, "run", "a.http");
};

const savingLarge = (target) => (folder) => {
  const body = { firstBytes: Buffer.alloc(0), size: BODY.length, file: join(tempFolder({ BODY }), "BODY") };
  return () => saveBody(body, join(folder, target), "", true);
};

const COLLECTIONS = [
  { path: "c.json", files: { "c.json": shop() }, source: "core/formats/postman/commit.ts" },
  {
    path: "c",
    files: { "c/A.request.yaml": requestYaml("a"), "c/B.request.yaml": requestYaml("b") },
    source: "core/formats/postman-v3/changes/commit.ts",
  },
];

const environmentRows = (environments) => {
  const isJson = environments === DEFAULT_FORMAT.environments;
  const source = `core/formats/${isJson ? "postman" : "postman-v3"}/environment.ts`;
  const edit = (folder) => {
    const path = environments.create(folder, "dev");
    return () => environments.edit(path, () => [row("token", "t")]);
  };
  const create = (folder) => () => environments.create(folder, "dev");
  return [
    { name: `a new environment, by ${source}`, source, file: "dev.", prepare: create },
    { name: `an edited environment, by ${source}`, source, file: "dev.", prepare: edit },
  ];
};

/**
 * - `source` is the file under src/ that calls the writer.
 * - `files` are there before, and `file` is part of the path that the error must name.
 * - `prepare` runs while there is room. It returns the write, which throws or returns the error's text.
 */
const WRITERS = [
  ...["environment", "globals", "collection", "cookie-jar"].flatMap((kind) =>
    forOldAndNew(`--export-${kind}`, "core/runner/exports.ts", running(`--export-${kind}`)),
  ),
  ...["json", "junit"].flatMap((kind) =>
    forOldAndNew(
      `the ${kind} report`,
      "core/runner/exports.ts",
      running("-r", kind, `--reporter-${kind}-export`),
    ),
  ),
  ...forOldAndNew(">>!", "core/wire/response/save.ts", redirecting(">>!")),
  ...forOldAndNew(">>", "core/wire/response/save.ts", redirecting(">>")),
  ...forOldAndNew("a large body", "core/wire/response/save.ts", savingLarge),
  ...["out.json", "out.http", "out/"].flatMap((target) =>
    [false, true].map((isThere) => ({
      name: `convert to ${isThere ? "an old" : "a new"} ${target}`,
      source: "core/project/convert.ts",
      file: "out",
      files: { "c.json": shop(), "other.json": collection([item("Other", "o")]) },
      async prepare(folder) {
        if (isThere) expect((await perseus(folder, "convert", "other.json", target)).status).toBe(0);
        return () => failing(folder, "convert", "--force", "c.json", target);
      },
    })),
  ),
  ...forOldAndNew(
    "a variable in .env",
    "core/project/variable-files.ts",
    (target) => (folder) => () =>
      editTextFile(join(folder, target), true, (text) => `${text}\ntoken=a long value`),
  ),
  {
    name: "merge",
    source: "cli/git.ts",
    file: "ours",
    files: { base: shop(), ours: shop("ours"), theirs: shop("a", "theirs") },
    prepare: (folder) => () => failing(folder, "merge", "base", "ours", "theirs"),
  },
  {
    name: "git-setup",
    source: "core/git/setup.ts",
    file: ".gitattributes",
    async prepare(folder) {
      await git(folder, "init");
      await perseus(folder, "git-setup");
      writeFileSync(join(folder, ".gitattributes"), "* eol\n");
      return () => failing(folder, "git-setup");
    },
  },
  ...COLLECTIONS.flatMap(({ path, files, source }) => [
    {
      name: `a new collection ${path}`,
      source: "core/project/discover.ts",
      file: join("new", path),
      prepare: (folder) => () => createCollection(join(folder, "new", path), folder),
    },
    {
      name: `an edit of the collection ${path}`,
      source,
      file: path,
      files,
      prepare: (folder) => () =>
        editCollection(join(folder, path), ({ root }) => [
          { type: "rename", node: root.children[0], name: "Y: Z" },
        ]),
    },
  ]),
  ...[...new Set(ENVIRONMENTS)].filter(({ edit }) => edit).flatMap(environmentRows),
  {
    name: "a state file",
    source: "core/state/state-file.ts",
    file: "tokens.json",
    prepare(folder) {
      const { tokens } = new ProjectState(folder, "/project");
      tokens.set("a", { accessToken: OLD });
      return () => tokens.set("a", { accessToken: "new" });
    },
  },
  {
    name: "a fetched schema",
    source: "core/state/fetched-schemas.ts",
    file: ".txt",
    prepare(folder) {
      const schemas = new FetchedSchemas(folder);
      schemas.store("url", OLD);
      return () => schemas.store("url", BODY);
    },
  },
  {
    name: "the history",
    source: "core/state/history.ts",
    // The response is on show, and stays in memory.
    isSilent: true,
    async prepare(folder) {
      const [history, exchange] = [new History(folder), await send(`GET ${(await serve(BODY)).url}`)];
      history.add({ exchange }, 1);
      history.flush();
      return () => {
        history.add({ exchange }, 1);
        history.flush();
      };
    },
  },
  {
    name: "a file that no rename can replace",
    source: "core/base/files/in-place.ts",
    files: { out: OLD },
    isSilent: true,
    prepare: (folder) => () => {
      expect(() => overwriteInPlace(join(folder, "out"), Buffer.from(BODY))).toThrow("EFBIG");
    },
  },
  {
    name: "the copy of an input",
    source: "core/runner/inputs.ts",
    file: "the given environment",
    prepare: () => () =>
      withInputs(
        { collection: "c.json", environment: environment("E", {}) },
        undefined,
        async () => "written",
      ),
  },
  {
    name: "a response that is too large for memory",
    source: "core/wire/response/body.ts",
    file: "the response to disk",
    prepare() {
      const spool = tempFolder();
      const collector = new BodyCollector({ preview_bytes: 1, max_response_bytes: 0 }, () => spool);
      return () => collector.add(Buffer.from(BODY));
    },
  },
];

describe.skipIf(!has("prlimit"))("on a full disk", () => {
  test.each(WRITERS)("$name changes nothing, and says why", async ({ files, file, isSilent, prepare }) => {
    const folder = tempFolder(files);
    const write = await prepare(folder);
    const before = contentsOf(folder);
    const said = await withFullDisk(write);
    if (isSilent) expect(said).toBeUndefined();
    else
      expect(said.match(/Cannot write (.*): (.*)/)?.slice(1), said).toEqual([
        expect.stringContaining(file),
        CAUSE,
      ]);
    expect(contentsOf(folder)).toEqual(before);
  });

  test(":Perseus! write keeps the old file, and works once there is room", async () => {
    const editor = await startEditor({ out: OLD });
    await editor.scratch((await serve(BODY)).url);
    await editor.send();
    const before = contentsOf(editor.folder);
    const write = async () => {
      await editor.command("Perseus! write out");
      await editor.said(`out: ${CAUSE}`);
    };
    expect(await withFullDisk(write, await editor.hostPid())).toBeUndefined();
    expect(contentsOf(editor.folder)).toEqual(before);
    await editor.command("Perseus! write out");
    await editor.said("Saved out");
    expect(editor.read("out")).toBe(BODY);
  });
});

describe("the table is complete:", () => {
  /** The modules of base that put bytes on the disk, with the names by which other code has them do it. */
  const MECHANISM = {
    "core/base/files/atomic-write.ts": ["replaceFile", "writeFile", "writeCopy", "createFile"],
    "core/base/files/file-tree.ts": [],
    "core/base/files/in-place.ts": ["overwriteInPlace"],
    "core/base/files/private-files.ts": ["writePrivately", "updatePrivately", "SpoolFile"],
    "core/base/files/steps.ts": ["changeFolder"],
    // It writes only to pipes and devices.
    "core/base/files/streams.ts": [],
    "core/base/files/write-together.ts": ["writeTogether"],
    "core/base/json/file.ts": ["editJsonFile"],
    // It runs without a build, so it cannot use base. The last test below covers it.
    "freshness.cjs": [],
  };
  /** It writes the bytecode cache, for the build alone. */
  const BUILD_ONLY = "core/send/scripts/process/main.ts";

  const filesThatMatch = (pattern) =>
    readdirSync(join(ROOT, "src"), { recursive: true })
      .filter(
        (name) => /\.(ts|cjs)$/.test(name) && pattern.test(readFileSync(join(ROOT, "src", name), "utf8")),
      )
      .map((name) => name.replaceAll(sep, "/"));

  test("only the known modules write through Node", () => {
    const writes =
      /\b((write|append|copy)FileSync|writev?Sync|cpSync|createWriteStream|appendFile|copyFile)\b/;
    expect(filesThatMatch(writes).filter((name) => !(name in MECHANISM))).toEqual([]);
  });

  test("every file that calls a writer has a row", () => {
    const callers = filesThatMatch(new RegExp(`\\b(${Object.values(MECHANISM).flat().join("|")})\\(`));
    const known = [...WRITERS.map(({ source }) => source), ...Object.keys(MECHANISM), BUILD_ONLY];
    expect(callers.filter((name) => !known.includes(name))).toEqual([]);
  });

  test("every format that edits its files has a row", () => {
    const covered = COLLECTIONS.map(({ path, files }) => formatOf(join(tempFolder(files), path)));
    expect(FORMATS.filter((format) => format.edit && !covered.includes(format))).toEqual([]);
  });
});

test.skipIf(process.platform === "win32")("the build's list of inputs stays whole on a full disk", () => {
  const root = tempFolder({ "scripts/lib/bundle.mjs": "", "a.ts": "a" });
  const inputs = JSON.stringify([{ ...describeFile(root, "a.ts"), time: 0 }]);
  mkdirSync(join(root, "dist"));
  writeFileSync(join(root, "dist", INPUTS), inputs);
  const check = "require(process.argv[1]).isStale(process.argv[2])";
  const command = [process.execPath, "-p", check, join(ROOT, "src", "freshness.cjs"), root];
  expect(
    execFileSync("sh", ["-c", 'ulimit -f 0; exec "$@"', "sh", ...command], { encoding: "utf8" }),
  ).toMatch(/false/);
  expect(readdirSync(join(root, "dist"))).toEqual([INPUTS]);
  expect(readFileSync(join(root, "dist", INPUTS), "utf8")).toBe(inputs);
});
