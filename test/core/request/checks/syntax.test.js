import { expect, test } from "vitest";
import { toggleRows } from "../../../../src/core/assist/row-edits";
import { writeSubject } from "../../../../src/core/request/checks/subject";
import { problemsInChecks } from "../../../../src/core/request/text/check-problems";
import { parse, parseStrictly } from "../../../../src/core/request/text/parse";
import { renderRequest } from "../../../../src/core/request/text/render";

test("rows have notes and can be disabled, and a comment that is not an assert is a note", () => {
  const text = (rows) => `POST h\n\n[Captures]\n# a=$.a\n\n[Asserts]\n${rows}\n\n[Body: json]\n{}`;
  const { request } = parseStrictly(text("# status must be fine\n$.a length>=1\n# time < 500"));
  expect(request.asserts).toEqual([
    { key: "$.a length", value: ">= 1", disabled: false, description: "status must be fine" },
    { key: "time", value: "< 500", disabled: true, description: "" },
  ]);
  expect(renderRequest(request)).toBe(text("// status must be fine\n$.a length >= 1\n# time < 500"));
});

test("an invalid assert is still a row after it is turned off", () => {
  const [{ lines }] = toggleRows("GET h\n[Asserts]\nstatus = 1", "request", 2, 2).edits;
  expect(parse(`GET h\n[Asserts]\n${lines[0]}`).request.asserts).toMatchObject([
    { key: "status = 1", disabled: true },
  ]);
});

test.each([
  ["Asserts", "code == 200", "code == 200", "Name a part of the response"],
  ["Asserts", "status = 200", "= 200", "Follow the subject with one of"],
  ["Asserts", "$.a[*].id exists", "[*].id exists", "A path leads to one value"],
  ["Asserts", "$.a[{{i}}] exists", "[{{i}}] exists", "only after the operator"],
  ["Asserts", "time < 500 ms", "500 ms", "with no unit"],
  ["Asserts", "$.a is list", "list", "string, number"],
  ["Asserts", "$.a exists 1", "1", '"exists" takes no value'],
  ["Asserts", "$.a ==", "==", 'Empty text is ""'],
  ["Asserts", '$.a == "b', '"b', "close the quote"],
  ["Asserts", "body matches /^a/", "/^a/", "without slashes"],
  ["Asserts", "body matches a(", "a(", "unterminated group"],
  ["Captures", "a=header", "a=header", "Name the header"],
  ["Captures", "a = $.a == 1", "== 1", "move it to [Asserts]"],
  ["Captures", "{{a}}=$.a", "{{a}}=$.a", "without braces"],
])("[%s] %s is marked, and stops no send", (section, row, marked, remedy) => {
  const [{ from, to, message }] = problemsInChecks(parseStrictly(`GET h\n[${section}]\n${row}`));
  expect([row.slice(from, to), message]).toEqual([marked, expect.stringContaining(remedy)]);
});

test("a subject is written as plainly as it can be", () => {
  expect(writeSubject({ type: "json", path: ["a-b", 0, "c d", "1"] })).toBe('$.a-b[0]["c d"]["1"]');
  expect(writeSubject({ type: "cookie", name: "a=b", isLength: true })).toBe('cookie "a=b" length');
});
