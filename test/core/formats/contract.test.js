// What every format must do. A new format adds one entry to SAMPLES.

import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { Gate, OPEN_GATE } from "../../../src/core/base/files/gate";
import { writeTogether } from "../../../src/core/base/files/write-together";
import { fileLineOf, uriOf } from "../../../src/core/editor/documents";
import {
  editCollection,
  environmentAt,
  FORMATS,
  formatOf,
  readCollection,
} from "../../../src/core/formats/formats";
import { serverFormat } from "../../../src/core/formats/openapi/format";
import { findCollections, findEnvironments } from "../../../src/core/project/discover";
import { showSource } from "../../../src/core/project/show";
import { row } from "../../../src/core/request/fields/rows";
import { newRequest } from "../../../src/core/request/model/request";
import { anchorOf, locate } from "../../../src/core/request/tree/anchor";
import { jobsUnder } from "../../../src/core/request/tree/job";
import { EMPTY_GROUP, requestsUnder } from "../../../src/core/request/tree/node";
import { serverPath } from "../../../src/core/request/tree/server-path";
import { nodeAt, parseUri } from "../../../src/core/request/tree/uri";
import { keepCopyIn } from "../../../src/core/schemas/finder/copy";
import { nodeOfUri } from "../../support/documents";
import { collection, environment, item, json, tempFolder } from "../../support/files";
import { notesApi } from "../../support/site";
import { requestYaml, SHOP } from "../../support/v3-files";

const LIST = { method: "GET", url: "http://shop.test/items?page=1" };
const ADD = { method: "POST", url: "http://shop.test/items" };
const stored = [item("List", LIST.url), item("Add", ADD.url, ADD)];
const version1 = (requests) => ({
  name: "Shop",
  order: Object.keys(requests),
  requests: Object.entries(requests).map(([id, fields]) => ({ id, name: id, ...fields })),
});
const blocks = `### List\nGET ${LIST.url}\n\n### Add\nPOST ${ADD.url}\n`;

/**
 * By the format's title:
 * - `files` make a project, with the collection at `path`; `headings` are those of its requests.
 * - `changed` are files to write over it. The last request survives that, if possible in a new place.
 * - Where the format has environments, the project has one named "dev", with `token` set to "t".
 * - `fresh` is a path to create, where the format can. A format with `edit` needs `create` too.
 */
const SAMPLES = {
  "Postman collection": {
    path: "shop.json",
    files: {
      "shop.json": collection(stored),
      "dev.postman_environment.json": environment("dev", { token: "t" }),
    },
    headings: [LIST, ADD],
    changed: { "shop.json": json(collection([item("New", "http://shop.test/new"), ...stored])) },
    fresh: "new.json",
  },
  "Postman v1 collection": {
    path: "shop.postman_collection.json",
    files: { "shop.postman_collection.json": version1({ list: LIST, add: ADD }) },
    headings: [LIST, ADD],
    changed: { "shop.postman_collection.json": version1({ first: ADD, list: LIST, add: ADD }) },
  },
  "Postman v3 folder": {
    path: SHOP,
    files: {
      [`${SHOP}/List.request.yaml`]: requestYaml(LIST.url, 'queryParams:\n  page: "1"\norder: 1000\n'),
      [`${SHOP}/Add.request.yaml`]: requestYaml(ADD.url, "order: 2000\n").replace("GET", "POST"),
      "postman/environments/dev.environment.yaml": "name: dev\nvalues:\n  - key: token\n    value: t\n",
    },
    headings: [LIST, ADD],
    changed: { [`${SHOP}/New.request.yaml`]: requestYaml("http://shop.test/new", "order: 500\n") },
    fresh: "new",
  },
  ".http file": {
    path: "shop.http",
    files: { "shop.http": blocks, "http-client.env.json": { dev: { token: "t" } } },
    headings: [LIST, ADD],
    changed: { "shop.http": `### New\nGET http://shop.test/new\n\n${blocks}` },
    fresh: "new.http",
  },
  "Swagger or OpenAPI description": {
    path: "openapi.yaml",
    files: { "openapi.yaml": "openapi: 3.1.0\npaths:\n  /items: { get: {}, post: {} }\n" },
    headings: ["GET", "POST"].map((method) => ({ method, url: "{{baseUrl}}/items" })),
    changed: {
      "openapi.yaml": "openapi: 3.1.0\npaths:\n  /new: { get: {} }\n  /items: { get: {}, post: {} }\n",
    },
  },
  "request file": {
    path: "list.perseus",
    files: { "list.perseus": `GET ${LIST.url}\n` },
    headings: [LIST],
    changed: { "list.perseus": `GET ${LIST.url}\nAccept: text/csv\n` },
  },
};

const BODY = { kind: "text", disabled: false, language: "json", text: '{"a": 1}' };
const toNewItem = (name, fields) => ({
  name,
  stored: { request: newRequest({ url: `http://shop.test/${name}`, ...fields }), inactiveBodies: [] },
});
const NEW_ITEM = {
  name: "Shop",
  children: [
    { name: "F", children: [toNewItem("a", { method: "PUT", headers: [row("X-A", "1")], body: BODY })] },
    toNewItem("b"),
    toNewItem("c"),
  ],
};

const outline = ({ children }) =>
  children.map((node) => (node.kind === "folder" ? `${node.name}(${outline(node)})` : node.name)).join(" ");
const named = ({ nodes }, name) => nodes.find((node) => node.parent && node.name === name);
const contentsOf = (root) =>
  readdirSync(root, { recursive: true })
    .filter((name) => statSync(join(root, name)).isFile())
    .map((name) => [name, readFileSync(join(root, name), "utf8")]);

const EXAMPLE = { name: "Found", status: 200, statusText: "OK", headers: [row("X-B", "2")], body: "yes" };
const GROUP = { ...EMPTY_GROUP, description: "Note", auth: { type: "bearer", params: [row("token", "t")] } };
const REQUEST = newRequest({ method: "POST", url: "http://shop.test/z", body: BODY });

/** The node to change, the change, the tree after it, and what else must hold of its subject. */
const CHANGES = [
  [
    "b",
    { type: "request", request: REQUEST, inactiveBodies: [] },
    "F(a) b c",
    (node) => [node.read().request, REQUEST],
  ],
  ["F", { type: "group", group: GROUP }, "F(a) b c", (node) => [node.group(), GROUP]],
  [
    "b",
    { type: "script", phase: "test", source: "f()" },
    "F(a) b c",
    (node) => [node.scripts("test"), ["f()"]],
  ],
  ["b", { type: "example", example: EXAMPLE }, "F(a) b c", (node) => [node.examples(), [EXAMPLE]]],
  ["b", { type: "add", item: toNewItem("n") }, "F(a) b n c", (node) => [node.name, "n"]],
  ["F", { type: "add", item: { name: "G", children: [] } }, "F(a G()) b c", (node) => [node.kind, "folder"]],
  ["b", { type: "rename", name: "r" }, "F(a) r c", (node) => [node.methodAndUrl().url, "http://shop.test/b"]],
  ["b", { type: "duplicate" }, /^F\(a\) b b.* c$/, (node) => [node.order, 4]],
  ["b", { type: "move", folder: "F" }, "F(a b) c", (node) => [node.parent.name, "F"]],
  ["b", { type: "reorder", offset: 1 }, "F(a) c b", (node) => [node.name, "b"]],
  ["F", { type: "delete" }, "b c"],
];

/** A server's description is not a file of the project, so it cannot have a sample there. */
const FILE_FORMATS = FORMATS.filter((format) => format !== serverFormat);

test.each(["http://localhost:8000/a.json", "https://a.zip/spec", "http://[2001:db8::1]/a.json"])(
  "the description at %s is read from its copy, has URIs that lead back, and refuses a change",
  (url) => {
    const root = tempFolder();
    const path = serverPath(root, url);
    const copy = { url, fullUrl: url, texts: new Map([[url, json(notesApi())]]) };
    const read = readCollection(
      path,
      new Gate({ allows: () => false, ...keepCopyIn(tempFolder(), copy).policy() }),
    );
    expect([formatOf(path), read.path]).toEqual([serverFormat, path]);
    expect(requestsUnder(read.root).map((node) => node.methodAndUrl())).toEqual([
      { method: "POST", url: "{{baseUrl}}/notes" },
    ]);
    for (const node of read.nodes) {
      const { file, route } = parseUri(uriOf(read, node));
      expect([file, nodeAt(read.root, route).order]).toEqual([path, node.order]);
    }
    expect(() => readCollection(path, OPEN_GATE)).toThrow("has no description of");
    expect(() => editCollection(path, () => [])).toThrow(":Perseus convert");
    expect(readdirSync(root)).toEqual([]);
  },
);

test("every format has a sample, and every sample a format", () => {
  expect(Object.keys(SAMPLES).sort()).toEqual(FILE_FORMATS.map(({ title }) => title).sort());
});

describe.each(FILE_FORMATS.map((format) => [format.title, format]))("%s", (title, format) => {
  const sample = SAMPLES[title];
  function project() {
    const root = tempFolder({ "package.json": { name: "app" }, "notes.txt": "GET /", ...sample.files });
    return { root, path: join(root, sample.path) };
  }
  async function created() {
    const path = join(tempFolder(), sample.fresh);
    writeTogether((await format.create(NEW_ITEM, path)).files);
    return path;
  }

  test("owns and discovers its sample, and nothing else", async () => {
    const { root, path } = project();
    expect(formatOf(path)).toBe(format);
    expect(format.owns(join(root, "notes.txt"))).toBe(false);
    expect(await findCollections(root, OPEN_GATE)).toEqual([path]);
  });

  test("reads a tree whose headings agree with its requests, and writes nothing", () => {
    const { root, path } = project();
    const before = contentsOf(root);
    const read = readCollection(path);
    expect([read.path, read.nodes[0], read.root.kind]).toEqual([path, read.root, "collection"]);
    expect(read.nodes.map(({ order }) => order)).toEqual([...read.nodes.keys()]);
    const requests = requestsUnder(read.root);
    expect(requests.map((node) => node.methodAndUrl())).toEqual(sample.headings);
    expect(requests.map((node) => node.read().request.method)).toEqual(
      sample.headings.map(({ method }) => method),
    );
    expect(readCollection(path).revision).toBe(read.revision);
    expect(contentsOf(root)).toEqual(before);
  });

  test("names a source that is missing", () => {
    expect(() => format.read(join(tempFolder(), sample.path), OPEN_GATE)).toThrow(
      sample.path.split("/").at(-1),
    );
  });

  test("gives each node a URI that leads back to it, and a line if Neovim edits the file", () => {
    const read = readCollection(project().path);
    for (const node of read.nodes) expect(nodeOfUri(uriOf(read, node)).node.order).toBe(node.order);
    for (const node of requestsUnder(read.root)) {
      const fileLine = fileLineOf(read, node);
      const line = fileLine && readFileSync(fileLine.file, "utf8").split("\n")[fileLine.line];
      expect(line).toEqual(
        format.opensAs === "file" ? expect.stringContaining(node.methodAndUrl().url) : undefined,
      );
    }
  });

  test("finds a request again after a change on disk", () => {
    const { root, path } = project();
    const before = readCollection(path);
    const anchor = anchorOf(before, requestsUnder(before.root).at(-1));
    for (const [name, content] of Object.entries(sample.changed)) {
      mkdirSync(dirname(join(root, name)), { recursive: true });
      writeFileSync(join(root, name), typeof content === "string" ? content : json(content));
    }
    const after = readCollection(path);
    expect(after.revision).not.toBe(before.revision);
    expect(locate(after, anchor).methodAndUrl()).toEqual(sample.headings.at(-1));
  });

  test("makes a job of each request, and shows each", () => {
    const { root, path } = project();
    const jobs = jobsUnder([readCollection(path).root], [root]);
    expect(jobs.map(({ request, folders }) => [request.method, folders])).toEqual(
      sample.headings.map(({ method }) => [method, [root]]),
    );
    for (const { method, url } of sample.headings)
      expect(showSource(path, OPEN_GATE)).toContain(`${method} ${url}`);
  });

  test("lists and reads the environments that it has", async () => {
    const { root, path } = project();
    const refs = await findEnvironments(dirname(path), root, OPEN_GATE);
    expect(refs.map((ref) => environmentAt(ref, OPEN_GATE))).toMatchObject(
      format.environments ? [{ name: "dev", rows: [{ key: "token", value: "t" }] }] : [],
    );
    for (const ref of refs)
      expect([format.environments.owns(ref), format.environments.exists(ref, OPEN_GATE)]).toEqual([
        true,
        true,
      ]);
  });

  if (format.create)
    test("reads what it creates", async () => {
      const path = await created();
      expect(formatOf(path)).toBe(format);
      const requests = requestsUnder(readCollection(path).root).map((node) => node.read().request);
      expect(requests.map(({ method, url }) => `${method} ${url}`)).toEqual(
        ["PUT a", "GET b", "GET c"].map((line) => line.replace(" ", " http://shop.test/")),
      );
      expect([requests[0].headers[0], requests[0].body]).toEqual([row("X-A", "1"), BODY]);
    });

  if (!format.edit) {
    test("refuses a change, and leaves its files alone", async () => {
      const { root, path } = project();
      const before = contentsOf(root);
      const edit = async () => editCollection(path, ({ nodes }) => [{ type: "delete", node: nodes[1] }]);
      await expect(edit()).rejects.toThrow(":Perseus convert");
      expect(contentsOf(root)).toEqual(before);
    });
    return;
  }

  test.each(CHANGES.map((each) => [each[1].type, ...each]))(
    "makes the change %s to %s",
    async (_type, name, change, tree, check) => {
      const path = await created();
      const { before, after, changedNode, nodeAfterEdit } = await editCollection(path, (read) => [
        { ...change, node: named(read, name), ...(change.folder && { folder: named(read, change.folder) }) },
      ]);
      for (const { root } of [after, readCollection(path)])
        expect(outline(root)).toEqual(typeof tree === "string" ? tree : expect.stringMatching(tree));
      expect(nodeAfterEdit(named(before, "c"))).toBe(named(after, "c"));
      if (!check) return expect(nodeAfterEdit(named(before, "a"))).toBeUndefined();
      const [actual, wanted] = check(changedNode);
      expect({ actual }).toMatchObject({ actual: wanted });
    },
  );

  test("refuses to delete the collection, or to move a folder into itself", async () => {
    const path = await created();
    const into = (read) => [{ type: "move", node: named(read, "F"), folder: named(read, "F") }];
    await expect(editCollection(path, ({ root }) => [{ type: "delete", node: root }])).rejects.toThrow(
      "itself",
    );
    await expect(editCollection(path, into)).rejects.toThrow("outside itself");
    expect(outline(readCollection(path).root)).toBe("F(a) b c");
  });
});
