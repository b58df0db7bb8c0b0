import { posix, resolve, win32 } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { collectionFrom, TreeNode } from "../../../src/core/request/tree/node";
import { serverPath } from "../../../src/core/request/tree/server-path";
import {
  encodedRouteOf,
  encodedUri,
  environmentUri,
  explorerUri,
  nodeAt,
  nodeUris,
  parseUri,
} from "../../../src/core/request/tree/uri";

const FILE = resolve("/my api/My API.json");
const tail = (name) => name.split("/").at(-1).replaceAll("\u00a0", " ");

function treeOf(names) {
  const root = new TreeNode("collection", "My API");
  for (const name of names) {
    const folder = new TreeNode("folder", name, root);
    for (const inner of names) new TreeNode("request", inner, folder);
  }
  return collectionFrom(FILE, "", root);
}

test.each([
  ["Create a customer", "Create a customer"],
  [`a+b=c: (d)? #1 & "e" 'f' $g @test ::`, "a+b=c: (d)？ ＃1 & ″e″ ’f’ ＄g @test ::"],
  ["顧客を作成", "顧客を作成"],
  ["GET /a\\b 100%", "GET ∕a∖b 100％"],
  ["`ls` | q", "ˋlsˋ ∣ q"],
  [" two\nlines ", "two lines"],
  ["get a.zip", "get a․zip"],
  ["Version 1.2", "Version 1.2"],
  ["A sentence.", "A sentence."],
  ["..", "․."],
  ["zipfile:x", "zipfile꞉x"],
  ["", "(unnamed)"],
  ["x".repeat(5000), `${"x".repeat(120)}…`],
])("the title %j ends its buffer's name", (name, expected) => {
  expect(tail(nodeUris(FILE)(treeOf([name]).nodes[1]))).toBe(expected);
});

test("namesakes are numbered, whatever their case", () => {
  const { root } = treeOf(["a", "A", "a~2", "a/", "a∕"]);
  expect(root.children.map((node) => tail(nodeUris(FILE)(node)))).toEqual([
    "a",
    "A~2",
    "a~2~2",
    "a∕",
    "a∕~2",
  ]);
});

test("a name from before look-alikes stood for spaces and quotes still finds its own item", () => {
  const { root } = treeOf(["it's", "it’s", "a b", "A b"]);
  const found = ["it's", "it’s", "a b", "A b~2"].map((name) => nodeAt(root, `/${name}`).index);
  expect(found).toEqual([0, 1, 2, 3]);
  expect(tail(nodeUris(FILE)(root.children[0]))).toBe("it’s~2");
});

test("both spellings lead to the node and its scripts", () => {
  const piece = fc.constantFrom(
    ..."aA/\\%@:~2. +=\n\ud800",
    "@test",
    " (test)",
    "@collection",
    "::",
    "∕",
    ..."'’\u00a0#*{",
  );
  const name = fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join(""));
  fc.assert(
    fc.property(
      fc.array(name, { maxLength: 5 }),
      fc.constantFrom(undefined, "pre", "test"),
      (names, documentKind) => {
        const { root, nodes } = treeOf(names);
        for (const node of nodes)
          for (const uri of [
            nodeUris(FILE)(node, documentKind),
            encodedUri({ file: FILE, route: encodedRouteOf(node), documentKind }),
          ]) {
            const address = parseUri(uri);
            expect([address.file, address.documentKind]).toEqual([FILE, documentKind]);
            expect(nodeAt(root, address.route) === node, uri).toBe(true);
          }
      },
    ),
  );
});

test("environments and explorers are named too", () => {
  const [environment, explorer] = [environmentUri(FILE, "My staging"), explorerUri(FILE)];
  expect([tail(environment), parseUri(environment)]).toEqual([
    "My staging",
    { file: FILE, route: "", documentKind: "env" },
  ]);
  expect([tail(explorer), parseUri(explorer)]).toEqual(["My API.json", { file: FILE }]);
  expect(explorerUri("/my api/c.json", posix)).toBe("perseus:///my+api/c.json");
});

test("a name is read on Windows, with either slash", () => {
  const file = "C:\\a\\My API.json";
  expect(explorerUri(file, win32)).toBe("perseus://C:/a/My+API.json::@explorer/My\u00a0API.json");
  expect(parseUri("perseus://c:\\a\\My+API.json::@test\\F\\Log in (test)", win32)).toEqual({
    file,
    route: "/F/Log in",
    documentKind: "test",
  });
});

test.each(["localhost:8000", "[2001:db8::1]:80"])("the URI of %s has no internal folder", (name) => {
  const root = resolve("/my api");
  const file = serverPath(root, `http://${name}`);
  const uri = encodedUri({ file, route: "/Log" });
  expect(uri).not.toContain(".servers");
  expect(parseUri(uri).file).toBe(file);
  expect(parseUri(uri.replace("/my+api/", "/my+api/.servers/")).file).toBe(file);
});

test("a file that is named like a server stays a file", () => {
  const file = "/api/backup:1200";
  expect(parseUri(encodedUri({ file }, posix), posix).file).toBe(file);
});
