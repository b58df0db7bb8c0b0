import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readDataFile } from "../../../src/core/formats/data/records";
import { readCollection } from "../../../src/core/formats/formats";
import { nodesNamed } from "../../../src/core/project/nodes";
import { jobsUnder } from "../../../src/core/request/tree/job";
import { execute } from "../../../src/core/send/execute";
import { failuresOf, RunTotals, runJobs } from "../../../src/core/send/runner";
import { storedFile } from "../../support/documents";
import { collection, tempFolder } from "../../support/files";
import { runItems } from "../../support/run";
import { newSession, send } from "../../support/send";
import { closedUrl, startServer } from "../../support/server";

const { signal } = new AbortController();
const item = (name, request = {}, rest = {}) => ({
  name,
  request: { url: `{{base}}/${name}`, ...request },
  ...rest,
});
const script = (listen, code) => ({ event: [{ listen, script: { exec: [code] } }] });
const collectionOf = (items) => readCollection(storedFile(collection(items)).path);

describe("a redirect", () => {
  const redirecting = (status, location = "/next") =>
    startServer(({ url }, response) =>
      response.writeHead(url === "/next" ? 200 : status, { location }).end(),
    );
  const body = { mode: "raw", raw: "data" };

  test.each([
    [301, "PUT", {}, "GET", ""],
    [302, "PATCH", {}, "GET", ""],
    [302, "HEAD", {}, "HEAD", ""],
    [302, "GET", { disableBodyPruning: true }, "GET", ""],
    [307, "PUT", {}, "PUT", "data"],
    [303, "PUT", { followOriginalHttpMethod: true }, "PUT", "data"],
  ])("%i after %s with %j", async (status, method, protocolProfileBehavior, becomes, text) => {
    const { url, received } = await redirecting(status);
    await runItems([item("a", { url: `${url}/a?q=1`, method, body }, { protocolProfileBehavior })]);
    expect(received[1]).toMatchObject({ method: becomes, text, headers: { referer: `${url}/a?q=1` } });
  });

  test("keeps the typed Referer under removeRefererHeaderOnRedirect", async () => {
    const { url, received } = await redirecting(302);
    const rest = { protocolProfileBehavior: { removeRefererHeaderOnRedirect: true } };
    await runItems([
      item("a", { url }, rest),
      item("b", { url, header: [{ key: "Referer", value: "x" }] }, rest),
    ]);
    expect(received.map(({ headers }) => headers.referer)).toEqual([undefined, undefined, "x", "x"]);
  });

  test.each([
    ["/a?key=unmarked", "/a"],
    ["/a/{{token}}/b", "/"],
    ["/{{split}}", "/"],
  ])("from %s tells another origin only %s", async (path, told) => {
    const other = await startServer();
    const { url } = await redirecting(302, other.url);
    await runItems([item("a", { url: url + path })], { secrets: { token: "s3 cr/et", split: "ab12?cd34" } });
    expect(other.received[0].headers.referer).toBe(url + told);
  });

  test("is the same for a script's request and in a v3 collection, but not outside a collection", async () => {
    const { url, received } = await redirecting(302);
    await runItems([
      item("a", {}, script("test", `pm.sendRequest({ url: "${url}", method: "PUT" }, () => {})`)),
    ]);
    const folder = tempFolder({ "a.request.yaml": `$kind: http-request\nmethod: PUT\nurl: ${url}\n` });
    await execute(jobsUnder([readCollection(folder).root], [])[0], newSession(), { signal });
    await send(`PUT ${url}`);
    const followed = received.filter((each) => each.url === "/next");
    expect(followed.map(({ method, headers }) => [method, headers.referer])).toEqual([
      ["GET", `${url}/`],
      ["GET", `${url}/`],
      ["PUT", undefined],
    ]);
  });
});

describe("scripts", () => {
  test.each([
    [undefined, {}],
    [{ mode: "raw", raw: "hi" }, "hi"],
    [{ mode: "urlencoded", urlencoded: [{ key: "a", value: "{{v}}" }] }, { a: "b" }],
    [{ mode: "formdata", formdata: [{ key: "a", value: "{{v}}", type: "text" }] }, { a: "b" }],
  ])("see the body %j of a GET as request.data", async (body, data) => {
    const code = "console.log(JSON.stringify(request.data))";
    const { logs } = await runItems([item("a", { body }, script("test", code))], { variables: { v: "b" } });
    expect(JSON.parse(logs.at(-1))).toEqual(data);
  });

  test("see every header that went out", async () => {
    const code = "console.log(pm.request.headers.map(({ key }) => key).sort().join())";
    const { logs, received } = await runItems([item("a", { method: "POST" }, script("test", code))]);
    expect(logs).toEqual([
      received[0].rawHeaders
        .filter((_, i) => i % 2 === 0)
        .sort()
        .join(),
    ]);
  });

  test.each(['""', '"null"', "false", "0"])("stop with setNextRequest(%s)", async (value) => {
    const { urls, failures } = await runItems([
      item("a", {}, script("test", `postman.setNextRequest(${value})`)),
      item("b"),
    ]);
    expect([urls, failures]).toEqual([["/a"], []]);
  });

  test("fail the run with a request that gets no response, though it goes on under --bail", async () => {
    const code = `pm.sendRequest("${await closedUrl()}", (error) => console.log(error.code))`;
    const { urls, logs, failures, exchanges } = await runItems(
      [item("a", {}, script("prerequest", code)), item("b")],
      { plan: { bail: true } },
    );
    const tally = new RunTotals();
    for (const exchange of exchanges) tally.add(exchange);
    expect([urls, logs, tally.failures]).toEqual([["/a", "/b"], ["ECONNREFUSED"], 1]);
    expect(failures).toEqual([expect.stringMatching(/^pm\.sendRequest: .*refused/)]);
  });

  test("are not charged for the start of the sandbox that replaces a stopped one", async () => {
    const items = [
      item("a", {}, script("test", "for (;;);")),
      item("b", {}, script("test", 'console.log("ran")')),
    ];
    const { logs, failures } = await runItems(items, { options: { script_timeout: 500 } });
    expect([logs, failures]).toEqual([["ran"], [expect.stringContaining("longer than script_timeout")]]);
  });

  test("end the iteration with a notice if the next request is outside the chosen folder", async () => {
    const { url, received } = await startServer();
    const jump = script("test", 'pm.execution.setNextRequest("c")');
    const stored = collectionOf([{ name: "f", item: [item("a", {}, jump), item("b")] }, item("c")]);
    const jobs = jobsUnder(nodesNamed(stored, ["f"]), []);
    for await (const { exchange } of runJobs({ jobs }, newSession({ variables: { base: url } }), signal))
      expect([failuresOf(exchange), exchange.notices]).toEqual([
        [],
        [expect.stringContaining("not part of this run")],
      ]);
    expect(received).toHaveLength(1);
  });
});

test.each([
  [["x"], ["top"]],
  [["y"], ["near"]],
  [
    ["z", "x"],
    ["deep", "last"],
  ],
  [
    ["x", "a"],
    ["deep", "far", "near"],
  ],
])("--folder %j runs %j", (names, expected) => {
  const folder = (name, ...children) => ({ name, item: children });
  const stored = collectionOf([
    folder("a", folder("x", item("deep")), folder("b", folder("y", item("far"))), folder("y", item("near"))),
    folder("x", item("top")),
    folder("z", item("last")),
  ]);
  expect(jobsUnder(nodesNamed(stored, names), []).map(({ name }) => name)).toEqual(expected);
});

test.each([
  ["d.csv", "a,b,c\n1\n1,,", [{ a: 1 }, { a: 1, b: "", c: "" }], []],
  ["d.csv", "a\n1,2\n3\n4,5", [{ a: 1 }, { a: 3 }, { a: 4 }], [/d\.csv:2: column 2 has no name.* 1 more/]],
  ["d.csv", "a\n1,", [{ a: 1 }], []],
  ["d.csv", "a,b\n", [], [/has no records/]],
  ["d.csv", "", [], [/has no records/]],
  ["d.json", "\n", [], [/has no records/]],
  ["d.json", "[]", [], [/has no records/]],
])("the data file %s with %j gives %j", (name, content, records, notices) => {
  const heard = [];
  expect(
    readDataFile(join(tempFolder({ [name]: content }), name), (message) => heard.push(message)),
  ).toStrictEqual(records);
  expect(heard).toEqual(notices.map((pattern) => expect.stringMatching(pattern)));
});

test("a multipart form with no enabled part sends no body, in a collection", async () => {
  const { url, received } = await startServer();
  const post = (formdata, header) =>
    item("a", { url, method: "POST", header, body: { mode: "formdata", formdata } });
  const off = [{ key: "a", value: "b", disabled: true }];
  await runItems([post([]), post(off), post(off, [{ key: "Content-Type", value: "multipart/form-data" }])]);
  expect(
    received.map(({ headers, text }) => [headers["content-type"], headers["content-length"], text]),
  ).toEqual([
    [undefined, "0", ""],
    [undefined, "0", ""],
    ["multipart/form-data", "0", ""],
  ]);
});
