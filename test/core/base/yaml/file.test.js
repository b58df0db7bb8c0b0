import { expect, test } from "vitest";
import { withFields } from "../../../../src/core/base/json/value.ts";
import { decodeYamlFile, yamlBytesIfChanged } from "../../../../src/core/base/yaml/file.ts";

const withB = (bytes, b) => {
  const file = decodeYamlFile(bytes, "a.yaml");
  return yamlBytesIfChanged(file, withFields(file.value, { b }));
};

test.each(["utf8", "utf16le"])("%s keeps its mark and its line ends", (encoding) => {
  const bytes = (b) => Buffer.from(`\ufeffa: é\r\nb: ${b}`, encoding);
  expect(withB(bytes("x"), "x")).toBeUndefined();
  expect(withB(bytes("x"), "😀")).toEqual(bytes("😀"));
});

test("what a code page lacks is escaped, in quotes that allow it", () => {
  const bytes = (b) => Buffer.from(`a: café crème brûlée\nb: ${b}\n`, "latin1");
  expect(withB(bytes("|-\n  x"), "é")).toEqual(bytes("|-\n  é"));
  expect(withB(bytes("|-\n  x"), "é Ж😀")).toEqual(bytes('"é \\u0416\\U0001f600"'));
});
