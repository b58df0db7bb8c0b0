import { expect, test } from "vitest";
import { filterJson } from "../../../src/core/base/json/filter";
import { MASK, maskerFor, prefixMaskerFor } from "../../../src/core/base/mask";
import { bodyPage } from "../../../src/core/views/body";
import { filteredPage } from "../../../src/core/views/filter/page";
import { inFilterWorker } from "../../../src/core/views/filter/worker";
import { prettyJsonLines } from "../../../src/core/wire/response/pretty-json";

const TEXT = '{"items":[{"id":12345678901234567890},{"id":2}],"content-type":"a","type":"b","a | b":1}';

function responseOf(text, type = "application/json") {
  const start = Buffer.from(text);
  return {
    headers: [{ name: "Content-Type", value: type }],
    body: { firstBytes: start, size: start.length },
  };
}

const run = (expression, text = TEXT, ...rest) =>
  inFilterWorker("evaluate", { text, contentType: "", expression }, ...rest);

test.each([
  ["$.items[1].id", "JSONPath", "2"],
  ["items[-1].id", "JSONPath", "2"],
  [".items[*].id", "JSONPath", "[12345678901234567890,2]"],
  [".content-type", "JSONPath", '"a"'],
  ["type", "JSONPath", '"b"'],
  ["a | b", "JSONPath", "1"],
  [".missing", "JSONPath", "[]"],
  ["missing", "JSONPath", "[]"],
  ["error.message", "JSONPath", "[]"],
  [".items[?@.id == 3]", "JSONPath", "[]"],
  ["$.no such key", "JSONPath", "[]"],
  ["length", "jq", "4"],
  [".items[].id", "jq", "12345678901234567890\n2"],
  [".items | length", "jq", "2"],
  [".items[1] | {n: .id}", "jq", '{"n":2}'],
  ["[.items[1].id, 3]", "jq", "[2,3]"],
  ["-(.items[1].id)", "jq", "-2"],
  ['"\\u202e" + .type', "jq", '"\\u202eb"'],
  [".items[] | select(.id == 3)", "jq", ""],
])("%s is read as %s", async (expression, language, json) => {
  expect(await run(expression)).toMatchObject({ language, json });
});

test("errors name their language, also for a record that is not the last", async () => {
  await expect(run("$.items[")).rejects.toThrow("not a valid JSONPath");
  await expect(run(".items | lenght")).rejects.toThrow(/^jq: lenght\/0 is not defined/);
  await expect(run(".a + 1", '{"a":"x"}\n{"a":1}\n')).rejects.toThrow(/^jq: string .* cannot be added/);
  await expect(run(". | keys", "<html>")).rejects.toThrow(/The response/);
});

test("jq sees neither the environment nor any file", async () => {
  expect((await run("[env.PATH, $ENV.PATH, input_filename]")).json).toBe('["/","/","/dev/stdin"]');
  const search = JSON.stringify({ search: process.cwd() });
  await expect(run(`import "package" as $p ${search}; $p`)).rejects.toThrow("module not found");
  await expect(run(`include "package" ${search}; .`)).rejects.toThrow("module not found");
});

test("a filter that never ends is stopped, and the next one runs", async () => {
  await expect(run("until(false; .)", TEXT, undefined, 300)).rejects.toThrow("did not end within 0.3 s");
  await expect(run("until(false; .)", TEXT, AbortSignal.abort())).rejects.toThrow("was stopped");
  expect((await run(".type | length")).json).toBe("1");
});

test("under jq, a selected value has its path and a computed one has none", async () => {
  const pathAt = async (response, filter, line) =>
    (await (await filteredPage(response, filter)).outline.valueAt(line, 0, true)).path;
  expect(await pathAt(responseOf(TEXT), ".items[]", 4)).toBe("$.items[1].id");
  expect(await pathAt(responseOf(TEXT), ".items | map(.id)", 1)).toBeUndefined();
  expect(await pathAt(responseOf('{"a":1}\n{"a":2}\n'), "select(.a > 1)", 1)).toBe("$[1].a");
});

test("each line's path selects that line's value, whatever the key", async () => {
  const keys = [
    "",
    " ",
    "a b ",
    "0",
    "007",
    "-1",
    "*",
    "a.b",
    "a]",
    "[",
    "'",
    '"',
    "\\",
    "\\n",
    "\n",
    "\0",
    "$",
    "@",
    "é",
    "😀",
    "a,b",
    "?",
    "__proto__",
    "length",
    "a'\"b",
  ];
  const text = `{${keys.map((key, i) => `${JSON.stringify(key)}:[{${JSON.stringify(key)}:${i}}]`)},"twice":1,"twice":2}`;
  for (const page of [
    await bodyPage(responseOf(text), false, false),
    await filteredPage(responseOf(text), "$.*"),
  ]) {
    for (const [line, shown] of page.lines.entries()) {
      const { path, value } = await page.outline.valueAt(line, 0, true);
      if (shown.includes('"twice": 1') || (path === undefined && /^[[\]]$/.test(shown)))
        expect(path).toBeUndefined();
      else
        expect(
          filterJson(text, path).map((each) => JSON.parse(each)),
          path,
        ).toEqual([JSON.parse(value)]);
    }
  }
});

test("JSON that cannot be indented keeps its lines, since a buffer's line cannot hold a line break", async () => {
  const deep = `${"[".repeat(300)}\n${"]".repeat(300)}`;
  expect((await filteredPage(responseOf(`{"a":${deep}}`), "$.a")).lines).toEqual(deep.split("\n"));
  expect((await bodyPage(responseOf('{"a":"x\ny","b'), false, true)).lines).toEqual(['{"a":"x', 'y","b']);
});

test("escaped letters are shown as letters, and what is invisible or syntax stays escaped", async () => {
  expect(prettyJsonLines(String.raw`"\u0434\u0430 \uD83D\ude00"`)).toEqual(['"да 😀"']);
  const kept = String.raw`"\u0000\u001b\u007f\u0085\u202e\u2066\u200f\u2028\u0022\u005C\ud83d \ude00\\u0434\n\/"`;
  expect(prettyJsonLines(kept)).toEqual([kept]);
  expect((await bodyPage(responseOf('"\\u0434"'), true, false)).lines).toEqual(['"\\u0434"']);
});

test("a secret is masked however it is escaped", () => {
  const text = String.raw`{"a":"\u0434","b":"x \u0073ecr\u00E9t\/value y"}`;
  expect(maskerFor(["secrét/value"])(text)).toBe(String.raw`{"a":"\u0434","b":"x ${MASK} y"}`);
  expect(prefixMaskerFor(["secrét/value"])(text.slice(0, -7))).toBe(String.raw`{"a":"\u0434","b":"x ${MASK}`);
});
