// The expected values are what newman 6 gives, unless a test says otherwise.
import { expect, test } from "vitest";
import { item, rows } from "../../support/files";
import { runItems } from "../../support/run";
import { serve, startServer } from "../../support/server";

const sending = (request) =>
  item("A", "{{base}}", {
    pre: `pm.sendRequest({ url: pm.variables.get("base"), method: "POST", ...${JSON.stringify(request)} })`,
  });

test("a test script sees the URL that was asked for with its API key, and the disabled rows", async () => {
  const other = await startServer();
  const first = await serve("", { location: other.url }, 302);
  const source = `const { url, headers, body } = pm.request;
    pm.test("url", () => pm.expect(url.getPathWithQuery()).to.equal("/a?q=%C3%A9&k=key"));
    pm.test("headers", () => pm.expect(headers.filter((h) => !h.system).map((h) => [h.key, h.value, !!h.disabled]))
      .to.eql([["A", "1", false], ["B", "V", true], ["C", "3", false]]));
    pm.test("body", () => pm.expect(body.urlencoded.map((row) => row.value)).to.eql(["V", "3"]));`;
  const off = { key: "B", value: "{{v}}", disabled: true };
  const stored = item("A", `${first.url}/a?q=é`, {
    test: source,
    method: "POST",
    header: [...rows({ A: "1" }), off, ...rows({ C: "3" })],
    body: { mode: "urlencoded", urlencoded: [off, ...rows({ C: "3" })] },
    auth: { type: "apikey", apikey: rows({ key: "k", value: "key", in: "query" }) },
  });
  const { exchanges, failures } = await runItems([stored], { variables: { v: "V" } });
  expect([failures, exchanges[0].scripts.tests.length]).toEqual([[], 3]);
});

test("a GET's body is there for scripts, and one that a script gives it is left out", async () => {
  const log = "console.log(JSON.stringify(pm.request.body))";
  const { logs, received, exchanges } = await runItems(
    [
      item("A", "{{base}}", { pre: log, test: log, body: { mode: "raw", raw: "{{v}}" } }),
      item("B", "{{base}}", { pre: 'pm.request.body = { mode: "raw", raw: "x" }' }),
    ],
    { variables: { v: "V" } },
  );
  expect(logs).toEqual(['{"mode":"raw","raw":"{{v}}"}', '{"mode":"raw","raw":"V"}']);
  expect(received.map(({ text }) => text)).toEqual(["", ""]);
  expect(exchanges[1].notices).toEqual([expect.stringContaining("left out of a GET")]);
});

test("a list as the value of a header or form row is sent item by item", async () => {
  const list = [{ key: "l", value: ["a", 2] }];
  const { received } = await runItems([
    sending({ header: list, body: { mode: "urlencoded", urlencoded: list } }),
  ]);
  expect(received[0]).toMatchObject({ headers: { l: "a, 2" }, text: "l=a&l=2" });
});

test("a binary body's inline content is sent; by pm.sendRequest too, where newman drops it", async () => {
  const bodyOf = (content) => ({ mode: "file", file: { content } });
  const { received } = await runItems(
    [
      item("A", "{{base}}", { method: "POST", body: bodyOf("{{v}}") }),
      item("B", "{{base}}", { method: "POST", body: bodyOf("AP8="), pre: "1" }),
      item("C", "{{base}}", { method: "POST", pre: `pm.request.body = ${JSON.stringify(bodyOf("AP8="))}` }),
      sending({ body: bodyOf("AP8=") }),
    ],
    { variables: { v: "AP8=" } },
  );
  expect(received.map(({ body }) => body.toString("hex"))).toEqual(["00ff", "00ff", "00ff", "00ff", ""]);
});

test("a request's own proxy is used and named, unless it is disabled or empty", async () => {
  const server = await startServer();
  const proxy = {
    host: "127.0.0.1",
    port: server.port,
    authenticate: true,
    username: "u",
    password: "{{v}}",
  };
  const through = (given) => item("A", "{{base}}/a", { proxy: given });
  const { urls, exchanges, failures } = await runItems(
    [
      through(proxy),
      sending({ proxy }),
      through({ ...proxy, disabled: true }),
      through({}),
      through({ ...proxy, protocol: "socks5" }),
    ],
    { variables: { v: "p%41@" } },
  );
  expect(server.received.map(({ headers }) => atob(headers["proxy-authorization"].slice(6)))).toEqual([
    "u:p%41@",
    "u:{{v}}",
  ]);
  expect([urls, failures]).toEqual([["/", "/a", "/a"], [expect.stringContaining("Cannot use socks5://")]]);
  expect(exchanges[0]).toMatchObject({
    notices: [`The request names a proxy of its own, 127.0.0.1:${server.port}.`],
    secrets: expect.arrayContaining([btoa("u:p%41@")]),
  });
});

test("pm.sendRequest's callback gets its cookies when the host is a secret", async () => {
  const server = await serve("", { "set-cookie": "a=1" });
  const pre = `pm.sendRequest({ url: pm.variables.get("url"), auth: { type: "bearer", bearer: { token: "127.0.0.1" } } },
    (error, response, { cookies }) => console.log(cookies.get("a")));`;
  const { logs } = await runItems([item("A", "{{base}}", { pre })], { secrets: { url: server.url } });
  expect(logs.at(-1)).toBe("1");
});

test("Basic credentials are masked in a log: without a password, and of a script's own request", async () => {
  const auth = { type: "basic", basic: rows({ username: "{{key}}" }) };
  const source = `console.log(pm.request.headers.get("Authorization"));
    await pm.sendRequest({ url: pm.variables.get("base"), auth: { type: "basic", basic: { username: "me", password: "inner" } } });
    console.log(btoa("me:inner"));`;
  const { logs } = await runItems([item("A", "{{base}}", { test: source })], {
    extra: { auth },
    secrets: { key: "sk_live" },
  });
  expect(logs.filter((line) => !line.startsWith("GET"))).toEqual(["Basic ••••••", "••••••"]);
});
