import { join } from "node:path";
import { expect, test } from "vitest";
import { openApiAssistant } from "../../../../src/core/assist/openapi/assistant";
import { addressesIn, parseStructured } from "../../../../src/core/base/structured/file";
import { rootOf } from "../../../../src/core/base/structured/located";
import { readCollection } from "../../../../src/core/formats/formats";
import { parse } from "../../../../src/core/request/text/parse";
import { renderRequest } from "../../../../src/core/request/text/render";
import { titlePathOf } from "../../../../src/core/request/tree/inheritance";
import { requestsUnder } from "../../../../src/core/request/tree/node";
import { description, parameter } from "../../../support/descriptions";
import { perseus, tempFolder } from "../../../support/files";
import { startServer } from "../../../support/server";

const FORM = "application/x-www-form-urlencoded";
const [TEXT, INTEGER] = [{ type: "string" }, { type: "integer" }];
const object = (properties, more) => ({ type: "object", properties, ...more });
const api = (item, extra) => description({ "/a": item }, { openapi: "3.2.0", ...extra });
const nodesOf = (value) =>
  requestsUnder(readCollection(join(tempFolder({ "a.json": value }), "a.json")).root);
const textOf = (post, extra) => renderRequest(nodesOf(api({ post }, extra))[0].read().request);
const examples = (example) => ({ examples: { one: example } });
const body = (type, media) => ({ requestBody: { content: { [type]: media } } });
const fileOf = (value) => parseStructured(JSON.stringify(value), "/a.json");
const warnings = (value, text) =>
  openApiAssistant(
    rootOf(fileOf(value), () => {}),
    { expand: (each) => each, isExplicit: true },
  )
    .check(parse(text))
    .map(({ message }) => message);

test("additional operations are listed and matched, and a spelling that cannot be sent is named", () => {
  const parameters = [parameter("header", "Destination", TEXT, { required: true })];
  const value = api({ get: {}, additionalOperations: { COPY: { parameters }, Purge: {} } });
  expect(nodesOf(value).map((node) => [node.read().request.method, ...node.read().notices])).toEqual([
    ["GET"],
    ["COPY"],
    ["PURGE", expect.stringContaining("Purge is sent as PURGE")],
  ]);
  expect(warnings(value, "COPY h/a")).toEqual(['The required header "Destination" is missing.']);
  expect(() => nodesOf(api({ additionalOperations: { "A B": {} } }))[0].read()).toThrow(
    '"A B" is not an HTTP method',
  );
});

const queryString = (type, media, more) => ({
  parameters: [{ name: "q", in: "querystring", required: true, content: { [type]: media }, ...more }],
});

test("a query string that is a form has a row for each field, which is checked", () => {
  const schema = object(
    { page: INTEGER, tag: { type: "array", items: TEXT }, at: object({ x: INTEGER }) },
    { required: ["page"] },
  );
  const post = queryString(FORM, { schema, ...examples({ serializedValue: "page=3&tag=a+b&tag=c" }) });
  expect(textOf(post)).toContain('[Query]\npage=3\n# tag=a b\n# tag=c\n# at={"x":0}');
  expect(warnings(api({ post }), "POST h/a?page=x")).toEqual(["page: Expected an integer."]);
  expect(warnings(api({ post }), "POST h/a")).toEqual(['The required query parameter "page" is missing.']);
});

test("any other query string is one row without a value", () => {
  const post = queryString(
    "application/json",
    { schema: object({ a: TEXT }) },
    examples({ dataValue: { a: "b&c=d" } }),
  );
  expect(nodesOf(api({ post }))[0].read().request.query).toMatchObject([
    { key: '{"a":"b%26c%3Dd"}', value: null },
  ]);
  expect(warnings(api({ post }), "POST h/a")).toEqual(['The required query string "q" is missing.']);
  expect(warnings(api({ post }), textOf(post))).toEqual([]);
});

const taking = (place, schema, more) => ({
  parameters: [parameter(place, "p", schema, { required: true, ...more })],
});
const ITEM = object({ id: INTEGER }, { required: ["id"] });
const xml = (nodeType, schema = TEXT) => ({ ...schema, xml: { nodeType } });

test.each([
  [taking("query", INTEGER, examples({ dataValue: 7 })), "p=7"],
  [taking("query", INTEGER, examples({ serializedValue: "p=8" })), "p=8"],
  [taking("header", TEXT, examples({ serializedValue: "a%20b" })), "p: a%20b"],
  [
    taking("cookie", TEXT, { style: "cookie", ...examples({ serializedValue: "p=a+b%2C" }) }),
    "Cookie: p=a+b%2C",
  ],
  [
    taking("cookie", object({}), { style: "cookie", ...examples({ dataValue: { R: 1, G: 2 } }) }),
    "Cookie: R=1; G=2",
  ],
  [body("application/json", { schema: ITEM, ...examples({ dataValue: { id: 5 } }) }), '"id": 5'],
  [body("application/json", { schema: ITEM, ...examples({ serializedValue: '{"id":6}' }) }), '"id": 6'],
  [body(FORM, { schema: ITEM, ...examples({ serializedValue: "id=4" }) }), "]\nid=4"],
  [
    body("application/xml", { schema: ITEM, ...examples({ dataValue: { id: 1 }, serializedValue: "<i/>" }) }),
    "]\n<i/>",
  ],
  [body("application/jsonl", { itemSchema: ITEM }), ']\n{"id":0}'],
  [body("application/json-seq", { itemSchema: ITEM }), ']\n\x1e{"id":0}'],
  [body("application/x-ndjson", examples({ dataValue: [{ id: 1 }, { id: 2 }] })), '{"id":1}\n{"id":2}'],
  [
    body("application/xml", { schema: object({ a: xml("attribute"), b: xml("text") }) }),
    '<root a="string">string</root>',
  ],
  [body("application/xml", { schema: object({ b: xml("cdata") }) }), "<root><![CDATA[string]]></root>"],
  [body("application/xml", { schema: object({ b: xml("none", ITEM) }) }), "<root>\n  <id>0</id>\n</root>"],
])("%j gives %j", (post, text) => {
  expect(textOf(post)).toContain(text);
});

test("parts that go by position are named", () => {
  const post = body("multipart/mixed", { itemSchema: ITEM, itemEncoding: {} });
  expect(nodesOf(api({ post }))[0].read().notices).toEqual([expect.stringContaining("item by item")]);
});

test("$self, shared media types and a security scheme's URI are followed", () => {
  const $self = "https://example.com/api/main";
  const post = {
    ...body("application/json", { $ref: `${$self}#/components/mediaTypes/Item` }),
    security: [{ "#/components/securitySchemes/device": [] }],
  };
  const components = {
    mediaTypes: { Item: { schema: { $ref: "main#/components/schemas/Item" } } },
    schemas: { Item: ITEM },
    securitySchemes: { device: { type: "oauth2", flows: { deviceAuthorization: { tokenUrl: "/t" } } } },
  };
  expect(textOf(post, { $self, components })).toMatch(/token=\{\{accessToken\}\}.*"id": 0/s);
  expect(addressesIn(fileOf(api({ post }, { $self, components })))).toEqual([]);
});

test("tags nest under their parents, unless those form a circle", () => {
  const tags = [["cats", "pets"], ["pets"], ["x", "y"], ["y", "x"]].map(([name, parent]) => ({
    name,
    parent,
  }));
  const nodes = nodesOf(api({ get: { tags: ["cats"] }, put: { tags: ["x"] } }, { tags }));
  expect(nodes.map((node) => titlePathOf(node).join(" > "))).toEqual(["pets > cats > GET /a", "x > PUT /a"]);
});

test("--contract checks each item of JSON Lines, and follows defaultMapping", async () => {
  const server = await startServer(({ url }, response) => {
    response.setHeader("Content-Type", url === "/events" ? "text/event-stream" : "application/jsonl");
    response.end(
      url === "/events" ? "data: 1\n\n" : '{"kind":"cat"}\n{"kind":"x","id":1}\n{"kind":"x"}\n{\n',
    );
  });
  const itemSchema = {
    oneOf: ["Cat", "Other"].map((name) => ({ $ref: `#/components/schemas/${name}` })),
    discriminator: { propertyName: "kind", mapping: { cat: "Cat" }, defaultMapping: "Other" },
  };
  const giving = (type) => ({ get: { responses: { 200: { content: { [type]: { itemSchema } } } } } });
  const value = description(
    { "/lines": giving("application/jsonl"), "/events": giving("text/event-stream") },
    {
      openapi: "3.2.0",
      servers: [{ url: server.url }],
      components: { schemas: { Cat: object({}), Other: ITEM } },
    },
  );
  const { stdout } = await perseus(tempFolder({ "a.json": value }), "run", "a.json", "--contract");
  expect([...new Set(stdout.match(/Item \d/g))]).toEqual(["Item 3", "Item 4"]);
  expect(stdout).toContain("items were not checked");
});
