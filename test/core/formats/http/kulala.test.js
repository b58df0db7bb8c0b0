// The files of kulala.nvim and rest.nvim, run against a real server.
import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CA, CERTIFICATES } from "../../../support/certificates";
import { httpProject } from "../../../support/http-project";
import { listen } from "../../../support/server";

function answer({ url }, response) {
  const headers = { "content-type": "application/json", "set-cookie": "s.id=abc123; Path=/app; Secure" };
  response.writeHead(Number(url.slice(1)) || 200, { ...headers, location: "/moved", link: ["a", "b"] });
  response.end('{"user":{"name":"Ann"}}');
}

async function run(blocks, { files, args = [], name = "a.http" } = {}) {
  const project = await httpProject({ [name]: [blocks].flat().join("\n\n"), ...files }, { answer });
  const result = await project.perseus("run", name, ...args);
  return { ...project, ...result, urls: project.urls() };
}

describe("environments", () => {
  test.each([
    ["$shared", "$default_headers"],
    ["$kulalaShared", "$kulalaDefaultHeaders"],
  ])("%s and %s fill in what a request lacks", async (shared, key) => {
    const environments = {
      [shared]: { who: "ann", [key]: { Host: "BASE", "X-A": "{{who}}", "X-B": "shared", "X-C": "shared" } },
      dev: { [key]: { "x-b": "dev" } },
    };
    const files = { "http-client.env.json": environments };
    const { received, status } = await run("GET /{{who}}\nx-c: own", { files, args: ["-e", "dev"] });
    expect([status, received[0].url]).toEqual([0, "/ann"]);
    expect(received[0].headers).toMatchObject({ "x-a": "ann", "x-b": "dev", "x-c": "own" });
  });

  test("a .env beside the file defines only what nothing else does", async () => {
    const files = {
      ".env": "A=root",
      "api/.env": "A=near\nB=near\nC=near\nD=near",
      "http-client.env.json": { $shared: { B: "environment" } },
    };
    const text = "@C = file\nGET BASE/{{A}}/{{B}}/{{C}}/{{D}}";
    expect((await run(text, { files, name: "api/a.http" })).urls).toEqual(["/root/environment/file/near"]);
    const without = await run("GET BASE/{{D}}", { files, name: "api/a.http", args: ["--no-dotenv"] });
    expect(without.urls).toEqual(["/%7B%7BD%7D%7D"]);
  });
});

describe("TLS", () => {
  const { cert, key } = CERTIFICATES.client;
  const configuration = (SSLConfiguration) => ({ $shared: { SSLConfiguration } });
  const withCertificate = {
    verifyHostCertificate: false,
    clientCertificate: { path: "tls/cert.pem", format: "PEM" },
    clientCertificateKey: "tls/key.pem",
  };

  test.each([
    ["", {}, []],
    ["", { verifyHostCertificate: false }, ["nobody"]],
    ["", withCertificate, ["client"]],
    ["# @curl-insecure", {}, ["nobody"]],
    ["# @kulala-curl-k", {}, ["nobody"]],
    ["# @curl-k\n# @curl-E tls/cert.pem\n# @curl-key tls/key.pem", {}, ["client"]],
    ["# @kulala-curl--cacert tls/ca.pem\n# @curl-cert tls/cert.pem\n# @curl-key tls/key.pem", {}, ["client"]],
  ])("%j with the SSLConfiguration %j", async (directives, ssl, expected) => {
    const clients = [];
    const options = { ...CERTIFICATES.valid, ca: CA, requestCert: true, rejectUnauthorized: false };
    const server = createServer(options, ({ socket }, response) => {
      clients.push(socket.getPeerCertificate().subject?.CN ?? "nobody");
      response.end();
    });
    const files = {
      "tls/ca.pem": CA,
      "tls/cert.pem": cert,
      "tls/key.pem": key,
      "http-client.env.json": configuration(ssl),
    };
    await run(`${directives}\nGET https://localhost:${await listen(server)}`, { files });
    expect(clients).toEqual(expected);
  });
});

describe("directives", () => {
  test.each([
    ["404", 404, 0],
    ["404", 200, 1],
    ["200, 201", 201, 0],
    ["200,201", 404, 1],
    ["2xx", 200, 1],
  ])("@kulala-expect-status-code %s on a %i exits with %i", async (codes, code, exit) => {
    expect((await run(`// @kulala-expect-status-code ${codes}\nGET BASE/${code}`)).status).toBe(exit);
  });

  test("kulala's own directives above the first ### hold for the file", async () => {
    expect((await run(["# @kulala-expect-status-code 404", "###\nGET BASE/200"])).status).toBe(1);
  });

  test("those that are applied pass a run", async () => {
    const directives = `@delay 5,@accept chunked,@attach-cookie-jar,@curl-compressed,@curl-connect-timeout 20,@curl-location,@kulala-curl--max-time 30,@secret pin,@kulala-prompt "Who are you?" who`;
    const lines = directives.split(",").map((each) => `# ${each}\n`);
    const args = ["--ignore-redirects", "--env-var", "pin=70707070", "--env-var", "who=ann"];
    const { status, urls, stdout } = await run(
      `${lines.join("")}GET BASE/{{who}}?{{pin}}\n###\n# @curl-location\nGET BASE/302`,
      { args },
    );
    expect([status, urls]).toEqual([0, ["/ann?70707070", "/302", "/moved"]]);
    expect(stdout).not.toMatch(/70707070|ignored/);
  });

  test.each([
    "curl-data-urlencode",
    "kulala-curl--proxy x",
    "curl-cert a.pem:pw",
    "kulala-openapi-json a",
    "accept x",
  ])("@%s is named, and fails a run", async (directive) => {
    const { status, stdout } = await run(`# @${directive}\nGET BASE`);
    expect([status, stdout]).toEqual([1, expect.stringContaining(`@${directive.split(" ")[0]} is not run`)]);
  });

  test("@delay holds the request back", async () => {
    const { urls } = await run("# @delay 10 m\nGET BASE", { args: ["--timeout", "1500"] });
    expect(urls).toEqual([]);
  });
});

describe("a shared block", () => {
  const REQUESTS = ["### a\nGET BASE/a", "### b\nGET BASE/b"];
  const files = { "login.http": "POST BASE/login" };

  test.each([
    ["Shared", [], "login shared a b"],
    ["Shared", ["--folder", "b"], "login shared b"],
    ["Shared each", [], "login shared a login shared b"],
    ["KULALA_SHARED_EACH", ["-n", "2"], "login shared a login shared b login shared a login shared b"],
  ])("### %s with %j sends its requests first", async (title, args, order) => {
    const { status, urls } = await run([`### ${title}\nrun ./login.http\nGET BASE/shared`, ...REQUESTS], {
      files,
      args,
    });
    expect([status, urls.join(" ").replaceAll("/", "")]).toEqual([0, order]);
  });

  test.each([
    ["Shared", "1", "1"],
    ["Shared each", "1", "2"],
  ])("### %s with NOP passes on directives, headers and scripts", async (title, first, second) => {
    const { received, status, stdout } = await run([
      `### ${title}\n# @kulala-expect-status-code 404`,
      '< {% client.global.set("n", (client.global.get("n") ?? 0) + 1) %}',
      "NOP\nHost: BASE\nX-N: {{n}}\nX-Who: shared",
      '> {% client.log("got " + response.status) %}',
      "### a\nGET /404",
      "### b\n# @kulala-expect-status-code 200\nGET /200\nx-who: b",
    ]);
    const seen = received.map(({ headers }) => [headers["x-n"], headers["x-who"]]);
    expect([status, seen]).toEqual([
      0,
      [
        [first, "shared"],
        [second, "b"],
      ],
    ]);
    expect(stdout).toMatch(/got 404.*got 200/s);
  });

  test("further down, the title is an ordinary one, and NOP is never sent", async () => {
    const { urls, stdout } = await run([REQUESTS[0], "### Shared\nGET BASE/s", REQUESTS[1], "###\nNOP"], {
      args: ["--folder", "b", "--folder", "NOP"],
    });
    expect([urls, stdout]).toEqual([["/b"], expect.stringContaining("NOP is not a request")]);
  });
});

test("a reference takes a cookie and its attributes", async () => {
  const fields = ["value", "path", "secure", "expires"].map(
    (field) => `{{login.response.cookies.s.id.${field}}}`,
  );
  const { received, stdout } = await run([
    "### login\nGET BASE",
    `###\nPOST BASE\n\n${fields.join(" ")} {{$date}}`,
    "###\nGET BASE/{{login.response.cookies.other.value}}",
  ]);
  expect(received.map(({ text }) => text)).toEqual([
    "",
    expect.stringMatching(/^abc123 \/app TRUE 0 \d{4}-\d\d-\d\d$/),
  ]);
  expect(stdout).toContain("sets no such cookie");
});

test("a reference picks one of several headers", async () => {
  const { urls } = await run([
    "### a\nGET BASE",
    "###\nGET BASE/{{a.response.headers.Link[2]}}{{a.response.headers['link'][1]}}",
  ]);
  expect(urls).toEqual(["/", "/ba"]);
});

describe("scripts", () => {
  test("request.environment falls back on the file's variables", async () => {
    const script = 'request.variables.set("v", ["a", "b"].map(request.environment.get).join("-"))';
    const files = { "http-client.env.json": { $shared: { a: "environment" } } };
    const { urls } = await run(`@a = file\n@b = file\n< {% ${script} %}\nGET BASE/{{v}}`, { files });
    expect(urls).toEqual(["/environment-file"]);
  });

  const ASSERTIONS = [
    ["assert(1)", "assert(0)"],
    ["assert.true(true)", "assert.true(1)"],
    ["client.assert.false(false)", "client.assert.false(0)"],
    ["assert.same(1, 1)", 'assert.same(1, "1")'],
    ['assert.hasString("abc", "b")', 'assert.hasString("abc", "x")'],
    ['assert.responseHas("responseCode", 200)', 'assert.responseHas("status", 201)'],
    ['assert.headersHas("Location", "/moved")', 'assert.headersHas("ETag", "x")'],
    ['assert.bodyHas("Ann")', 'assert.bodyHas("Bob")'],
    ['assert.jsonHas("user.name", "Ann")', 'assert.jsonHas("user.name.x", "Ann")'],
  ];

  test("each assertion is a test, and a failure does not end the script", async () => {
    const inTest = 'client.test("suite", () => { assert.same(1, 2, "one"); client.log("went on") })';
    const { folder, status } = await run(`GET BASE\n\n> {%\n${ASSERTIONS.flat().join("\n")}\n${inTest}\n%}`, {
      args: ["-r", "junit", "--reporter-junit-export", "report.xml"],
    });
    const report = readFileSync(join(folder, "report.xml"), "utf8");
    const outcomes = report
      .split("<testcase")
      .slice(1)
      .map((each) => !each.includes("<failure"));
    expect([status, outcomes]).toEqual([1, [...ASSERTIONS.flatMap(() => [true, false]), false]]);
    expect(report).toContain("one: Expected 2, but got 1");
  });

  test.each([
    ["request.skip()", 0],
    ['$kulala.request.abort("no token")', 1],
  ])("%s sends nothing, and the run exits with %i", async (source, exit) => {
    const { status, urls } = await run([`< {% ${source} %}\nGET BASE/a`, "###\nGET BASE/b"]);
    expect([status, urls]).toEqual([exit, ["/b"]]);
  });

  test("rest.nvim's Lua scripts are named, and stay out of the body", async () => {
    const text =
      "# @lang=lua\n< {% local a = 1 %}\nPOST BASE\nContent-Type: text/plain\n\nhi\n\n# @lang lua\n> {% local b = 2 %}";
    const { status, stdout, received } = await run(text);
    expect([status, received[0].text]).toEqual([1, "hi"]);
    expect(stdout).toMatch(/Line 2: the Lua script.*Line 9: the Lua script/s);
  });

  test("httpyac's configuration is named", async () => {
    const { status, stdout } = await run("GET BASE", { name: "api/a.http", files: { ".httpyac.js": "" } });
    expect([status, stdout]).toEqual([1, expect.stringContaining("httpyac's .httpyac.js is not run")]);
  });
});

describe.skipIf(process.platform === "win32")("commands", () => {
  const args = ["--allow-exec"];

  test("set variables, before a request or from its response", async () => {
    const first = "# @env-stdin-cmd-pre a echo early\n# @env-stdin-cmd b cut -c18-20\nGET BASE/{{a}}";
    const { status, urls, perseus } = await run([first, "###\nGET BASE/{{a}}/{{b}}"], { args });
    expect([status, urls]).toEqual([0, ["/early", "/early/Ann"]]);
    expect((await perseus("lint", "a.http")).stdout).not.toContain("not defined");
  });

  test.each([
    ["stdin-cmd-pre exit 3", 0, "exited with status 3"],
    ["stdin-cmd exit 3", 1, "exited with status 3"],
    ["stdin-cmd echo {{a}}", 1, "@stdin-cmd is not run"],
    ["env-stdin-cmd a", 1, "@env-stdin-cmd is not run"],
  ])("@%s fails a run, after %i requests", async (directive, count, message) => {
    const { status, urls, stdout } = await run(`# @${directive}\nGET BASE`, { args });
    expect([status, urls.length, stdout]).toEqual([1, count, expect.stringContaining(message)]);
  });
});
