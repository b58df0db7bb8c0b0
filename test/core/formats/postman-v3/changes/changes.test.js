import {
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { editCollection, readCollection } from "../../../../../src/core/formats/formats";
import { EMPTY_GROUP } from "../../../../../src/core/request/tree/node";
import { tempFolder } from "../../../../support/files";
import {
  change,
  DEFINITION,
  EXAMPLE,
  named,
  namesIn,
  newRequestItem,
  requestFile,
  textsIn,
  v3Folder,
  withExample,
} from "../../../../support/v3-changes";

const A = "a.request.yaml";
const three = (a, b, c) => ({
  [A]: requestFile("/a", a),
  "b.request.yaml": requestFile("/b", b),
  "c.request.yaml": requestFile("/c", c),
});

function save(root, fields, meanwhile = () => {}) {
  return editCollection(root, (collection) => {
    const node = named(collection, "a");
    const request = { ...node.read().request, ...fields };
    meanwhile();
    return [{ type: "request", node, request, inactiveBodies: [] }];
  });
}

describe("content", () => {
  test("a save keeps the file's mode, encoding and line ends", async () => {
    const encode = (url) => Buffer.from(`\ufeff# é\n${requestFile(url)}`.replaceAll("\n", "\r\n"), "utf16le");
    const root = v3Folder({ [A]: encode("/a") });
    chmodSync(join(root, A), 0o664);
    const { mode } = statSync(join(root, A));
    await save(root, { url: "/z" });
    expect(readFileSync(join(root, A))).toEqual(encode("/z"));
    expect([statSync(join(root, A)).mode, readdirSync(root)]).toEqual([mode, [A]]);
  });

  test("no edit touches nothing, and an edit of a read-only file is refused", async () => {
    const root = v3Folder(three());
    chmodSync(join(root, A), 0o444);
    const { mtimeMs } = statSync(root);
    expect((await save(root, {})).changedNode.name).toBe("a");
    await change(root, "", { type: "group", group: EMPTY_GROUP });
    await change(root, "", { type: "script", phase: "test", source: "" });
    await change(root, "a", { type: "rename", name: "a" });
    await change(root, "a", { type: "reorder", offset: -1 });
    expect(statSync(root).mtimeMs).toBe(mtimeMs);
    await expect(save(root, { url: "/z" })).rejects.toThrow(/read-only/);
    expect(textsIn(root)).toEqual(three());
  });

  test("an edit goes into what another program has just written", async () => {
    const root = v3Folder(three());
    let plans = 0;
    await save(root, { url: "/z" }, () => plans++ || writeFileSync(join(root, A), requestFile("/a", 7)));
    expect(textsIn(root)[A]).toBe(requestFile("/z", 7));
  });

  test("a save finds a request that was renamed or written since it was last seen", async () => {
    const root = v3Folder(three());
    readCollection(root);
    rmSync(join(root, A));
    writeFileSync(join(root, "x.request.yaml"), requestFile("/a", 7, "name: a\n"));
    await save(root, { url: "/z" });
    expect(textsIn(root)).toEqual({
      ...three(),
      [A]: undefined,
      "x.request.yaml": requestFile("/z", 7, "name: a\n"),
    });
  });

  test("a file with the longest name there is can be saved", async () => {
    const file = `${"x".repeat(242)}.request.yaml`;
    const root = v3Folder({ [file]: requestFile("/a", 1, "name: a\n") });
    await save(root, { url: "/z" });
    expect(textsIn(root)).toEqual({ [file]: requestFile("/z", 1, "name: a\n") });
  });

  test("a definition is made for the first thing that needs it", async () => {
    const root = v3Folder({ [`f/${A}`]: requestFile("/a") });
    await change(root, "f", { type: "group", group: { ...EMPTY_GROUP, description: "Hi" } });
    expect(textsIn(root)).toEqual({
      [`f/${DEFINITION}`]: "$kind: collection\ndescription: Hi\n",
      [`f/${A}`]: requestFile("/a"),
    });
  });

  test("a new folder is not taken for the collection, where nothing else marks that", async () => {
    const root = v3Folder(three(), "api");
    await change(root, "", { type: "add", item: { name: "f", children: [newRequestItem("x")] } });
    expect(readCollection(join(root, "f")).path).toBe(root);
  });

  test("examples become files, in order", async () => {
    const root = v3Folder(three());
    await change(root, "a", { type: "example", example: EXAMPLE });
    const { changedNode } = await change(root, "a", { type: "example", example: { ...EXAMPLE, name: "ok" } });
    expect(changedNode.examples().map(({ name }) => name)).toEqual(["OK", "ok"]);
    expect(readdirSync(join(root, ".resources/a.resources/examples")).sort()).toEqual([
      "OK.example.yaml",
      "ok-1.example.yaml",
    ]);
    expect(textsIn(root)[A]).toContain("examples: ./.resources/a.resources/examples\n");
  });

  test("of two changes, none is made if one is refused", async () => {
    const files = { ...three(), [DEFINITION]: "$kind: collection\n" };
    const root = v3Folder(files);
    chmodSync(join(root, DEFINITION), 0o444);
    const both = () =>
      editCollection(root, ({ root: node }) => [
        { type: "add", node, item: newRequestItem("d") },
        { type: "group", node, group: { ...EMPTY_GROUP, description: "Hi" } },
      ]);
    await expect(both()).rejects.toThrow(/read-only/);
    expect(textsIn(root)).toEqual(files);
    chmodSync(join(root, DEFINITION), 0o644);
    const { changedNode, after } = await both();
    expect([
      after.nodes[changedNode.order] === changedNode,
      changedNode.name,
      after.root.group().description,
    ]).toEqual([true, "d", "Hi"]);
  });
});

describe("names", () => {
  test.each(["b", "A"])("a rename to %s takes the resources along", async (name) => {
    const root = v3Folder(withExample("a", "/a", 1000));
    await change(root, "a", { type: "rename", name });
    expect(textsIn(root)).toEqual(withExample(name, "/a", 1000));
  });

  test("`name` is there only while it differs from the stem", async () => {
    const root = v3Folder({ [A]: requestFile("/a", 1) });
    await change(root, "a", { type: "rename", name: "x/y" });
    expect(textsIn(root)["x-y.request.yaml"]).toMatch(/^\$kind: http-request\nname: x\/y\n/);
    await change(root, "x/y", { type: "rename", name: "x-y" });
    expect(textsIn(root)).toEqual({ "x-y.request.yaml": requestFile("/a", 1) });
  });

  test.each(["..", "../../x", ".resources", "node_modules", "a\0", "NUL", "é".repeat(300), "007"])(
    "%j names a request and a folder inside the collection",
    async (name) => {
      const root = v3Folder(three(1, 2, 3));
      await change(root, "", { type: "add", item: { name, children: [] } });
      await change(root, "a", { type: "rename", name });
      expect(namesIn(root)).toEqual([name, "b", "c", name]);
      expect(readdirSync(join(root, ".."))).toEqual(["Shop"]);
    },
  );

  test("names that differ in case or Unicode form get files of their own", async () => {
    const root = v3Folder({ "e\u0301.request.yaml": requestFile("/a", 1) });
    for (const name of ["é", "É"]) await change(root, "", { type: "add", item: newRequestItem(name) });
    expect(namesIn(root)).toEqual(["e\u0301", "é", "É"]);
    expect(readdirSync(root).sort()).toEqual([
      "e\u0301.request.yaml",
      "É-2.request.yaml",
      "é-1.request.yaml",
    ]);
  });

  test("a new request does not inherit examples that were left behind", async () => {
    const { [A]: _, ...left } = withExample("a", "/a");
    const root = v3Folder(left);
    expect(
      (await change(root, "", { type: "add", item: newRequestItem("a") })).changedNode.examples(),
    ).toEqual([]);
  });

  test("the collection's folder stays where it is", async () => {
    const root = v3Folder(three());
    await change(root, "", { type: "rename", name: "Store" });
    expect(textsIn(root)).toEqual({ ...three(), [DEFINITION]: "$kind: collection\nname: Store\n" });
  });
});

describe("order", () => {
  test("a reorder rewrites one line", async () => {
    const root = v3Folder(three("9007199254740993", "9007199254740997", "9007199254741001"));
    await change(root, "b", { type: "reorder", offset: 1 });
    expect(textsIn(root)).toEqual(three("9007199254740993", "9007199254742001", "9007199254741001"));
  });

  test("a swap rewrites the neighbour where that is less", async () => {
    const root = v3Folder(three());
    await change(root, "a", { type: "reorder", offset: 1 });
    expect(textsIn(root)).toEqual(three(undefined, 1000));
  });

  test("a rename does not change what runs first", async () => {
    const root = v3Folder(three());
    await change(root, "a", { type: "rename", name: "z" });
    expect(namesIn(root)).toEqual(["z", "b", "c"]);
  });

  test("siblings get no order while the names are enough", async () => {
    const root = v3Folder(three());
    await change(root, "", { type: "add", item: newRequestItem("d") });
    expect(textsIn(root)).toMatchObject(three());
    expect(namesIn(root)).toEqual(["a", "b", "c", "d"]);
  });

  test("a broken file is in nobody's way, is never rewritten, and can be deleted", async () => {
    const root = v3Folder({ ...three(1, 2, 3), "z.request.yaml": "url: [\n" });
    await change(root, "", { type: "add", item: newRequestItem("d") });
    await expect(change(root, "z", { type: "rename", name: "y" })).rejects.toThrow(/z\.request\.yaml:\d/);
    await change(root, "z", { type: "delete" });
    expect(namesIn(root)).toEqual(["a", "b", "c", "d"]);
  });
});

describe("resources", () => {
  test("a move to a namesake keeps each one's examples", async () => {
    const root = v3Folder({ ...withExample("a", "/in", 1, "f/"), ...withExample("a", "/out", 1) });
    const { after } = await change(root, "a", { type: "move", folder: "f" });
    const seen = named(after, "f").children.map((node) => [node.name, node.examples()[0].body]);
    expect(seen).toEqual([
      ["a", "/in"],
      ["a", "/out"],
    ]);
    expect(readdirSync(root)).toEqual(["f"]);
  });

  test("examples that another request points at stay", async () => {
    const files = withExample("a", "/a", 1);
    const root = v3Folder({
      ...files,
      "b.request.yaml": files[A],
      [`f/${DEFINITION}`]: "$kind: collection\n",
    });
    await change(root, "a", { type: "delete" });
    const { changedNode } = await change(root, "b", { type: "move", folder: "f" });
    expect(changedNode.examples()).toHaveLength(1);
    expect(textsIn(root)["f/b.request.yaml"]).toContain("examples: ../.resources/a.resources/examples\n");
  });

  test("paths that cross a folder's border stay true when it is renamed or moved", async () => {
    const { [A]: text, ...examples } = withExample("a", "/a", 1);
    const root = v3Folder({
      ...examples,
      ...withExample("in", "/in", 2, "f/"),
      [`f/${A}`]: text.replace("./", "../"),
      "out.request.yaml": requestFile("/out", 1, "examples: ./f/.resources/in.resources/examples\n"),
      [`g/${DEFINITION}`]: "$kind: collection\n",
    });
    const { after } = await change(root, "f", { type: "move", folder: "g" });
    expect(["a", "in", "out"].map((name) => named(after, name).examples()[0]?.body)).toEqual([
      "/a",
      "/in",
      "/in",
    ]);
  });

  test("a duplicate has its own ids and examples, and the original's comments", async () => {
    const files = withExample("a", "/a", 1, "f/");
    for (const name of Object.keys(files)) files[name] += "id: old # mine\n";
    const root = v3Folder(files);
    await change(root, "a", { type: "duplicate" });
    await change(root, "f", { type: "duplicate" });
    const texts = textsIn(root);
    expect(texts).toMatchObject(files);
    expect(texts["f/a copy.request.yaml"]).toContain("./.resources/a copy.resources/examples");
    const ids = Object.values(texts).flatMap(
      (text) => /^id: "?([\da-f-]{36})"? # mine$/m.exec(text)?.[1] ?? [],
    );
    expect(new Set(ids).size).toBe(6);
  });

  test.each([
    ["f", "f/notes.md"],
    ["f", "f/deep/.git/HEAD"],
    ["a", "f/.resources/a.resources/photo.png"],
  ])("deleting %s does not take %s", async (name, stranger) => {
    const files = { ...withExample("a", "/a", 1, "f/"), [stranger]: "mine" };
    const root = v3Folder(files);
    await expect(change(root, name, { type: "delete" })).rejects.toThrow(stranger.split("/").at(-1));
    expect(textsIn(root)).toEqual(files);
  });

  test("deleting a folder leaves nothing of it", async () => {
    const root = v3Folder({ ...three(), ...withExample("x", "/x", 1, "f/"), "f/.DS_Store": "" });
    await change(root, "f", { type: "delete" });
    expect(readdirSync(root)).toEqual(Object.keys(three()));
  });
});

describe.skipIf(process.platform === "win32")("links", () => {
  test.each([
    [".resources", "a", { type: "example", example: EXAMPLE }],
    [".resources", "a", { type: "rename", name: "z" }],
    [".resources", "a", { type: "delete" }],
    [".resources", "", { type: "rename", name: "Store" }],
    ["f", "f", { type: "add", item: newRequestItem("d") }],
    ["f", "a", { type: "move", folder: "f" }],
  ])("nothing is written through %s for %j, %j", async (link, name, fields) => {
    const outside = tempFolder({ "a.resources/examples/x.example.yaml": "$kind: http-example\n" });
    const before = textsIn(outside);
    const root = v3Folder(three(1, 2, 3));
    symlinkSync(outside, join(root, link));
    await expect(change(root, name, fields)).rejects.toThrow(/link/);
    expect([textsIn(outside), existsSync(join(root, A))]).toEqual([before, true]);
  });

  test("deleting a link leaves what it leads to", async () => {
    const outside = tempFolder(three());
    const root = v3Folder(three());
    symlinkSync(outside, join(root, "f"));
    await change(root, "f", { type: "delete" });
    expect([textsIn(outside), textsIn(root)]).toEqual([three(), three()]);
  });
});
