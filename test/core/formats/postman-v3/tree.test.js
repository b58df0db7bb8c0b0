import { mkdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { describe, expect, test } from "vitest";
import { OPEN_GATE } from "../../../../src/core/base/files/gate";
import { baseFoldersOf, formatOf, readCollection, readForNode } from "../../../../src/core/formats/formats";
import { postmanV3Format as format } from "../../../../src/core/formats/postman-v3/format";
import { findCollections } from "../../../../src/core/project/discover";
import { anchorOf, locate } from "../../../../src/core/request/tree/anchor";
import { inheritanceOf } from "../../../../src/core/request/tree/inheritance";
import { jobOf, jobsUnder } from "../../../../src/core/request/tree/job";
import { collection, json, tempFolder } from "../../../support/files";
import { DEFINITION, requestYaml, SHOP, v3Project } from "../../../support/v3-files";

const outline = ({ children }) =>
  children.map((node) => (node.kind === "folder" ? `${node.name}(${outline(node)})` : node.name)).join(" ");
const named = ({ nodes }, name) => nodes.find((node) => node.parent && node.name === name);
const failuresIn = (path) =>
  jobsUnder([readCollection(path).root], []).map(({ name, unreadable }) => [name, unreadable?.message]);
const ordered = (order) => requestYaml("/", `order: ${order}\n`);
const BEARER = "$kind: collection\nauth:\n  type: bearer\n  credentials:\n    token: t\n";

describe("paths", () => {
  test("a folder is its own, and so is a name for a new one, but no file of another kind", () => {
    const root = tempFolder({ plain: json(collection([])), "api.json/a.request.yaml": requestYaml("/") });
    const isOurs = (name) => formatOf(join(root, name)) === format;
    const ours = ["api.json", "new", "new.dev/", "api-1.2", "postman/collections/a.dev", "a.request.yaml"];
    expect(ours.filter((name) => !isOurs(name))).toEqual([]);
    const others = ["plain", "new.json", "new.http", "new.txt", "postman/collections/a.json"];
    expect(others.filter(isOurs)).toEqual([]);
  });

  test("a slash, a subfolder and a file all lead to the one collection", () => {
    const { path } = v3Project({ "F/a.request.yaml": requestYaml("/") });
    for (const end of ["/", "/F", "/F/a.request.yaml"]) expect(readCollection(path + end).path).toBe(path);
    expect(["/", "/F/", "/F/a.request.yaml"].map((end) => format.locate(path + end).node.name)).toEqual([
      "Shop",
      "F",
      "a",
    ]);
    expect(() => format.locate(`${path}/b.request.yaml`)).toThrow("no such request");
  });

  test("collections are found at any depth, and their folders are not", async () => {
    const root = tempFolder({
      "svc/postman/collections/A/F/a.request.yaml": "",
      [`svc/postman/collections/A/F/${DEFINITION}`]: "",
      "svc/postman/collections/A b/a.request.yaml": "",
      [`tests/B/${DEFINITION}`]: "",
      [`tests/B/gap/G/${DEFINITION}`]: "",
      "tests/B/gap/G/a.request.yaml": "",
      "loose/a.request.yaml": "",
    });
    expect((await findCollections(root, OPEN_GATE)).map((path) => relative(root, path)).sort()).toEqual(
      ["svc/postman/collections/A", "svc/postman/collections/A b", "tests/B"].map((path) => join(path)),
    );
    expect(outline(readCollection(join(root, "loose")).root)).toBe("a");
  });

  test("a collection that holds nothing but its definition is found without git", async () => {
    const { root, path } = v3Project({ [DEFINITION]: "$kind: collection\n" });
    expect(await findCollections(root, OPEN_GATE)).toEqual([path]);
  });

  test("a folder of several collections, or of none, is refused", () => {
    const { root } = v3Project({ "a.request.yaml": requestYaml("/") }, { "docs/a.txt": "" });
    for (const name of [".", "postman", "postman/collections"])
      expect(() => readCollection(join(root, name))).toThrow("name one of those in");
    expect(() => readCollection(join(root, "docs"))).toThrow("no *.request.yaml");
    const loose = tempFolder({ [`A/${DEFINITION}`]: "variables:\n  a: b\n", "a.request.yaml": "" });
    expect(() => readCollection(loose)).toThrow(join(loose, "A"));
  });

  test("relative paths start in the workspace, then in the collection", () => {
    const { root, path } = v3Project({ "F/a.request.yaml": requestYaml("/") });
    expect(baseFoldersOf(join(path, "F/a.request.yaml"))).toEqual([root, path]);
  });
});

describe("the tree", () => {
  test("goes by order, then by name, and names come from stems", () => {
    const { path } = v3Project({
      "a.request.yaml": requestYaml("/"),
      "b.request.yaml": ordered("9007199254740993"),
      "c.request.yaml": ordered("9007199254740992"),
      "d x.request.yaml": ordered(1000),
      "D.request.yaml": ordered(1000),
      "e-f.request.yaml": requestYaml("/", "name: e/f\norder: 200.5\n"),
      "g.request.yaml": requestYaml("/", "name: 1.10\norder: -1\n"),
      [`H/${DEFINITION}`]: "name: H:1\norder: 500\n",
      ".well-known/i.request.yaml": requestYaml("/"),
      "._a.request.yaml": "\0\0\0\0",
      ".resources/z.request.yaml": requestYaml("/"),
      "notes.md": "",
    });
    expect(outline(readCollection(path).root)).toBe("1.10 e/f H:1() D d x c b .well-known(i) a");
  });

  test("a broken file keeps its name and place, and fails alone", () => {
    const { path } = v3Project({
      "a.request.yaml": ordered(2),
      "b.request.yaml": "name: b/1\norder: 1\nheaders:\n  a: 1\n b: 2\n",
      "c.request.yaml": "",
      "d.request.yaml": "$kind: mqtt-request\nurl: mqtt://broker.test\n",
    });
    const read = readCollection(path);
    expect(named(read, "b/1").readError()).toMatchObject({ file: join(path, "b.request.yaml"), line: 4 });
    expect(named(read, "d").methodAndUrl()).toEqual({ method: "MQTT", url: "mqtt://broker.test" });
    expect(failuresIn(path)).toEqual([
      ["b/1", expect.stringContaining("b.request.yaml:5:")],
      ["a", undefined],
      ["c", expect.stringContaining("c.request.yaml:1: the file is empty")],
      ["d", expect.stringMatching(/d\.request\.yaml:1: .*mqtt/i)],
    ]);
  });

  test.each(["auth\u00a0", "ａｕｔｈ", "\u200bauth"])("the field %j is not passed over as unknown", (key) => {
    const { path } = v3Project({ [DEFINITION]: BEARER.replace("auth", key) });
    expect(readCollection(path).root.readError()).toMatchObject({
      line: 1,
      message: expect.stringContaining('"auth"'),
    });
  });

  test("an auth type in wide letters is still that type", () => {
    const { path } = v3Project({ [DEFINITION]: BEARER.replace("bearer", "ｂｅａｒｅｒ") });
    expect(readCollection(path).root.group().auth.type).toBe("bearer");
  });

  test("under a broken definition requests open, but are not sent", () => {
    const { path } = v3Project({
      [`F/${DEFINITION}`]: "auth: [\n",
      "F/G/a.request.yaml": requestYaml("/a"),
      "b.request.yaml": requestYaml("/b"),
    });
    const node = named(readCollection(path), "a");
    expect(node.read().request.url).toBe("/a");
    expect(inheritanceOf(node).readError.file).toBe(join(path, "F", DEFINITION));
    expect(() => jobOf(node, [])).toThrow("definition.yaml");
    expect(failuresIn(path)).toEqual([
      ["b", undefined],
      ["a", expect.stringContaining("Not sent")],
    ]);
  });

  test.skipIf(process.platform === "win32")("links are followed only within it, and never round", () => {
    const { root, path } = v3Project(
      { "F/a.request.yaml": requestYaml("/a"), "G/b.request.yaml": requestYaml("/b") },
      { "out/x.request.yaml": requestYaml("/secret"), [`out/${DEFINITION}`]: BEARER },
    );
    const link = (target, name) => symlinkSync(join(root, target), join(path, name));
    link(SHOP, "F/loop");
    link(`${SHOP}/G`, "F/toG");
    link(`${SHOP}/F`, "G/toF");
    link("out", "out");
    link("out/x.request.yaml", "x.request.yaml");
    link("nowhere", "y.request.yaml");
    expect(outline(readCollection(path).root)).toBe("F(a toG(b)) G(b toF(a)) out() x y");
    expect(failuresIn(path).slice(4)).toEqual([
      ["out", expect.stringContaining("link out of the collection")],
      ["x", expect.stringContaining("link out of the collection")],
      ["y", expect.stringContaining("no such file")],
    ]);
    writeFileSync(join(root, "nowhere"), requestYaml("/secret"));
    expect(failuresIn(path).at(-1)).toEqual(["y", expect.stringContaining("link out of the collection")]);
    link("out/.resources", ".resources");
    expect(readCollection(path).root.readError().message).toContain("link out of the collection");
  });

  test("a folder has other scripts for GraphQL, and one that cannot run fails a run", () => {
    const script = (type) => `  - type: ${type}\n    code: // ${type}\n`;
    const { path } = v3Project({
      [DEFINITION]: `scripts:\n${["http:beforeRequest", "graphql:beforeQuery", "http:test"].map(script).join("")}`,
      "a.request.yaml": requestYaml("/a"),
      "b.request.yaml": "$kind: graphql-request\nurl: /b\nquery: '{ a }'\n",
    });
    const jobs = jobsUnder([readCollection(path).root], []);
    expect(jobs.map(({ inheritance }) => inheritance.scripts.map(({ source }) => source))).toEqual([
      ["// http:beforeRequest"],
      ["// graphql:beforeQuery"],
    ]);
    expect(jobs[0].notRun).toEqual([expect.stringContaining('"http:test"')]);
  });

  test("examples come in their order, and a broken one is named", () => {
    const folder = ".resources/a.resources/examples";
    const example = (order) => `$kind: http-example\nresponse:\n  statusCode: 200\norder: ${order}\n`;
    const { path } = v3Project({
      "a.request.yaml": requestYaml("/a"),
      [`${folder}/x.example.yaml`]: example(2),
      [`${folder}/y.example.yaml`]: example(1),
      [`${folder}/z.example.yaml`]: "[",
    });
    const node = named(readCollection(path), "a");
    expect(node.examples().map(({ name }) => name)).toEqual(["y", "x"]);
    expect(node.conversionLosses()).toEqual(["the unreadable z.example.yaml"]);
  });

  test("unsaved text stands in for a file, which need not exist, and is not kept", () => {
    const { path } = v3Project({ [DEFINITION]: BEARER, "F/a.request.yaml": requestYaml("/a") });
    const { revision } = readCollection(path);
    for (const name of ["F/a.request.yaml", "F/new.request.yaml"]) {
      const { request, inheritance } = jobOf(format.locate(join(path, name), requestYaml("/typed")).node, []);
      expect([request.url, inheritance.auth.auth.type]).toEqual(["/typed", "bearer"]);
    }
    expect(readCollection(path).revision).toBe(revision);
  });
});

describe("changes on disk", () => {
  const files = { "F/a.request.yaml": requestYaml("/a"), "G/b.request.yaml": requestYaml("/b") };
  const around = (path) => readForNode(path, OPEN_GATE, (read) => named(read, "a"));

  test("work on one request checks its lineage at once, and leaves the rest to a full read", () => {
    const { path } = v3Project(files);
    const first = readCollection(path);
    writeFileSync(join(path, "G/b.request.yaml"), requestYaml("/B"));
    expect(around(path)).toBe(first);
    expect(named(readCollection(path), "b").methodAndUrl().url).toBe("/B");
    for (const url of ["/1", "/2", "/3"]) {
      writeFileSync(join(path, "F/a.request.yaml"), requestYaml(url));
      expect(named(around(path), "a").methodAndUrl().url).toBe(url);
    }
    mkdirSync(join(path, ".resources"));
    writeFileSync(join(path, DEFINITION), BEARER);
    expect(inheritanceOf(named(around(path), "a")).auth.auth.type).toBe("bearer");
    rmSync(join(path, "F"), { recursive: true });
    expect(outline(around(path).root)).toBe("G(b)");
  });

  test("a file that is written again as it was leaves the revision alone", () => {
    const { path } = v3Project(files);
    const first = readCollection(path);
    writeFileSync(join(path, "F/a.request.yaml"), readFileSync(join(path, "F/a.request.yaml")));
    expect(readCollection(path)).toBe(first);
  });

  test.each([
    ["moved and renumbered", "G/a.request.yaml", requestYaml("/a", "order: 7\n")],
    [
      "renamed",
      "F/z.request.yaml",
      requestYaml("/a", "name: z/1\nexamples: ./.resources/z.resources/examples\n"),
    ],
    ["edited", "F/a.request.yaml", requestYaml("/a", "headers:\n  A: b\n")],
    ["broken", "F/a.request.yaml", "url: [\n"],
  ])("an anchor finds a request that was %s", (_how, name, text) => {
    const { path } = v3Project(files);
    const before = readCollection(path);
    const anchor = anchorOf(before, named(before, "a"));
    renameSync(join(path, "F/a.request.yaml"), join(path, name));
    writeFileSync(join(path, name), text);
    const find = (read) => locate(read, anchor);
    expect(find(readForNode(path, OPEN_GATE, find)).ownFile()).toBe(join(path, name));
  });
});
