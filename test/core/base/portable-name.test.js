import { expect, test } from "vitest";
import { caseFoldedName, freeName, portableName } from "../../../src/core/base/files/portable-name";

test.each([
  ["Get a pet", "Get a pet"],
  ['a/b\\c:d*e?f"g<h>i|j', "a-b-c-d-e-f-g-h-i-j"],
  ["..", "untitled"],
  ["", "untitled"],
  ["../up", "-.-up"],
  [".resources", "-resources"],
  [" .git", "-git"],
  ["a\0b\nc\ud800", "a-b-c-"],
  ["Wait. . .", "Wait"],
  ["NUL", "NUL-"],
  ["com1.txt", "com1-.txt"],
  ["console", "console"],
  ["e\u0301", "é"],
  [`a${"😀".repeat(100)}`, `a${"😀".repeat(29)}`],
])("%j is stored as %j", (name, expected) => {
  expect(portableName(name)).toBe(expected);
});

test.each([
  ["Pet", "pET"],
  ["é", "E\u0301"],
  ["Straße", "STRASSE"],
  ["ẞ", "ß"],
  ["ΟΔΟΣ", "οδοσ"],
  ["a\u200cb", "ab"],
])("%j and %j are one name", (one, other) => {
  expect(caseFoldedName(one)).toBe(caseFoldedName(other));
});

test("a name that is taken gets a number", () => {
  expect(freeName("a/b", (name) => ["a-b", "a-b-1"].includes(name))).toBe("a-b-2");
});
