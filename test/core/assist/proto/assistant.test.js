import { expect, test } from "vitest";
import { checkBodyText } from "../../../../src/core/assist/diagnostics";
import { protoAssistant } from "../../../../src/core/assist/proto/assistant";
import { positionAt } from "../../../../src/core/base/text";
import { encodeMessage } from "../../../../src/core/request/proto/encode";
import { findMethod } from "../../../../src/core/request/proto/schema";
import { parse } from "../../../../src/core/request/text/parse";
import { loadProto, SHOP } from "../../../support/proto";
import { applyLineEdits } from "../../../support/schemas";

const FIND = "GRPC {{host}}:1/shop.Store/Find\n\n[Body: json]\n";
const ADD = FIND.replace("Find", "Add");

/** ‸ is the cursor. */
function ask(question, text, schema = loadProto()) {
  const assistant = protoAssistant(schema, { expand: (each) => each, isExplicit: true });
  return assistant[question](parse(text.replace("‸", "")), positionAt(text, text.indexOf("‸")));
}
const labels = (text) => ask("complete", text)?.items.map(({ label, word }) => label ?? word);
const filled = (text, schema) => applyLineEdits(text.split("\n"), ask("fill", text, schema).edits).join("\n");
const marks = (text) =>
  ask("check", text).map(({ line, from, to }) => `${line}: ${text.split("\n")[line].slice(from, to)}`);

test.each([
  ["GRPC h:1/‸", ["shop.Store/Find", "shop.Store/Add"]],
  ["grpcs://{{h}}/shop.S‸", ["shop.Store/Find", "shop.Store/Add"]],
  ["GET h:1/‸", undefined],
  [`${ADD}{ ‸ }`, ["itemId", "size", "cents", "isFree", "parts"]],
  [`${ADD}{}\n{ "item_id": 1, "cents": 1, "‸" }\n{}`, ["size", "parts"]],
  [`${ADD}{} { "size": ‸ }`, ["SMALL", "LARGE"]],
  [`${ADD}{\n  "size": "L‸\n}\n{}`, ["SMALL", "LARGE"]],
  [`${FIND}{ "by_id": { "1": { "parts": [{ "size": 1, ‸`, ["item_id", "cents", "is_free", "parts"]],
  [`${FIND}{ "any": { "@type": "x/shop.Item", "size": ‸ } }`, ["SMALL", "LARGE"]],
  [`${FIND}{ "any": { "@type": "‸" } }`, expect.arrayContaining(["type.googleapis.com/shop.Item"])],
])("completes %j", (text, expected) => {
  expect(labels(text)).toEqual(expected);
});

test("hover shows comments, and definition leads to the line", () => {
  for (const [text, comment, source] of [
    ["GRPC h/shop.St‸ore/Find", "Sells things.", "service Store"],
    ["GRPC h/shop.Store/F‸ind", "Finds one.", "rpc Find"],
    [`${FIND}{ "items": [{ "item‸_id": 1 }] }`, "What it is known by.", "item_id = 1"],
    [`${ADD}{}\n{ "size": "LA‸RGE" }`, "For giants.", "LARGE = 1"],
  ]) {
    expect(ask("hover", text)).toContain(comment);
    expect(SHOP.split("\n")[ask("definitionAt", text).line]).toContain(source);
  }
});

test("mistakes are marked in each message, and a variable is none", () => {
  expect(marks(`${ADD}{ "size": {{s}}, "itemId": "{{id}}" }\n{ "sise": 1 } { "cents": -1 }`)).toEqual([
    '4: "sise"',
    "4: -1",
  ]);
  expect(marks(`${FIND}{}\n{}`)).toEqual(["4: {"]);
  expect(marks("GRPC h/shop.Store/Fnid")).toEqual(["0: shop.Store/Fnid"]);
  expect(marks("GRPC h/shop.Store/{{method}}")).toEqual([]);
  expect(marks("GET h/pets")).toEqual([]);
});

test("several values are valid JSON on a gRPC request alone", async () => {
  expect(await checkBodyText(parse(`${ADD}{ "a": "}" } // one\n{{next}}\n{}`))).toEqual({});
  expect((await checkBodyText(parse(`${ADD}{}\n{ "a" }`))).problem.line).toBe(4);
  expect((await checkBodyText(parse("POST h\n\n[Body: json]\n{}\n{}"))).problem).toBeDefined();
});

test("fill writes a message that can be sent", () => {
  const text = filled("GRPC h/shop.Store/Find");
  const json = parse(text).request.body.text;
  expect(JSON.parse(json).items).toEqual([{ itemId: "0", size: "SMALL", cents: 0 }]);
  expect(encodeMessage(findMethod(loadProto(), "shop.Store/Find").requestType, json).length).toBeGreaterThan(
    0,
  );
  expect(filled(`${ADD}{ "size": 1 }\n{}`)).toBe(
    `${ADD}{ "size": 1 }\n{\n  "itemId": "0",\n  "size": "SMALL",\n  "cents": 0\n}`,
  );
});

test("fill adds the required fields of proto2", () => {
  const schema = loadProto({
    "s.proto": `package shop; service Store { rpc Add(A) returns (A); }
      message A { required bool on = 1; repeated A more = 2; }`,
  });
  expect(filled(`${ADD}{ "more": [{ "more": [] }] }`, schema)).toBe(
    `${ADD}{ "more": [{ "more": [], "on": false }], "on": false }`,
  );
});
