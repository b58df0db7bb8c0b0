import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { collection, item, perseus, tempFolder } from "../support/files";
import { startTalker } from "../support/talker";

const counting = (count) => (socket) => {
  for (let n = 0; n < count; n++) socket.send(JSON.stringify({ n, of: { count } }));
  socket.close(1000, "done");
};

test("a test script sees the messages, and the report shows them briefly", async () => {
  const { url } = await startTalker(counting(10));
  const script = `const { messages } = pm.response;
    pm.test("list", () => pm.expect(pm.response.json().map(({ n }) => n).join("")).to.equal("0123456789"));
    pm.test("count", () => pm.expect([messages.count(), messages.idx(2).data.n]).to.eql([10, 2]));
    pm.test("time", () => pm.expect(messages.all()[0].timestamp.getTime()).to.be.above(0));
    pm.test("filter", () => pm.expect(messages.filter({ data: { n: 3 } })).to.have.length(1));
    pm.test("include", () => { messages.to.include({ n: 4 }); messages.to.not.include({ n: 40 }); });
    pm.test("property", () => messages.to.have.property("of.count", 10));
    pm.test("schema", () => messages.to.have.jsonSchema({ required: ["n"] }));
    pm.test("code", () => pm.response.to.have.statusCode(1000));
    pm.test("absent", () => messages.to.include({ n: 40 }));
    pm.test("other code", () => pm.response.to.have.statusCode(0));
    nothing();`;
  const folder = tempFolder({ "c.json": collection([item("Feed", url, { test: script })]) });
  const { stdout } = await perseus(folder, "run", "c.json");
  expect(stdout).toContain("10 tests, 2 failed");
  expect(stdout).toContain('✗ absent: expected the messages to include {"n":40}');
  expect(stdout).toContain("✗ other code: expected the status code 0 but got 1000");
  expect(stdout).toContain("line 12: ReferenceError");
  expect(stdout).toMatch(/Feed {2}Closed 1000 .* 0 sent, 10 received\n/);
  expect(stdout.match(/(?<="n":)\d(?=,)|\d messages left out/g).join()).toBe(
    "0,1,2,4 messages left out,7,8,9",
  );
});

test("a JetBrains handler has the replies as its body", async () => {
  const { url } = await startTalker(counting(2));
  const handler = 'client.test("n", () => client.assert(response.body[1].n === 1));';
  const folder = tempFolder({ "a.http": `WEBSOCKET ${url}\n\n> {% ${handler} %}\n` });
  const { status, stdout } = await perseus(folder, "run", "a.http");
  expect([status, stdout]).toEqual([0, expect.stringContaining("1 test, 0 failed")]);
});

test("no report holds a secret that was sent and came back", async () => {
  const { url } = await startTalker((socket) =>
    socket.on("message", (data) => {
      socket.send(String(data));
      socket.close(1008, String(data));
    }),
  );
  const folder = tempFolder({
    "a.perseus": `WEBSOCKET ${url}\n\n[Body: raw]\nkey {{token}}`,
    ".env": "token=hush-hush-1",
  });
  const exports = ["--reporter-json-export", "r.json", "--reporter-junit-export", "r.xml"];
  const { stdout } = await perseus(
    folder,
    "run",
    "a.perseus",
    "--verbose",
    "-r",
    "cli,json,junit",
    ...exports,
  );
  expect(stdout).toMatch(/→ key ••••••\n.*← key ••••••\n.*Closed 1008: key ••••••/);
  const reports = ["r.json", "r.xml"].map((name) => readFileSync(join(folder, name), "utf8"));
  expect(stdout + reports).not.toContain("hush-hush");
});

test("a pre-request script's new body is what goes out, message by message", async () => {
  const heard = [];
  const { url } = await startTalker((socket) =>
    socket.on("message", (data) => heard.push(String(data)) === 2 && socket.close(1000)),
  );
  const request = {
    method: "WEBSOCKET",
    body: { mode: "raw", raw: "a\n===\nb" },
    pre: 'pm.request.body.update("c\\n===\\nd")',
  };
  await perseus(tempFolder({ "c.json": collection([item("A", url, request)]) }), "run", "c.json");
  expect(heard).toEqual(["c", "d"]);
});

test("wss:// to a plain port suggests ws://", async () => {
  const { url } = await startTalker(() => {});
  const { stdout } = await perseus(
    tempFolder({ "a.perseus": url.replace("ws:", "wss:") }),
    "run",
    "a.perseus",
  );
  expect(stdout).toContain("Try ws:// instead of wss://");
});
