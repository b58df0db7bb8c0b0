import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { formatBody } from "../../../../src/core/assist/body-edits";
import { checkBodyText } from "../../../../src/core/assist/diagnostics";
import { OPEN_GATE } from "../../../../src/core/base/files/gate";
import { LocalOverlay } from "../../../../src/core/editor/overlay";
import { readCollection } from "../../../../src/core/formats/formats";
import { requestBlocksOf } from "../../../../src/core/formats/http/request-blocks";
import { convert } from "../../../../src/core/project/convert";
import { jobsUnder } from "../../../../src/core/request/tree/job";
import { tempFolder } from "../../../support/files";
import { readHttpJobs } from "../../../support/http-file";
import { applyLineEdits } from "../../../support/schemas";

const jobsIn = (text) => readHttpJobs(text, "/a.http", []);
const CHAT =
  'WEBSOCKET ws://h/chat\n\n===\n{"a": 1}\n\n=== // next\nping\n=== wait-for-server\n{\n  "b": 2\n}\n';

test("=== stands between messages", () => {
  expect(jobsIn(CHAT)[0].messages).toEqual([
    { text: '{"a": 1}', repliesToAwait: 0 },
    { text: "ping", repliesToAwait: 0 },
    { text: '{\n  "b": 2\n}', repliesToAwait: 1 },
  ]);
  expect(jobsIn("POST h\n\na\n===\nb")[0].messages).toBeUndefined();
});

test.each([
  ["WS ws://h/a", "WEBSOCKET", "ws://h/a"],
  ["WSS h/a", "WEBSOCKET", "wss://h/a"],
  ["WSS {{url}}", "WEBSOCKET", "{{url}}"],
  ["GRPC h:1/a.B/C", "GRPC", "h:1/a.B/C"],
  ["GRPC h:1 a.B/C", "GRPC", "h:1/a.B/C"],
  ["GRPC -plaintext {{host}} a.B.C", "GRPC", "{{host}}/a.B/C"],
])("%s", (line, method, url) => {
  const [{ request }] = jobsIn(`${line}\nX-A: 1\n{"a": 1}`);
  expect(request).toMatchObject({ method, url, headers: [{ key: "X-A" }], body: { text: '{"a": 1}' } });
});

test.each([
  ["proto < ./a.proto\n", "@schema ./a.proto"],
  ["proto < ./a.proto\n###\n", "@schema ./a.proto"],
  ["# @schema b.proto\nproto < ./a.proto\n", "@schema b.proto"],
  [
    "### Shared\n# @grpc-import-path ../p\n# @grpc-proto a.proto\n###\n# @grpc-plaintext\n",
    "@schema a.proto#import-path=../p",
  ],
])("%j names the schema", (above, description) => {
  const [job] = jobsIn(`${above}GRPC h/a.B/C\nContent-Type: application/json\n\n{}`);
  expect(job).toMatchObject({ request: { description, headers: [] }, notices: [] });
});

test.each(["  ", ""])(
  "the options of httpyac's loader, indented by %j, are named and fail no run",
  (indent) => {
    const [job] = jobsIn(
      `proto < ./a.proto\n${indent}keepCase: true\n${indent}includeDirs: ["p"]\n###\nGRPC h/a.B/C`,
    );
    expect(job).toMatchObject({ request: { description: "@schema ./a.proto" }, notRun: [] });
    expect(job.notices).toEqual([
      "Line 2: keepCase is ignored. Messages follow the proto3 JSON mapping.",
      "Line 3: includeDirs is ignored. Imports are looked for beside the .proto file, and in the folders above it.",
    ]);
  },
);

test("a file among several messages is refused, and not sent as its line", () => {
  expect(jobsIn("WS ws://h\n\na\n===\n< ./b.json")[0].unreadable.message).toContain('"< ./b.json" cannot be');
});

describe("the editor's check", () => {
  const problemIn = async (text) =>
    (await checkBodyText(requestBlocksOf(text)[0].requestBlock.parsed)).problem;

  test.each([CHAT, 'GRPC h/a.B/C\n{"a": 1}\n===\n{"a": {{b}}}\n'])("accepts %j", async (text) => {
    expect(await problemIn(text)).toBeUndefined();
  });

  test("finds a mistake in a later message", async () => {
    expect(await problemIn(CHAT.replace('"b": 2', '"b" 2'))).toMatchObject({ line: 9, from: 6 });
  });
});

test("formatting goes message by message", async () => {
  const { edits } = await formatBody(requestBlocksOf(CHAT)[0].requestBlock.parsed, "  ");
  expect(applyLineEdits(CHAT.split("\n"), edits).join("\n")).toBe(CHAT.replace('{"a": 1}', '{\n  "a": 1\n}'));
});

test("both go into a v2.1 collection with a warning, and come back whole", async () => {
  const text = `### Chat\n${CHAT}\n### Find\n# @schema a.proto\nGRPC h:1/a.B/C\nX-A: 1\n\n{"a": 1}\n`;
  const cwd = tempFolder({ "a.http": text });
  const into = (source, target) =>
    convert({ gate: OPEN_GATE, source: join(cwd, source), target: join(cwd, target), cwd });
  expect((await into("a.http", "b.json")).losses).toEqual([
    expect.stringMatching(/^Postman cannot send .*"Chat", "Find"/),
  ]);
  const { root } = readCollection(join(cwd, "b.json"));
  expect(jobsUnder([root], [])[0].messages).toEqual(jobsIn(CHAT)[0].messages);
  expect(new LocalOverlay().notices(root.children[1])).toEqual([
    expect.stringContaining("Postman cannot send"),
  ]);
  expect((await into("b.json", "c.http")).losses).toEqual([]);
  expect(readFileSync(join(cwd, "c.http"), "utf8")).toBe(text);
});
