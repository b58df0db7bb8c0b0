// Very long, very deep and misshapen input. Where work grows with the square of its size, a test here runs out of time.

import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { checkBodyText } from "../../src/core/assist/diagnostics";
import { readGraphqlSchema } from "../../src/core/assist/graphql/schema";
import { OPEN_GATE } from "../../src/core/base/files/gate";
import { importCurl } from "../../src/core/formats/curl/import";
import { readCollection } from "../../src/core/formats/formats";
import { splitBlocks } from "../../src/core/formats/http/blocks";
import { httpEnvironments } from "../../src/core/formats/http/environments/environments";
import { blockLayoutOf } from "../../src/core/formats/http/layout";
import { readBlock } from "../../src/core/formats/http/read";
import { readRequest } from "../../src/core/formats/postman-v3/fields/request";
import { JSON_CODE } from "../../src/core/request/bodies/json-code";
import { pick, pickIfPresent } from "../../src/core/request/chain/pick";
import { parseReference } from "../../src/core/request/chain/reference";
import { pickXml } from "../../src/core/request/chain/xml-path";
import { splitMessages } from "../../src/core/request/model/messages";
import { parseProto } from "../../src/core/request/proto/parse";
import { parse } from "../../src/core/request/text/parse";
import { tempFolder } from "../support/files";
import { assistantFor, marked } from "../support/graphql";
import { assisted, object } from "../support/schemas";

const BLANKS = " ".repeat(400_000);
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join("");
const nested = (depth, core) => "[".repeat(depth) + core + "]".repeat(depth);

describe("formatting JSON", () => {
  test.each([
    [60, "    "],
    [110, "  "],
    [210, "\t"],
  ])("of depth %i with %j changes white space only", (depth, indent) => {
    const text = nested(depth, "1");
    expect(JSON_CODE.format(text, indent)).toBe(JSON.stringify(JSON.parse(text), null, indent));
  });

  test("leaves alone what is too deep to indent", () => {
    expect(JSON_CODE.format(nested(50_000, "1"), "  ")).toBeUndefined();
  });
});

describe("a .http file", () => {
  test("may hold very many requests without ###, short and long", () => {
    const body = (i) => (i % 1000 === 0 ? "line\n".repeat(i / 20) : "");
    const blocks = splitBlocks(times(10_000, (i) => `# @name n${i}\nPOST http://h/${i}\n\n${body(i)}\n`));
    expect(blocks.map(({ directives }) => directives[0].value).join("")).toBe(times(10_000, (i) => `n${i}`));
  });

  test("may say a setting twice, and the last counts", () => {
    const [block] = splitBlocks("# @timeout 1\n# @timeout 2\n# @grpc-insecure\nGRPC -insecure h a.B/C");
    expect(readBlock(block).request.settings).toMatchObject([
      { key: "strictSSL", value: "false" },
      { key: "timeout", value: "2000" },
    ]);
  });

  test("is told of an auth type that is not a word", () => {
    expect(() => readBlock(splitBlocks("# @perseus auth \\ {}\nGET h")[0])).toThrow(
      "Cannot read this @perseus line",
    );
  });

  test("finds no request within a long script", () => {
    const script = `> {%\n${"\nGET http://h/in\n".repeat(500)}%}`;
    const blocks = splitBlocks(`GET http://h/a\n\n${script}\n\nGET http://h/b`);
    expect(blocks.map(({ handlers }) => handlers.length)).toEqual([1, 0]);
  });

  test("may have very many lines that could open a script", () => {
    expect(splitBlocks(`POST h\n\n${"{{\n".repeat(200_000)}`)).toMatchObject([{ handlers: [] }]);
  });

  test("may have long runs of blanks in its rows", () => {
    const { rows } = blockLayoutOf(["GET h", `  ?a${BLANKS}b = c`, `A:${BLANKS}b${BLANKS}c `]);
    expect(rows.map(({ content }) => content.replaceAll(BLANKS, "_"))).toEqual(["c", "b_c"]);
  });
});

test("a fault at the end of a body's line is marked within that line", async () => {
  const { problem } = await checkBodyText(parse("POST h\n[Body: xml]\n<a><\n/a>"));
  expect(problem).toMatchObject({ line: 2, from: 3, to: 4 });
});

test("a line that only starts as a separator is part of its message", () => {
  expect(splitMessages(`a\n===${BLANKS}b`)).toHaveLength(1);
});

test("PowerShell's backslashes are halved only before a quote, however many they are", () => {
  const run = "\\".repeat(100_000);
  const { request } = importCurl(`curl.exe h -H 'A: ${run}b${run}\\"'`);
  expect(request.headers[0].value).toBe(`${run}b${run.slice(50_000)}"`);
});

test("a long string that cmd never closes is named", () => {
  expect(() => importCurl(`curl.exe h -d "${'\\"a'.repeat(200_000)}`)).toThrow(/quote|closing/);
});

test("a .proto file of very deep blocks gets an error, and one of comments that never end is read", () => {
  expect(() => parseProto("a.proto", "message A {".repeat(100_000))).toThrow(/a\.proto.*deep/);
  expect(parseProto("a.proto", `message A {} ${"/* ".repeat(200_000)}`).descriptor.messageType).toHaveLength(
    1,
  );
});

describe("a reference", () => {
  test("finds the first match among very many elements, in the order of the document", () => {
    const text = `<r xmlns:n="u">${times(15_000, (i) => `<n:i id="${i}"/>`)}<z id="last"/></r>`;
    expect(pickXml(text, "//z/@id | //n:i[@id > 6]/@id")).toBe("7");
  });

  test.each(["//.".repeat(300), `a${"/a".repeat(9000)}`])(
    "of too many steps is refused (%#)",
    async (path) => {
      const recording = { status: "200 OK", response: { headers: [], body: "<a><b><c><d/></c></b></a>" } };
      const reference = parseReference(`r.response.body.${path}`);
      expect(pickIfPresent(recording, reference)).toBeUndefined();
      expect(() => pick(recording, reference)).toThrow("the path has too many steps");
    },
  );
});

describe("GraphQL", () => {
  test("checks a variable whose type is a list of lists at any depth", () => {
    const type = nested(60, "Int");
    const assistant = assistantFor(`type Query { sum(of: ${type}): Int }`);
    const markedIn = (value) =>
      marked(assistant, `query($a: ${type}) { sum(of: $a) }\n[Variables]\n{ "a": ${value} }`);
    expect(["1", "[1, [2]]", '["x"]'].map(markedIn)).toEqual([[], [], ['"x"']]);
  });

  test.each([
    ["a.graphql", `type Query { a: ${nested(50_000, "Int")} }`, "it is nested too deeply"],
    ["a.json", '{"__schema":{"types":[{"kind":"OBJECT","name":"A","interfaces":1}]}}', "of the wrong kind"],
    [
      "b.json",
      '{"__schema":{"types":[{"kind":"OBJECT","name":"A","fields":[{"name":"a","type":{"name":[{}]}}]}]}}',
      "of the wrong kind",
    ],
  ])("names what is wrong with %s", (source, text, cause) => {
    expect(() => readGraphqlSchema(text, source)).toThrow(cause);
  });
});

describe("a v1 collection", () => {
  const read = (fields) => {
    const requests = [{ id: "r", name: "Add", url: "h", method: "POST", ...fields }];
    return readCollection(
      join(tempFolder({ "c.json": { id: "c", name: "C", order: ["r"], requests } }), "c.json"),
    );
  };

  test("has no body for a mode that every object has a method for", () => {
    expect(read({ dataMode: "toString" }).nodes[1].read().request.body).toBeNull();
  });

  test("names the request that cannot be converted", () => {
    expect(() => read({ queryParams: [null] })).toThrow('a field of the request "Add" is of the wrong kind');
  });
});

test("a v3 call says that its methodDescriptor is not read, unless it names a .proto file", () => {
  const call = { $kind: "grpc-request", url: "h", methodPath: "a.B.C", methodDescriptor: "CgA=" };
  expect(readRequest(call).notices).toEqual([
    "The schema in its methodDescriptor is not read, so the server is asked for one. Name a .proto file with @schema.",
  ]);
  for (const more of [
    { schema: { source: "file", location: "a.proto" } },
    { description: "@schema a.proto" },
  ])
    expect(readRequest({ ...call, ...more }).notices).toBeUndefined();
});

test("a schema's limits count in quotes too", () => {
  const properties = { n: { type: "number", maximum: "1.5" }, s: { type: "string", minLength: "3" } };
  expect(assisted(object(properties), "json").check('{ "n": 2, "s": "a" }')).toEqual([
    expect.stringContaining("at most 1.5"),
    expect.stringContaining("at least 3 characters"),
  ]);
});

test("REST Client's settings in no known encoding are named, and not passed over", () => {
  const text =
    '{ "a": "Caf\xc3\xa9 d\xc3\xa9j\xc3\xa0 f\xc3\xbcr Zo\xc3\xab \xff", "rest-client.environmentVariables": { "dev": {} } }';
  const root = tempFolder({ ".vscode/settings.json": Buffer.from(text, "latin1") });
  const ref = httpEnvironments.nearest(root, root, OPEN_GATE, { name: "dev" });
  expect(httpEnvironments.exists(ref, OPEN_GATE)).toBe(true);
  expect(() => httpEnvironments.read(ref, OPEN_GATE)).toThrow(/settings\.json:1: .*UTF-8/);
});
