import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { OPEN_GATE } from "../../../../src/core/base/files/gate";
import { readCollection } from "../../../../src/core/formats/formats";
import { convert } from "../../../../src/core/project/convert";
import { parseStrictly } from "../../../../src/core/request/text/parse";
import { renderRequest } from "../../../../src/core/request/text/render";
import { tempFolder } from "../../../support/files";
import { change, DEFINITION, named, requestFile, textsIn, v3Folder } from "../../../support/v3-changes";

const MESSAGES = ".resources/Chat.resources/messages";
const message = (content, type, order) =>
  `$kind: websocket-message\ncontent: ${content}\ncontentType: ${type}\norder: ${order}\n`;
const FILES = {
  "Chat.request.yaml": `$kind: websocket-request\nurl: ws://h/chat\nheaders:\n  X-A: b\nmessages: ./${MESSAGES}\n`,
  [`${MESSAGES}/Join.message.yaml`]: message(`'{"op":"join"}'`, "json", 1000),
  [`${MESSAGES}/Bye.message.yaml`]: message("bye", "text", 2000),
  "Find.request.yaml": `$kind: grpc-request
url: h:50051
methodPath: shop.Store.Find
message:
  content: '{"id": 7}'
metadata:
  - key: x-team
    value: blue
auth:
  type: bearer
  credentials:
    token: t
schema:
  source: file
  location: ../../../shop.proto
scripts:
  - type: beforeInvoke
    code: before()
settings:
  secureConnection: true
`,
  "Plain.request.yaml": requestFile("h/a"),
};

const nodeOf = (root, name) => named(readCollection(root), name);
const textOf = (root, name) => renderRequest(nodeOf(root, name).read().request);

/** Saves an edit of a request's text, and gives the files that differ. One that is gone is null. */
async function edit(name, from, to, files = FILES) {
  const root = v3Folder(files);
  const { request } = parseStrictly(textOf(root, name).replace(from, to));
  const { changedNode } = await change(root, name, { type: "request", request, inactiveBodies: [] });
  expect(changedNode.read().request).toEqual(request);
  const now = textsIn(root);
  const paths = Object.keys({ ...files, ...now }).filter((path) => now[path] !== files[path]);
  return Object.fromEntries(paths.map((path) => [path, now[path] ?? null]));
}

test.each(["Chat", "Find"])("%s saves without a changed byte", async (name) => {
  expect(await edit(name, "", "")).toEqual({});
});

describe("a websocket-request", () => {
  test("has its saved messages as its body, and follows their files", () => {
    const root = v3Folder(FILES);
    expect(textOf(root, "Chat")).toContain('[Body: json]\n{"op":"join"}\n===\nbye');
    const { revision } = readCollection(root);
    writeFileSync(join(root, MESSAGES, "Bye.message.yaml"), message("later", "text", 2000));
    expect(textOf(root, "Chat")).toContain("===\nlater");
    expect(readCollection(root).revision).not.toBe(revision);
  });

  test("changes only the file of the message that is edited, removed or added", async () => {
    const bye = `${MESSAGES}/Bye.message.yaml`;
    expect(await edit("Chat", "bye", "ciao")).toEqual({ [bye]: message("ciao", "text", 2000) });
    expect(await edit("Chat", "\n===\nbye", "")).toEqual({ [bye]: null });
    expect(await edit("Chat", "bye", "bye\n===\nmore")).toEqual({
      [`${MESSAGES}/Message 3.message.yaml`]: message("more", "text", 3000),
    });
    expect(Object.keys(await edit("Chat", "bye", "hi\n===\nbye"))).toHaveLength(2);
  });

  test("keeps a binary message, and says that it is not sent", async () => {
    const files = { ...FILES, [`${MESSAGES}/Raw.message.yaml`]: message("AAEC", "base64", 3000) };
    expect(nodeOf(v3Folder(files), "Chat").read().notRun).toEqual([expect.stringContaining("is binary")]);
    expect(Object.keys(await edit("Chat", "bye", "ciao", files))).toHaveLength(1);
  });

  test("inherits no auth, as in Postman", async () => {
    const files = { ...FILES, [DEFINITION]: "$kind: collection\nauth:\n  type: bearer\n" };
    expect(textOf(v3Folder(files), "Chat")).toContain("[Auth: none]");
    expect(await edit("Chat", "", "", files)).toEqual({});
  });

  test("refuses what Postman would drop", async () => {
    await expect(edit("Chat", "===", "=== wait-for-server")).rejects.toThrow("cannot hold wait-for-server");
    const script = change(v3Folder(FILES), "Chat", { type: "script", phase: "test", source: "1" });
    await expect(script).rejects.toThrow("cannot hold scripts");
  });
});

describe("a grpc-request", () => {
  test("opens whole", () => {
    const node = nodeOf(v3Folder(FILES), "Find");
    expect(node.scripts("prerequest")).toEqual(["before()"]);
    expect(node.read().request).toMatchObject({
      description: "@schema shop.proto",
      method: "GRPC",
      url: "grpcs://h:50051/shop.Store/Find",
      headers: [{ key: "x-team", value: "blue" }],
      auth: { type: "bearer" },
      settings: [],
      captures: [],
      asserts: [],
      body: { language: "json", text: '{"id": 7}' },
    });
  });

  test.each([
    ["/Find", "/List", "Store.Find", "Store.List"],
    ["h:50051", "i:1", "h:50051", "i:1"],
    ["grpcs://", "", "settings:\n  secureConnection: true\n", ""],
    ["blue", "red", "blue", "red"],
    ["7}", "8}", "7}", "8}"],
    ["shop.proto", "api/b.proto", "shop.proto", "api/b.proto"],
  ])("%s to %j is a small change", async (from, to, stored, written) => {
    const path = "Find.request.yaml";
    expect(await edit("Find", from, to)).toEqual({ [path]: FILES[path].replace(stored, written) });
  });

  test("keeps its .proto when it is moved", async () => {
    const root = v3Folder({ ...FILES, "In/a.request.yaml": requestFile("h"), "../../../shop.proto": "" });
    await change(root, "Find", { type: "move", folder: "In" });
    expect(textsIn(root)["In/Find.request.yaml"]).toContain("location: ../../../../shop.proto");
  });
});

test("the kind follows the method", async () => {
  expect(await edit("Plain", "GET h/a", "GRPC h/a.B/C")).toEqual({
    "Plain.request.yaml": "$kind: grpc-request\nurl: h\nmethodPath: a.B/C\n",
  });
  expect(await edit("Plain", "GET", "WEBSOCKET")).toEqual({
    "Plain.request.yaml": "$kind: websocket-request\nurl: h/a\n",
  });
  const { "Find.request.yaml": find } = await edit("Find", "GRPC grpcs", "POST https");
  expect(find).toMatch(/^\$kind: http-request\n.*method: POST\nheaders:.*type: beforeRequest/s);
  expect(find).not.toMatch(/metadata|methodPath|secureConnection/);
  expect(await edit("Chat", "WEBSOCKET ws", "POST http")).toEqual({
    "Chat.request.yaml": expect.not.stringContaining("messages"),
    [`${MESSAGES}/Join.message.yaml`]: null,
    [`${MESSAGES}/Bye.message.yaml`]: null,
  });
});

test("both convert to a .http file and back", async () => {
  const [root, cwd] = [v3Folder(FILES), tempFolder()];
  await convert({ gate: OPEN_GATE, source: root, target: join(cwd, "a.http"), cwd });
  await convert({ gate: OPEN_GATE, source: join(cwd, "a.http"), target: join(cwd, "back"), cwd });
  expect(textOf(join(cwd, "back"), "Chat")).toBe(textOf(root, "Chat"));
  expect(textsIn(join(cwd, "back"))["Find.request.yaml"]).toMatch(
    /^\$kind: grpc-request\nurl: h:50051\nmethodPath: shop.Store\/Find\n.*shop.proto.*secureConnection: true/s,
  );
});

test("a conversion leaves out wait-for-server, and names the request", async () => {
  const cwd = tempFolder();
  const [source, target] = [join(cwd, "a.http"), join(cwd, "back")];
  writeFileSync(source, "### Chat\nWEBSOCKET ws://h/chat\n\njoin\n=== wait-for-server\nbye\n");
  const result = await convert({ gate: OPEN_GATE, source, target, cwd });
  expect(JSON.stringify(result)).toMatch(/Left out wait-for-server[^"]*"Chat/);
  expect(textOf(target, "Chat")).toContain("join\n===\nbye");
});
