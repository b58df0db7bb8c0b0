import { expect, test } from "vitest";
import { assertFromHttpyac } from "../../../../src/core/formats/http/foreign-checks";
import { requestBlocksOf } from "../../../../src/core/formats/http/request-blocks";
import { problemsInChecks } from "../../../../src/core/request/text/check-problems";
import { httpProject } from "../../../support/http-project";

const answer = (_request, response) => response.setHeader("ETag", "e1").end('{"a":{"id":"5"},"none":null}');
const runFile = async (text) => {
  const project = await httpProject({ "a.http": text }, { answer });
  return { ...(await project.perseus("run", "a.http")), received: project.received };
};

test("rows above, among and below a request are evaluated, and are never sent", async () => {
  const { status, stdout, received } = await runFile(`# @capture id = $.a.id
# # @assert status == 1
POST BASE
// @assert status == 200
# @env-header-key tag ETag
# @env-json-key other a.id
Content-Type: text/plain

text

# @assert $.a.id == {{ id }}
?? body a.id == 5
###
GET BASE/{{id}}/{{tag}}/{{other}}`);
  expect([status, received.map(({ url, text }) => url + text)]).toEqual([0, ["/text", "/5/e1/5"]]);
  expect(stdout).toContain("6 tests, 0 failed");
});

test.each([
  ["# @assert status = 200\nGET BASE", "Follow the subject with one of"],
  ["# @capture a $.a\nGET BASE", "Write a capture as name=subject"],
  ["GET BASE\n\n?? body none exists", "Got null."],
  ["# @assert status == 200\n###\nGET BASE", "Line 1: @assert outside a request is not run."],
  [
    "# @name a\nGET BASE\n###\n# @assert status == 200\nrun #a",
    "Line 4: @assert outside a request is not run.",
  ],
])("%j fails a run", async (text, message) => {
  expect(await runFile(text)).toMatchObject({ status: 1, stdout: expect.stringContaining(message) });
});

test("a captured value is data: it reads no variable, and names no folder or socket", async () => {
  const body = JSON.stringify({ braces: "{{private}}", path: "../out", url: "http://unix:/none.sock:/" });
  const project = await httpProject(
    {
      "a.http": `@private = no
# @capture all = $
# @capture path = $.path
# @capture braces = $.braces
GET BASE
###
POST BASE

{{braces}} {{%braces}} {{all.braces}}
###
GET BASE

>> {{path}}
###
GET {{all.url}}`,
    },
    { answer: (_request, response) => response.end(body) },
  );
  const { stdout } = await project.perseus("run", "a.http");
  expect(project.received.map(({ text }) => text)).toEqual([
    "",
    "{{private}} %7B%7Bprivate%7D%7D {{private}}",
  ]);
  expect(stdout).toMatch(
    /a value from a response may only be a file name.*a server's answer names the socket/s,
  );
});

test("a file variable that overrides a captured value is named", async () => {
  const { stdout } = await runFile("@id = 1\n# @capture id = $.a.id\nGET BASE");
  expect(stdout).toContain("{{id}} is captured, but its value from this file wins");
});

test.each([
  ["status equals 200", "status == 200"],
  ["duration < 300", "time < 300"],
  ['header etag == "a"', 'header etag == "\\"a\\""'],
  ["header content-type includes json", "header content-type contains json"],
  ["body startsWith a.b", "body matches ^a\\.b"],
  ["body user.roles[0] == admin", "$.user.roles[0] == admin"],
  ["body items.length == 2", "$.items length == 2"],
  ["js response.parsedBody.id isNumber", "$.id is number"],
  ["body id == 5", "$.id matches ^5$"],
  ["body id != 5", undefined],
  ["body id isFalse", undefined],
  ["body md5 abc", undefined],
  ["body a.find(x => x) exists", undefined],
  ["duration tls < 5", undefined],
])("httpyac's %s is %s", (line, text) => {
  expect(assertFromHttpyac(`?? ${line}`)).toBe(text);
});

test("a row is toggled and checked where it stands", () => {
  const [{ requestBlock }] = requestBlocksOf(
    "# @assert status == 200\n# # @capture a = $.a\nGET h\n\n# @assert time < x",
  );
  const { lines, parsed } = requestBlock;
  expect(requestBlock.toggle(0, 1).lines.slice(0, 2)).toEqual([
    "# # @assert status == 200",
    "# @capture a = $.a",
  ]);
  expect(problemsInChecks({ ...parsed, lines })).toMatchObject([{ line: 4, from: 17, to: 18 }]);
});
