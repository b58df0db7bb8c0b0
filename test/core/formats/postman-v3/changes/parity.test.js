import { join, relative } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { filesAndLinksUnder } from "../../../../../src/core/base/files/file-tree";
import { OPEN_GATE } from "../../../../../src/core/base/files/gate";
import { caseFoldedName } from "../../../../../src/core/base/files/portable-name";
import { editCollection, readCollection } from "../../../../../src/core/formats/formats";
import { convert } from "../../../../../src/core/project/convert";
import { EMPTY_GROUP, pathFromRoot } from "../../../../../src/core/request/tree/node";
import { tempFolder } from "../../../../support/files";
import { SLOW_MS } from "../../../../support/limits";
import { EXAMPLE, newRequestItem, v3Folder, withExample } from "../../../../support/v3-changes";

const NAMES = ["a", "A", "a-1", "b", "z", "é", "e\u0301", "x/y", "x-y", "..", "a.request.yaml", "no", "1.10"];
const TYPES = [
  "request",
  "script",
  "example",
  "add",
  "folder",
  "rename",
  "duplicate",
  "move",
  "reorder",
  "delete",
];

const step = fc.record({
  type: fc.constantFrom(...TYPES),
  pick: fc.nat(),
  other: fc.nat(),
  name: fc.constantFrom(...NAMES),
  offset: fc.integer({ min: -3, max: 3 }),
});

function changesFor({ nodes }, { type, pick, other, name, offset }) {
  const node = nodes[pick % nodes.length];
  const isRequest = node.kind === "request";
  if (type === "add")
    return [{ type, node, item: { ...newRequestItem(name, `/${other}`), examples: [EXAMPLE] } }];
  if (type === "folder")
    return [{ type: "add", node, item: { name, children: [newRequestItem("a"), newRequestItem(name)] } }];
  if (type === "script") return [{ type, node, phase: "test", source: `check(${other});` }];
  if (type === "request" || type === "example") {
    if (!isRequest) return [{ type: "group", node, group: { ...EMPTY_GROUP, description: name } }];
    const request = { ...node.read().request, url: `/${other}` };
    return [{ type, node, request, inactiveBodies: [], example: { ...EXAMPLE, name } }];
  }
  if (!node.parent) return [{ type: "rename", node, name }];
  const folders = nodes.filter((each) => each.kind !== "request" && !pathFromRoot(each).includes(node));
  return [{ type, node, name, offset, folder: folders[other % folders.length] }];
}

function outline(node) {
  return {
    name: node.name,
    script: node.script("test"),
    text: node.kind === "request" ? node.read().request.url : node.group().description,
    examples: node.examples().map(({ name, body }) => [name, body]),
    children: node.children.map(outline),
  };
}

async function outcome(path, given) {
  const { before, after, changedNode, nodeAfterEdit } = await editCollection(path, (now) =>
    changesFor(now, given),
  );
  expect(readCollection(path).revision).toBe(after.revision);
  return {
    tree: outline(after.root),
    subject: changedNode?.order,
    fates: before.nodes.map((node) => nodeAfterEdit(node)?.order),
  };
}

test("random changes give the tree that they give in a v2.1 file", { timeout: SLOW_MS }, async () => {
  const order = fc.constantFrom(undefined, 0, 1, 1000, 1000, "1763456789012345");
  const orders = fc.array(order, { minLength: 5, maxLength: 5 });
  await fc.assert(
    fc.asyncProperty(orders, fc.array(step, { minLength: 4, maxLength: 10 }), async (given, steps) => {
      const files = given.map((each, i) => withExample("abcab"[i], `/${i}`, each, i > 2 ? "f/" : ""));
      const root = v3Folder(Object.assign({}, ...files));
      const json = join(tempFolder(), "shop.json");
      await convert({ gate: OPEN_GATE, source: root, target: json, cwd: root });
      for (const each of steps) expect(await outcome(root, each)).toEqual(await outcome(json, each));

      const paths = filesAndLinksUnder(root).map((path) => caseFoldedName(relative(root, path)));
      const examples = readCollection(root).nodes.flatMap((node) => node.examples());
      expect(new Set(paths).size).toBe(paths.length);
      expect(paths.filter((path) => !/(\.REQUEST|DEFINITION)\.YAML$/.test(path))).toHaveLength(
        examples.length,
      );
    }),
    { numRuns: Number(process.env.PERSEUS_RUNS ?? 25), endOnFailure: true },
  );
});
