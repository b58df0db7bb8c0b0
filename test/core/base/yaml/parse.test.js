import { expect, test } from "vitest";
import { asText, ExactNumber, entriesOf, withFields } from "../../../../src/core/base/json/value.ts";
import { parseYaml } from "../../../../src/core/base/yaml/parse.ts";

const read = (text) => parseYaml(text, "a.yaml");

test.each(["01234", "1.10", "no", "True", "0x1F", "+1", "1e3", "-0", "2024-01-02", "12345678901234567890"])(
  "%s keeps its spelling",
  (spelling) => expect(asText(read(`a: ${spelling}`).a)).toBe(spelling),
);

test("plain scalars can be told from quoted and tagged ones", () => {
  expect(read("[true, 'true', 7, '7', 1.10, null, ~, 'null', !!str 7, !!int '7']")).toEqual([
    ...[true, "true", 7, "7", new ExactNumber("1.10")],
    ...[null, null, "null", "7", 7],
  ]);
});

test("a switch is a boolean in capitals too", () => {
  expect(read("{disabled: False, secret: TRUE, enabled: 'False', value: False}")).toEqual({
    disabled: false,
    secret: true,
    enabled: "False",
    value: "False",
  });
});

test("a map keeps its order and any key, also when it is revised", () => {
  const map = read("b: 1\n10: 2\n2: 3\n__proto__: 4\n1.10: 5\nnull: 6\n");
  const keys = entriesOf(withFields(map, { 1: 7, b: undefined })).map(([key]) => key);
  expect(keys).toEqual(["10", "2", "__proto__", "1.10", "null", "1"]);
  expect(Object.getPrototypeOf(map)).toBe(Object.prototype);
});

test("aliases and merges are read", () => {
  expect(read("a: &a {x: 1, y: 2}\nb: {y: 3, <<: [*a, {x: 4, z: 5}], z: 6}\nc: *a").b).toEqual({
    x: 1,
    y: 3,
    z: 6,
  });
});

test.each(["", "# nothing\n", "---\n"])("%j holds nothing", (text) => expect(read(text)).toBe(null));

const doubling = Array.from({ length: 40 }, (_, i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}]`);

test.each([
  ["a: 1\nb: 2\na: 3\n", /^a\.yaml:3: .*"a" appears twice/],
  ["a: 1\nurl: {{base}}\n", /^a\.yaml:2: .*needs quotes/],
  ["a: 1\nurl: {{base}}/users\n", /^a\.yaml:2: .*needs quotes/],
  ["a: 1\n---\nb: 2\n", /^a\.yaml:3: .*second document/],
  ["a: 1\nb: *c\n", /^a\.yaml:2: .*\*c has no anchor/],
  ["a: 1\n<<: 2\n", /^a\.yaml:2: .*takes a map/],
  ["a: 1\nb: c: d\n", /^a\.yaml:2: broken YAML/],
  ["a: &a [*a]\n", /^a\.yaml:1: .*without bounds/],
  [`a0: &a0 x\n${doubling.join("\n")}`, /without bounds/],
  ["[".repeat(50_000), /^a\.yaml:1: broken YAML/],
])("broken text %# is refused with its line", (text, message) => expect(() => read(text)).toThrow(message));
