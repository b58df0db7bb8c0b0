import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  hideVariables,
  mapOutsideVariables,
  ONLY_VARIABLES,
  OUTERMOST_VARIABLE,
  VARIABLE,
} from "../../../src/core/base/variable-syntax";
import { ROOT } from "../../support/files";

test.each([
  ["{{a}}{{b c}}", ["{{a}}", "{{b c}}"], ["{{a}}", "{{b c}}"], true],
  ["{{a{{b}}}}", ["{{b}}"], ["{{a{{b}}}}"], true],
  ["{{{a}}}", ["{{a}}"], ["{{a}}"], false],
  ["{{a {{b}}", ["{{b}}"], ["{{b}}"], false],
  ["{{a}b}}", null, null, false],
])("the variables in %s", (text, inner, outer, isOnlyVariables) => {
  expect(text.match(VARIABLE)).toEqual(inner);
  expect(text.match(OUTERMOST_VARIABLE)).toEqual(outer);
  expect(ONLY_VARIABLES.test(text)).toBe(isOnlyVariables);
});

test.each(["{", "{{a", "{{a}}", "{{a{{b}}"])("a long run of %s is read to its end", (piece) => {
  const text = `{{${piece.repeat(200_000)}!`;
  expect(ONLY_VARIABLES.test(text)).toBe(false);
  expect(hideVariables(text)).toHaveLength(text.length);
  expect(mapOutsideVariables(text, (between) => between)).toBe(text);
});

/** Two opening braces, then a wildcard, then two closing braces or the end of the text. */
const RETYPED = /(?:\\+\{\\*\{|\\\{\{2\})[(?:]*(?:\[\^|\\+[wS]|\.[*+]).*?(?:\\+\}\\*\}|\\\}\{2\}|\$\/)/;

test("no other file has its own pattern for a variable", () => {
  const source = join(ROOT, "src");
  const files = readdirSync(source, { recursive: true }).filter(
    (file) => /\.[cm]?[jt]s$/.test(file) && RETYPED.test(readFileSync(join(source, file), "utf8")),
  );
  expect(files).toEqual([join("core", "base", "variable-syntax.ts")]);
});
