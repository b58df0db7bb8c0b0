import { expect, test } from "vitest";
import { collection, environment, item, perseus, tempFolder } from "../../support/files";
import { send } from "../../support/send";
import { startServer } from "../../support/server";

async function arrival(rest, variables) {
  const server = await startServer();
  const { notices } = await send(`POST ${server.url}${rest}`, { variables });
  return { ...server.received[0], notices: notices.join("\n") };
}

test.each([
  ["?{{qs}}", "a=1&b=2 3", "/?a=1&b=2%203"],
  ["?x=0&{{qs}}&y", "a=1&b", "/?x=0&a=1&b&y"],
  ["\n[Query]\n{{qs}}=", "a=1&b=2", "/?a=1&b=2"],
  ["?{{qs}}=1", "a&b", "/?a%26b=1"],
  ["?x={{qs}}", "a=1&b=2", "/?x=a=1%26b=2"],
  ["?{{qs}}", "flag", "/?flag"],
])("the query %j with %j", async (rest, qs, url) => {
  expect((await arrival(rest, { qs })).url).toBe(url);
});

test.each([
  ["[Body: form]\n{{qs}}", "a=1&b=2%203", "a=1&b=2+3"],
  ["[Body: form]\nx=0\n{{qs}}=", "a=1&b=2", "x=0&a=1&b=2"],
  ["[Body: form]\nx=0\n{{qs}}", "", "x=0"],
  ["Content-Type: application/x-www-form-urlencoded\n\n{{qs}}", "a=1&b=2", "a=1&b=2"],
])("the form %j with %j", async (rest, qs, text) => {
  expect((await arrival(`\n${rest}`, { qs })).text).toBe(text);
});

test.each([
  ["/a/:id/b\n[Path]\nid={{x}}", "/a//b", /id: \{\{x\}\} is empty/],
  ["/a/:id\n[Path]\nid=", "/a/:id", /id has no value/],
  ["/jobs/:id:cancel\n[Path]\nid=7", "/jobs/:id:cancel", /only as a whole segment.*\{\{id\}\}/],
  ["/Orders(:id)\n[Path]\nid=7", "/Orders(:id)", /only as a whole segment/],
  ["/:id.json/:idea\n[Path]\nid=7\nidea=8", "/7.json/8", /^$/],
  ["/a/{{cut}}/b", "/a/1", /puts # into the URL/],
])("the path %j", async (rest, url, notice) => {
  expect(await arrival(rest, { x: "", cut: "1#2" })).toMatchObject({
    url,
    notices: expect.stringMatching(notice),
  });
});

test(".env wins with a notice; --env-var wins over all; --no-dotenv leaves it out", async () => {
  const server = await startServer();
  const folder = tempFolder({
    "c.json": collection([item("A", `${server.url}/{{a}}/{{held}}`)]),
    "a.http": `@a = file\nGET ${server.url}/{{a}}`,
    "e.json": environment("Dev", { a: "env", held: "", unused: "env" }),
    ".env": "a=dotenv\nheld=x\nunused=dotenv",
  });
  const run = async (...args) => (await perseus(folder, "run", ...args, "-e", "e.json")).stdout;
  expect((await run("c.json")).match(/! .*/g)).toEqual([
    '! {{a}} comes from .env, not from the environment "Dev", where it differs. Remove one of the two.',
  ]);
  expect(await run("c.json", "--env-var", "a=flag")).not.toContain("!");
  await run("c.json", "--no-dotenv");
  await run("a.http", "--env-var", "a=flag");
  expect(server.received.map(({ url }) => url)).toEqual(["/dotenv/x", "/flag/x", "/env/", "/flag"]);
});

test("a variable's quote stays within a parameter of a token request", async () => {
  const server = await startServer((_request, response) => response.end('{"access_token":"t"}'));
  const auth = `[Auth: oauth2]\naccessTokenUrl=${server.url}\ntokenRequestParams=[{"key":"k","value":"{{v}}"}]`;
  await send(`${server.url}\n${auth}`, { variables: { v: 'a"b' } });
  expect(new URLSearchParams(server.received[0].text).get("k")).toBe('a"b');
});
