import { describe, expect, test } from "vitest";
import { openApiAssistant } from "../../../src/core/assist/openapi/assistant";
import { protoAssistant } from "../../../src/core/assist/proto/assistant";
import { quickFixes } from "../../../src/core/assist/quick-fixes";
import { requestBlocksOf } from "../../../src/core/formats/http/request-blocks";
import { parse } from "../../../src/core/request/text/parse";
import { assistantFor, HEAD } from "../../support/graphql";
import { loadProto } from "../../support/proto";
import { located } from "../../support/schemas";

const CONTEXT = { expand: (text) => text, isExplicit: true };
const object = (properties, required = []) => ({ type: "object", properties, required });
const status = { type: "string", enum: ["sold", "on hold"] };
const pet = object(
  {
    name: { type: "string", example: "Rex" },
    age: { type: "integer" },
    status,
    tags: { type: "array", items: status },
    letter: { enum: [..."abcdefghij"].map((each) => each.repeat(4)) },
    owner: object({ id: { type: "integer" }, email: { type: "string" } }, ["id"]),
    toys: { type: "array", items: object({ id: { type: "integer" } }, ["id"]) },
  },
  ["name"],
);
const types = ["application/json", "application/x-www-form-urlencoded", "multipart/form-data"];
const parameter = (name, place, schema, required) => ({ name, in: place, schema, required });
const seven = { type: "integer", example: 7 };
const api = openApiAssistant(
  located({
    openapi: "3.0.3",
    paths: {
      "/pets": {
        post: { requestBody: { content: Object.fromEntries(types.map((type) => [type, { schema: pet }])) } },
        get: {
          parameters: [parameter("status", "query", status), parameter("tags", "query", pet.properties.tags)],
        },
      },
      "/page": { get: { parameters: [parameter("limit", "query", seven, true)] } },
      "/raw": {
        get: {
          parameters: [
            {
              name: "q",
              in: "querystring",
              required: true,
              content: { "text/plain": { schema: { type: "string", example: "abc" } } },
            },
          ],
        },
      },
      "/head": { get: { parameters: [parameter("X-Shop", "header", seven, true)] } },
      "/pets/{id}": { get: { parameters: [parameter("id", "path", seven, true)] } },
    },
  }),
  CONTEXT,
);

async function actionsFor(assistant, text, isHttp) {
  const block = isHttp ? requestBlocksOf(text).at(-1) : undefined;
  const parsed = block?.requestBlock.parsed ?? parse(text);
  return quickFixes(assistant.check(parsed), parsed, block);
}

/** Applies the fix, and checks that it leaves no diagnostic. The cursor is shown as a bar. */
async function fixed(assistant, text, title, isHttp) {
  const actions = await actionsFor(assistant, text, isHttp);
  expect(actions.map((each) => each.title)).toContain(title);
  const { edits, cursor } = actions.find((each) => each.title === title).edited;
  const lines = edits.reduceRight(
    (all, { start, end, lines }) => all.toSpliced(start, end - start, ...lines),
    text.split("\n"),
  );
  const after = lines.join("\n");
  expect(assistant.check(isHttp ? requestBlocksOf(after).at(-1).requestBlock.parsed : parse(after))).toEqual(
    [],
  );
  const bytes = Buffer.from(lines[cursor[0]]);
  return lines.with(cursor[0], `${bytes.subarray(0, cursor[1])}|${bytes.subarray(cursor[1])}`).join("\n");
}

function check(assistant, head, cases, isHttp) {
  test.each(cases)(`${JSON.stringify(head)} %j: %s`, async (text, title, result) =>
    expect(
      await fixed(typeof assistant === "function" ? assistant() : assistant, head + text, title, isHttp),
    ).toBe(head + result),
  );
}

const NAME = 'Change "nmae" to "name"';
const HOLD = 'Change "x" to "on hold"';
const LIMIT = 'Add the query parameter "limit"';

const JSON_CASES = [
  ['{"nmae": "a"}', NAME, '{|"name": "a"}'],
  ['{"name": "é猫", "status": "x"}', HOLD, '{"name": "é猫", "status": |"on hold"}'],
  ['{"age": 1}', "Add the field name", '{"age": 1, "name": "|Rex"}'],
  ['{\n  "age": 1\n  // why\n}', "Add the field name", '{\n  "age": 1,\n  // why\n  "name": "|Rex"\n}'],
  [
    '{"name": "猫", "toys": [{"id": 1}, {}]}',
    "Add the field toys[1].id",
    '{"name": "猫", "toys": [{"id": 1}, {"id": |0}]}',
  ],
];

const URL_CASES = [
  ["/pets?stauts=sold", 'Change "stauts" to "status"', "/pets?|status=sold"],
  ["/pets?status=x&a=1", HOLD, "/pets?status=|on%20hold&a=1"],
  ["/pets?tags=sold,x", HOLD, "/pets?tags=sold,|on%20hold"],
  ["/raw", "Add the query string", "/raw?|abc"],
  ["/page", LIMIT, "/page?limit=|7"],
  ["/page?a=1#top", LIMIT, "/page?a=1&limit=|7#top"],
  ["/head\nA: 1", 'Add the header "X-Shop"', "/head\nA: 1\nX-Shop: |7"],
];

describe("OpenAPI in a request", () => {
  check(api, "POST http://h/pets\n\n[Body: json]\n", JSON_CASES);
  check(api, "GET http://h", [
    ...URL_CASES,
    ["/page\n\n[Query]\na=1", LIMIT, "/page\n\n[Query]\na=1\nlimit=|7"],
    ["/pets/:id", "Give :id a value", "/pets/:id\n\n[Path]\nid=|7"],
    ["/pets/:id\n\n[Path]\nid=", "Give :id a value", "/pets/:id\n\n[Path]\nid=|7"],
  ]);
  check(api, "POST http://h/pets\n\n[Body: form]\n", [
    ["nmae=a", NAME, "|name=a"],
    ["age=1", "Add the field name", "age=1\nname=|Rex"],
    ["name=a\nstatus=x", HOLD, "name=a\nstatus=|on hold"],
    ["name=a\nowner[email]=e", "Add the field owner.id", "name=a\nowner[email]=e\nowner[id]=|0"],
  ]);
  check(api, "POST http://h/pets\n\n[Body: multipart]\nname=a\n", [
    ["status=x;type=text/plain", HOLD, "status=|on hold;type=text/plain"],
    ['owner={"email": "e"}', "Add the field id", 'owner={"email": "e", "id": |0}'],
  ]);

  test("a long enum is one action with a list, after the closest value", async () => {
    const actions = await actionsFor(api, 'POST http://h/pets\n\n{"name": "", "letter": "ccc"}');
    expect(actions.map(({ title, options }) => [title, options?.length])).toEqual([
      ['Change "ccc" to "cccc"', undefined],
      ['Change "ccc" to one of 10 values…', 10],
    ]);
  });
});

describe("OpenAPI in a .http file", () => {
  const post = (type) => `GET http://h\n\n###\nPOST http://h/pets\nContent-Type: ${type}\n\n`;
  const part = (name, value) => `--b\nContent-Disposition: form-data; name="${name}"\n\n${value}\n`;
  check(api, post(types[0]), JSON_CASES, true);
  check(
    api,
    "GET http://h\n\n###\nGET http://h",
    [
      ...URL_CASES,
      ["/page HTTP/1.1", LIMIT, "/page?limit=|7 HTTP/1.1"],
      ["/page\n  ?a=1\nA: 1", LIMIT, "/page\n  ?a=1&limit=|7\nA: 1"],
      ["/head\n  ?a=1\n", 'Add the header "X-Shop"', "/head\n  ?a=1\nX-Shop: |7\n"],
      ["/pets/:id", "Give :id a value", "/pets/|7"],
    ],
    true,
  );
  check(
    api,
    post(types[1]),
    [
      ["name=a&status=x", HOLD, "name=a&status=|on%20hold"],
      ["age=1", "Add the field name", "age=1\n&name=|Rex"],
    ],
    true,
  );
  check(
    api,
    post(`${types[2]}; boundary=b`),
    [
      [`${part("nmae", "a")}--b--`, NAME, `${part("|name", "a")}--b--`],
      [
        `${part("age", 1)}--b--`,
        "Add the field name",
        `${part("age", 1)}${part("name", "Rex").replace("C", "|C")}--b--`,
      ],
    ],
    true,
  );
});

describe("GraphQL", () => {
  const cases = [
    ["{ users { nmae } }", NAME, "{ users { |name } }"],
    ["{ users(frist: 1) { id } }", 'Change "frist" to "first"', "{ users(|first: 1) { id } }"],
    ["{ user { id } }", "Add the argument id", '{ user(id: "|") { id } }'],
    ["{ user(active: true) { id } }", "Add the argument id", '{ user(active: true, id: "|") { id } }'],
    ['{ users(roles: ["GUEST"]) { id } }', 'Change "GUEST" to GUEST', "{ users(roles: [|GUEST]) { id } }"],
    [
      "{ users(filter: {rloe: GUEST}) { id } }",
      'Change "rloe" to "role"',
      "{ users(filter: {|role: GUEST}) { id } }",
    ],
    [
      'mutation { add(input: {name: ""}) { id } }',
      "Add the field role",
      'mutation { add(input: {name: "", role: |ADMIN}) { id } }',
    ],
    ["{ users }", "Select fields of users", "{ users { |id name } }"],
    [
      '{ search(text: "") { title } }',
      "Select title on Post",
      '{ search(text: "") { |... on Post { title } } }',
    ],
    ["{ users { ... on Usr { id } } }", 'Change "Usr" to "User"', "{ users { ... on |User { id } } }"],
  ];
  const query = "mutation ($a: NewUser!) { add(input: $a) { id } }\n";
  const variables = (gap) => [
    `${query}${gap}\n{"a": {"name": ""}}`,
    "Add the field a.role",
    `${query}${gap}\n{"a": {"name": "", "role": "|ADMIN"}}`,
  ];
  check(assistantFor(), HEAD, [...cases, variables("[Variables]")]);
  check(assistantFor(), "GRAPHQL http://h\n\n", [cases[0], variables("")], true);
});

describe(".proto", () => {
  const shop = () => protoAssistant(loadProto(), CONTEXT);
  check(shop, "GRPC h/", [
    ["shop.Store/Fnid", 'Change "Fnid" to "Find"', "shop.Store/|Find"],
    ["Store/Find", 'Change "Store" to "shop.Store"', "|shop.Store/Find"],
  ]);
  check(shop, "GRPC h/shop.Store/Add\n\n[Body: json]\n{}\n", [
    ['{"sise": "LARGE"}', 'Change "sise" to "size"', '{|"size": "LARGE"}'],
    ['{"size": "BIG"}', 'Change "BIG" to "LARGE"', '{"size": |"LARGE"}'],
  ]);
  const old =
    'syntax = "proto2"; service S { rpc M(A) returns (A); } message A { required int32 item_id = 1; optional int32 old_id = 2; }';
  check(() => protoAssistant(loadProto({ "s.proto": old }), CONTEXT), "GRPC h/S/M\n\n[Body: json]\n", [
    ['{"old_id": 1}', "Add the field item_id", '{"old_id": 1, "item_id": |0}'],
  ]);
});
