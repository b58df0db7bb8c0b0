import { expect, test } from "vitest";
import { ExactNumber } from "../../../../src/core/base/json/value.ts";
import { printYaml } from "../../../../src/core/base/yaml/print.ts";

test("a request is laid out as Postman does it", () => {
  const request = {
    $kind: "http-request",
    url: "{{base}}/pets?a=1",
    headers: { Accept: "*/*", "X-Id": "7" },
    queryParams: [{ key: "a", value: "", disabled: true }],
    settings: {},
    scripts: [{ code: "one();\n\n  two();", language: "text/javascript" }],
    order: new ExactNumber("17000000000000001"),
    unset: undefined,
  };
  expect(printYaml(request)).toBe(`$kind: http-request
url: "{{base}}/pets?a=1"
headers:
  Accept: "*/*"
  X-Id: "7"
queryParams:
  - key: a
    value: ""
    disabled: true
settings: {}
scripts:
  - code: |-
      one();

        two();
    language: text/javascript
order: 17000000000000001
`);
});

test.each([
  ["https://{{host}}/a#b", "https://{{host}}/a#b"],
  ["1.2.3", "1.2.3"],
  ["word ".repeat(40).trim(), "word ".repeat(40).trim()],
  ['{"a":1}', `'{"a":1}'`],
  ...["no", "01234", "1:30", "1e3", "2024-01-02", "a: b", "a #b", " a"].map((text) => [text, `"${text}"`]),
  ["a\n", "|\n  a"],
  ["a\n\n", "|+\n  a\n"],
  [" a\nb", "|2-\n   a\n  b"],
  ["a\r\nb", '"a\\r\\nb"'],
  ["\ud800\0\u2028", '"\\ud800\\u0000\\u2028"'],
])("%j is written as %j", (text, spelling) => expect(printYaml({ a: text })).toBe(`a: ${spelling}\n`));

test("a key too long for its line is announced", () => {
  const key = "k".repeat(1100);
  expect(printYaml([{ [key]: 1 }])).toBe(`- ? ${key}\n  : 1\n`);
});
