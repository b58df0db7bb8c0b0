import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { openApiAssistant } from "../../../../src/core/assist/openapi/assistant";
import { PerseusError } from "../../../../src/core/base/errors";
import { parseStructured } from "../../../../src/core/base/structured/file";
import { rootOf } from "../../../../src/core/base/structured/located";
import { apiOf } from "../../../../src/core/formats/openapi/model/api";
import { buildTree } from "../../../../src/core/formats/openapi/tree";
import { parse } from "../../../../src/core/request/text/parse";
import { renderRequest } from "../../../../src/core/request/text/render";
import { requestsUnder } from "../../../../src/core/request/tree/node";
import { description, OLD, PETS } from "../../../support/descriptions";

function located(value) {
  return rootOf(parseStructured(JSON.stringify(value), "/api.json"), (source) => {
    throw new PerseusError("file", `Cannot read ${source}.`);
  });
}

function assistantFor(value = PETS, { variables = {}, ...context } = {}) {
  const expand = (text) => text.replace(/\{\{(\w+)\}\}/g, (typed, name) => variables[name] ?? typed);
  return openApiAssistant(located(value), { expand, isExplicit: true, ...context });
}

/** The text without its bar, and where that was. */
function at(text) {
  const before = text.slice(0, text.indexOf("|")).split("\n");
  return [parse(text.replace("|", "")), { line: before.length - 1, column: before.at(-1).length }];
}

function marks(text, assistant = assistantFor()) {
  const parsed = parse(text);
  return assistant
    .check(parsed)
    .map(({ line, from, to, message }) => [parsed.lines[line].slice(from, to), message]);
}

function applied(text, edits) {
  const lines = text.split("\n");
  for (const edit of edits.toReversed()) lines.splice(edit.start, edit.end - edit.start, ...edit.lines);
  return lines.join("\n");
}

describe("matching", () => {
  const paths = [
    "/",
    "/pets",
    "/pets/{id}",
    "/pets/mine",
    "/pets/{id}.json",
    "/users/{id}",
    "/v2/toys",
    "/jobs?kind=a",
    "/jobs?kind=b",
    "/files#up",
  ];
  const api = description(Object.fromEntries(paths.map((path) => [path, { get: {} }])));

  test.each([
    ["https://h:1/any/base/pets/", "/pets"],
    ["h", "/"],
    ["{{unknown}}/pets/7", "/pets/{id}"],
    ["{{base}}/:id", "/pets/{id}"],
    ["h/pets/{{id}}", "/pets/{id}"],
    ["h/pets/{{empty}}", "/pets/{id}"],
    ["h/pets/pets", "/pets/{id}"],
    ["h/pets/mine#top", "/pets/mine"],
    ["h/pets/{{id}}.json", "/pets/{id}.json"],
    ["{{unknown}}/toys", "/v2/toys"],
    ["h/toys", undefined],
    ["h/users/7/pets", undefined],
    ["h/jobs?kind=b", "/jobs?kind=b"],
    ["h/files", "/files#up"],
  ])("%s is %s", (url, path) => {
    const assistant = assistantFor(api, { variables: { base: "http://h/x/pets", empty: "" } });
    expect(assistant.matchedOperation(parse(`GET ${url}`))).toBe(path && `GET ${path}`);
  });
});

describe("checks", () => {
  test.each([
    ["GET h/pets", "h/pets", 'The required query parameter "limit" is missing.'],
    ["GET h/pets\n[Query]\n# limit=1", "limit", "is disabled"],
    ["GET h/pets?status=new&limit=ten#top", "ten", "limit: Expected an integer"],
    ["GET h/pets?limit=1&status=new,old", "new,old", '"new" or "sold"'],
    ["GET h/pets?limit=1\n[Query]\nfilter[age]=x", "x", "Expected an integer"],
    ["GET h/pets?limit=1&staus=new", "staus", 'Did you mean "status"?'],
    ["GET h/pets/rex", "rex", "id: Expected an integer"],
    ["GET h/reports/last.csv", "last", "year: Expected an integer"],
    ["GET h/pets/:pet\n[Path]\npet=rex", "rex", "Expected an integer"],
    ["GET h/pets/:id", ":id", "has no value"],
    ["DELETE h/pets/1", "h/pets/1", "is deprecated"],
    ["PUT h/pets", "PUT", "This path takes GET, POST, not PUT."],
    ["GET h/cats", "h/cats", "Pets has no operation at this path."],
    ["POST h/pets\nx-team: red\nX-Key: k", "h/pets", "needs a body"],
    ["PATCH h/pets/1\n[Body: form]\na=1", "[Body: form]", "takes application/merge-patch+json, not"],
    ["PATCH h/pets/1\nContent-Type: text/csv\n[Body: raw]\na", "text/csv", "not text/csv"],
    ['PATCH h/pets/1\n[Body: json]\n{ "name": 5 }', "5", "Expected a string"],
  ])("%j is marked at %s", (text, marked, message) => {
    expect(marks(text)).toEqual([[marked, expect.stringContaining(message)]]);
  });

  test.each([
    "GET h/pets?limit={{n}}&debug=1&status[]=sold",
    "GET h/pets?{{query}}",
    "GET h/pets/{{id}}",
    "GET h/{{where}}",
    "{{method}} h/pets",
    "OPTIONS h/pets",
    "PATCH h/pets/1",
    "PATCH h/pets/1\nContent-Type: {{type}}\n[Body: raw]\na",
  ])("%j gets no warning", (text) => expect(marks(text)).toEqual([]));

  test("a description that no note named says nothing of other requests", () => {
    expect(marks("GET h/cats", assistantFor(PETS, { isExplicit: false }))).toEqual([]);
  });

  test("a deprecated operation is only a hint once a note says so", () => {
    const severities = (text) =>
      assistantFor()
        .check(parse(text))
        .map(({ severity }) => severity);
    expect(severities("DELETE h/pets/1")).toEqual(["warning"]);
    expect(severities("// Deprecated, but old clients need it.\nDELETE h/pets/1")).toEqual(["hint"]);
  });

  test("a parameter that takes several segments raises no alarm", () => {
    const assistant = assistantFor(description({ "/files/{path+}": { get: {} } }));
    expect(["h/v1/files/a/b", "h/other/a"].map((url) => marks(`GET ${url}`, assistant).length)).toEqual([
      0, 1,
    ]);
  });

  test("auth supplies its header", () => {
    const text = 'POST h/pets\nX-Team: red\n[Body: json]\n{ "name": "a" }';
    const auth = { type: "apikey", params: [{ key: "key", value: "x-key" }] };
    expect(marks(text)).toEqual([["h/pets", 'The required header "X-Key" is missing.']]);
    expect(marks(text, assistantFor(PETS, { auth }))).toEqual([]);
  });

  test("2.0's lists and form fields", () => {
    expect(marks("POST h/notes?ids=1|x\n\n{}", assistantFor(OLD)).map(([text]) => text)).toEqual(["1|x"]);
    expect(
      marks("PUT h/notes\n[Body: multipart]\nscan=@a\npages=x", assistantFor(OLD)).map(([text]) => text),
    ).toEqual(["x"]);
  });
});

describe("completion", () => {
  test.each([
    ["| h/pets", "", ["GET", "POST"]],
    ["GET {{base}}/re|", "/re", ["/pets", "/pets/:id", "/pets/mine", "/reports/:year.csv"]],
    ["DELETE h/some/base/|", "/", ["/pets/:id", "/pets", "/pets/mine", "/reports/:year.csv"]],
    ["GET h/v1/pets/m|", "/m", ["/:id", "/mine"]],
    ["GET h/pets?|", "", ["limit=", "status=", "filter[age]="]],
    ["GET h/pets?limit=1&st|=new", "st", ["status", "filter[age]"]],
    ["GET h/pets?status=new,s|", "s", ["new", "sold"]],
    ["GET h/pets\n[Query]\nli|", "li", ["limit=", "status=", "filter[age]="]],
    ["GET h/pets/:pet\n[Path]\n|", "", ["pet="]],
    ["POST h/pets\nX-Key: 1\nX|", "X", ["X-Team: "]],
    ["POST h/pets\nx-team: |", "", ["blue", "red"]],
    ["PATCH h/pets/1\nContent-Type: |", "", ["application/merge-patch+json"]],
  ])("%j", (text, typed, words) => {
    const offer = assistantFor().complete(...at(text));
    expect([offer.typed, offer.items.map(({ word }) => word)]).toEqual([typed, words]);
  });

  test.each([
    ["GET h/|", "GET h/\n\n[Path]\nid=7"],
    ["GET h/|\nA: b\n\n{}", "GET h/\nA: b\n\n[Path]\nid=7\n\n{}"],
    ["GET h/|\n[Path]\nx=1", "GET h/\n[Path]\nx=1\nid=7"],
    ["GET h/|\n[Path]\nid=1", "GET h/\n[Path]\nid=1"],
  ])("a path brings its row into %j", (text, result) => {
    const { edits } = assistantFor()
      .complete(...at(text))
      .items.find(({ label }) => label === "/pets/{id}");
    expect(applied(text.replace("|", ""), edits)).toBe(result);
  });
});

test("hover and definition go by what is under the cursor", () => {
  const assistant = assistantFor();
  expect(assistant.hover(...at("GET h/pets?li|mit=1"))).toMatch(
    /\*\*limit\*\*.*integer, required\n\nHow many\./,
  );
  expect(assistant.hover(...at("GET h/pe|ts"))).toMatch(/^\*\*GET \/pets\*\*\n\nList pets\n\nNewest first\./);
  expect(assistant.definitionAt(...at("GET h/pets?li|mit=1")).path).toEqual([
    "components",
    "parameters",
    "Limit",
  ]);
  expect(assistant.definitionAt(...at("G|ET h/pets")).path).toEqual(["paths", "/pets", "get"]);
  expect(
    assistantFor(OLD)
      .definitionAt(...at("PUT h/notes\n[Body: multipart]\npa|ges=1"))
      .path.slice(-2),
  ).toEqual(["parameters", "1"]);
});

test("fill picks the operation's type where there is no body yet", () => {
  const filled = (text) => applied(text, assistantFor().fill(parse(text)).edits);
  expect(filled("PATCH h/pets/1")).toBe(
    'PATCH h/pets/1\nContent-Type: application/merge-patch+json\n\n[Body: json]\n{\n  "name": "Tom"\n}',
  );
  expect(filled("POST h/pets\n\n[Body: json]\n")).toBe('POST h/pets\n\n[Body: json]\n{\n  "name": "Rex"\n}');
  expect(() => filled("GET h/pets")).toThrow("takes no body");
  expect(() => filled("POST h/pets\n[Body: form]")).toThrow("takes application/json");
  expect(assistantFor().bodyTypes(parse("POST h/pets"))).toEqual(["json"]);
});

test.each([
  [200, { "Content-Type": "application/json", "x-total": "1" }, '[{"name":"a"}]', []],
  [404, {}, "", []],
  [500, {}, "", ["Status 500 is not described"]],
  [200, { "Content-Type": "text/html" }, "", ['"X-Total" is missing', "Content-Type is text/html"]],
  [
    200,
    { "Content-Type": "application/json", "x-total": "1" },
    '[{"name":1}]',
    ["[0].name: Expected a string"],
  ],
  [200, { "Content-Type": "application/json", "x-total": "1" }, "{", ["not valid JSON"]],
])("a response of %i with %j and %j", (status, given, text, lines) => {
  const headers = Object.entries(given).map(([name, value]) => ({ name, value }));
  expect(assistantFor().checkResponse(parse("GET h/pets").request, { status, headers, text })).toEqual(
    lines.map((line) => expect.stringContaining(line)),
  );
});

test("a damaged description gives a tree and advice, or a clear error", () => {
  const placesIn = (value) =>
    typeof value === "object" && value !== null
      ? Object.keys(value).flatMap((key) => [[value, key], ...placesIn(value[key])])
      : [];
  const refs = [
    "#",
    "#/paths",
    "#/no",
    "#/components/schemas/Pet",
    "#/paths/~1pets",
    "a.yaml",
    "http://[",
    "%",
  ];
  const junk = [
    null,
    undefined,
    true,
    -1,
    "",
    "{",
    "\n",
    "__proto__",
    [],
    [null],
    [[]],
    {},
    { toString: 1 },
    ...refs.map(($ref) => ({ $ref })),
  ];
  const clearly = (work) => {
    try {
      return work();
    } catch (error) {
      expect(error, error.stack).toBeInstanceOf(PerseusError);
    }
  };
  const damages = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.constantFrom(...junk)), {
    minLength: 1,
    maxLength: 6,
  });
  fc.assert(
    fc.property(fc.constantFrom(PETS, OLD), damages, (original, changes) => {
      const value = JSON.parse(JSON.stringify(original));
      const places = placesIn(value);
      for (const [nth, other] of changes) {
        const [owner, key] = places[nth % places.length];
        owner[key] = other;
      }
      const root = clearly(() => buildTree(apiOf(located(value))));
      clearly(() => root?.group());
      for (const node of root ? requestsUnder(root) : []) {
        expect(node.methodAndUrl().method).toBeTypeOf("string");
        clearly(() => {
          const parsed = parse(renderRequest(node.read().request));
          expect(parsed.problems).toEqual([]);
          const assistant = assistantFor(value);
          const cursor = { line: parsed.outline.requestLine, column: 18 };
          assistant.check(parsed);
          assistant.complete(parsed, cursor);
          assistant.hover(parsed, cursor);
          assistant.checkResponse(parsed.request, { status: 200, headers: [], text: "{}" });
          assistant.fill(parsed);
        });
      }
    }),
    { numRuns: Number(process.env.PERSEUS_RUNS ?? 60) },
  );
});

test("a required header is not missing if a pre-request script names it", () => {
  const text = 'POST h/pets\nX-Key: k\n\n[Body: json]\n{"name":"Rex"}';
  const under = (script) =>
    marks(text, assistantFor(PETS, { scripts: [script] })).map(([, message]) => message);
  expect(under("pm.request.headers.add({ key: 'x-team', value: 'blue' })")).toEqual([]);
  expect(under('pm.request.addHeader("X-Team: blue")')).toEqual([]);
  expect(under('pm.request.addHeader("X-Team-Size: 3")')).toEqual([
    'The required header "X-Team" is missing.',
  ]);
});

test("a required form whose rows are all disabled gets a warning", () => {
  const content = { "multipart/form-data": { schema: { properties: { a: { type: "string" } } } } };
  const assistant = assistantFor(
    description({ "/a": { post: { requestBody: { required: true, content } } } }),
  );
  expect(marks("POST h/a\n[Body: multipart]\n# a=1", assistant)).toEqual([
    ["[Body: multipart]", "POST /a needs a body, but all of its rows are disabled. Enable one."],
  ]);
  expect(marks("POST h/a\n[Body: multipart]\na=1", assistant)).toEqual([]);
});
