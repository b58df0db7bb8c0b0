import { expect, test } from "vitest";
import { checkVariables } from "../../../src/core/assist/diagnostics";
import { describeVariable } from "../../../src/core/assist/hover";
import { OPEN_GATE } from "../../../src/core/base/files/gate";
import { httpFormat } from "../../../src/core/formats/http/format";
import { parse } from "../../../src/core/request/text/parse";
import { inheritanceOf, loadInheritedVariables } from "../../../src/core/request/tree/inheritance";
import { emptyScopes } from "../../../src/core/request/variables/scopes";
import { withSubstituter } from "../../../src/core/request/variables/substitute";

const JSON_BODY = `{ "token": "abc-12345678", "token_type": "Bearer", "id": 12345678901234567890, "price": 1.10,
  "empty": "", "none": null, "a-b": { "c d": [1, 2], "0": "zero" }, "text": "{{base}} {{$guid}}", "data": "opaque",
  "items": [{ "id": 1, "kind": "x" }, { "id": 2, "kind": "y.z" }] }`;
const XML_BODY = `<?xml version="1.0"?><s:E xmlns:s="urn:s"><s:B><r xmlns="urn:r" id="5"><t>a&amp;b</t><t>2</t></r></s:B></s:E>`;
const FILE = `@base = b\n@key = {{ login.response.body.data }}\n# @name login\nGET /\n###\nGET /\nX-Api-Key: {{key}}`;

function scopesAfter(body) {
  const scopes = emptyScopes(OPEN_GATE);
  loadInheritedVariables(scopes, inheritanceOf(httpFormat.read("a.http", OPEN_GATE, FILE).nodes[2]));
  scopes.environment.set("fromEnv", { value: "{{ login.response.body.items.0.id }}", origin: "" });
  const form = {
    headers: [{ name: "Content-Type", value: "application/x-www-form-urlencoded" }],
    body: "u=a%40b",
  };
  const response = { headers: ["1", "2"].map((value) => ({ name: "X-Id", value })), body };
  if (body !== undefined)
    scopes.recordings.set("a.http", "login", {
      status: "200 OK",
      sentAt: 0,
      secrets: [],
      request: form,
      response,
    });
  return scopes;
}

const fill = (text, body) => withSubstituter(scopesAfter(body), (each) => each.expand(text));

test.each([
  ["$.token", "abc-12345678"],
  ["token", "abc-12345678"],
  ["asJson.$.token", "abc-12345678"],
  ["id", "12345678901234567890"],
  ["price", "1.10"],
  ["empty", ""],
  ["none", "null"],
  ["$.a-b", '{"c d":[1,2],"0":"zero"}'],
  ["a-b.0", "zero"],
  ["$['a-b']['c d']", "[1,2]"],
  ["items.1.id", "2"],
  ["items[1].id", "2"],
  ["$.items.[1].id", "2"],
  ["$.items[-1:].id", "2"],
  ["$.items[(@.length-1)].id", "2"],
  ["$.items[*].id", "1"],
  ["$.items.*.id", "1"],
  ["$..kind", "x"],
  ["$.items[?(@.kind=='y.z')].id", "2"],
  ['$.items[?(@.kind === "y.z")].id', "2"],
  ["$.items.length", "2"],
  ["text", "{{base}} {{$guid}}"],
  ["*", JSON_BODY],
])("body.%s", async (path, value) => {
  expect(await fill(`{{login.response.body.${path}}}`, JSON_BODY)).toBe(value);
});

test.each([
  [
    "{{login.response.body.0.id}} {{login.response.body[0].id}} {{login.response.body.$[0].id}}",
    '[{"id":3}]',
    "3 3 3",
  ],
  ["{{login.response.headers.x-ID}} {{login.response.headers['X-Id']}}", "", "1, 2 1, 2"],
  ["{{login.request.body.u}} {{login.request.body.*}}", "", "a@b u=a%40b"],
  ["{{key}} {{fromEnv}}", JSON_BODY, "opaque 1"],
  ["{{login.response.body.//r/@id}} {{login.response.body./s:E/s:B/r/t}}", XML_BODY, "5 a&b"],
  [
    "{{login.response.body.count(//t)}} {{login.response.body.//*[local-name()='t'][2]/text()}}",
    XML_BODY,
    "2 2",
  ],
  ["{{login.response.body./a}}", "<a><b>1</b></a>", "<b>1</b>"],
  ["{{api.request.timeout}}", "", "{{api.request.timeout}}"],
])("%s", async (text, body, value) => {
  expect(await fill(text, body)).toBe(value);
});

test.each([
  ["login.response.body.a", undefined, "has not been sent yet"],
  ["logn.response.body.a", "{}", 'no request is named "logn"'],
  ["login.response.body.constructor", "{}", 'finds nothing in the response of "login" (200 OK)'],
  ["login.response.body.$.a[", "{}", "is not a valid JSONPath"],
  ["login.response.body.//[", "<a/>", "is not a valid XPath"],
  ["login.response.body.//b", "<a/>", "finds nothing"],
  ["login.response.body.a", "hello", "neither JSON nor XML"],
  ["login.response.body.a", "", "has no body"],
  ["login.response.headers.Nope", "", "no such header"],
  ["login.response.bdy.a", "", "name a part"],
])("%s of %j is an error", async (name, body, message) => {
  await expect(fill(`{{${name}}}`, body)).rejects.toThrow(message);
});

test.each([
  ["token", "•••••• (secret)"],
  ["data", "•••••• (secret)"],
  ["token_type", "= Bearer"],
  ["id", "= 12345678901234567890"],
])("hover on %s shows %s", async (path, shown) => {
  const [first] = await describeVariable(`{{login.response.body.${path}}}`, 3, scopesAfter(JSON_BODY));
  expect(first).toContain(shown);
});

test("diagnostics hint at an unsent request, warn of an unknown one, and take braces in a value for text", async () => {
  const parsed = parse("GET /{{login.response.body.text}}/{{nope.response.body.a}}", "request");
  const severities = async (body) =>
    (await withSubstituter(scopesAfter(body), (each) => checkVariables(parsed, each))).map(
      ({ severity }) => severity,
    );
  expect([await severities(), await severities(JSON_BODY)]).toEqual([["hint", "warning"], ["warning"]]);
  expect(await describeVariable("{{key}}", 3, scopesAfter())).toEqual([
    expect.stringContaining("not been sent"),
  ]);
});
