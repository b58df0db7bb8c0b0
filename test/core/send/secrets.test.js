import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { describeVariable } from "../../../src/core/assist/hover";
import { errorMaskerFor, maskerFor } from "../../../src/core/base/mask";
import { bufferContextOf } from "../../../src/core/editor/buffer-context";
import { saveExample } from "../../../src/core/editor/import-request";
import { previewOf, sendBuffer } from "../../../src/core/editor/sending";
import { loadBufferVariables } from "../../../src/core/editor/variables";
import { Workspace } from "../../../src/core/editor/workspace";
import { readCollection } from "../../../src/core/formats/formats";
import { junitReporter } from "../../../src/core/reports/junit";
import { RunEmitter } from "../../../src/core/reports/newman/emitter";
import { EventReplayer } from "../../../src/core/reports/newman/event-replayer";
import { perseusReport } from "../../../src/core/reports/newman/json";
import { verboseLines } from "../../../src/core/reports/verbose";
import { ReportMasker } from "../../../src/core/runner/report-masker";
import { maskForReport, maskForStorage, maskResponseBody } from "../../../src/core/send/exchange/mask";
import { summarize } from "../../../src/core/views/exchange";
import { outcomePage } from "../../../src/core/views/run";
import { capturedPage } from "../../../src/core/views/stored-values";
import { nodeDocument } from "../../support/documents";
import { collection, item, perseus, rows, tempFolder } from "../../support/files";
import { SLOW_MS } from "../../support/limits";
import { send, viewOf } from "../../support/send";
import { closedUrl, startServer } from "../../support/server";

const basic = (values) => ({ type: "basic", basic: rows(values) });

/** The ways to declare `s` secret. */
const HOMES = {
  dotenv: (value) => ({ files: { ".env": `s=\`${value}\`` } }),
  environment: (value) => ({ values: [{ key: "s", value, type: "secret" }] }),
  "flag in an environment": (value) => ({ values: [{ key: "s", value, secret: true }] }),
  collection: (value) => ({ variable: [{ key: "s", value, type: "secret" }] }),
  "flag in a collection": (value) => ({ variable: [{ key: "s", value, secret: true }] }),
};

/** The ways for it to travel. The server echoes the request, and gives the secret at /login. */
const USES = {
  path: { path: "/{{s}}?q={{s}}" },
  header: { header: rows({ A: "x{{s}}" }) },
  form: { method: "POST", body: { mode: "urlencoded", urlencoded: rows({ a: "{{s}}" }) } },
  json: { method: "POST", body: { mode: "raw", raw: '{"a":"{{s}}"}' } },
  "user name": {
    auth: basic({ username: "{{s}}" }),
    test: 'console.log(pm.request.headers.get("authorization"))',
  },
  "script's copy": { pre: 'pm.globals.set("copy", pm.variables.get("s"))', path: "/{{copy}}" },
  "script's base64": {
    pre: 'pm.request.headers.add("A: " + Buffer.from("me:" + pm.variables.get("s")).toString("base64"))',
  },
  "script's request": {
    pre: 'await pm.sendRequest(pm.variables.get("base") + "/" + encodeURIComponent(pm.variables.get("s")))',
  },
  "test and error": {
    test: 'const s = pm.variables.get("s"); pm.test("is " + s, () => pm.expect(s).to.equal("")); throw new Error(s)',
  },
  "missing file": { method: "PUT", body: { mode: "file", file: { src: "{{s}}" } } },
  "set from the response": {
    path: "/login",
    isFetched: true,
    pre: 'pm.environment.unset("s")',
    test: 'console.log(pm.response.text()); pm.environment.set("s", pm.response.json().token)',
  },
};

function filesUnder(folder) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && entry.name !== "values.json")
    .map((entry) => readFileSync(join(entry.parentPath, entry.name), "utf8"));
}

/** Sends as the editor does, and collects all that Perseus shows, stores or reports, but for the live response. */
async function outputsOf(base, secret, home, { path = "/", isFetched, ...use }) {
  const { files, values = [], variable = [] } = HOMES[home](isFetched ? "old" : secret);
  const stored = collection([item("A", `{{base}}${path}`, use)], {
    variable: [...variable, ...rows({ base })],
  });
  const cwd = tempFolder({ ".perseus/e.json": { name: "E", values }, "c.json": stored, ...files });
  const state = tempFolder();
  const workspace = new Workspace(state);
  const opened = readCollection(join(cwd, "c.json"));
  const { ref, text } = nodeDocument(opened, opened.nodes[1]);
  const place = bufferContextOf(workspace, { cwd, ref });
  place.project.preferences.update(() => ({ environment: { path: join(cwd, ".perseus/e.json") } }));
  const user = { ask: async () => 0, signal: new AbortController().signal };

  const entry = await sendBuffer(place, text, 0, user, {});
  const { exchange } = entry;
  workspace.flush();
  const outputs = [filesUnder(state), await previewOf(place, text, 0).catch(String)];
  for (const view of summarize(exchange).views.slice(exchange.response ? 2 : 0))
    outputs.push(await viewOf(exchange, view));
  if (exchange.response) outputs.push((await saveExample(entry)).changedNode.value.response);
  const { scopes } = await loadBufferVariables(place);
  for (const name of ["s", "copy"]) outputs.push(await describeVariable(`{{${name}}}`, 0, scopes));
  outputs.push(capturedPage(place.project.captured.all(), maskerFor([])));
  const outcome = { job: { name: "A", trail: [] }, iteration: 0, exchange: maskForStorage(exchange) };
  outputs.push(outcomePage(outcome));
  const junit = junitReporter("", (report) => outputs.push(report));
  junit.add(outcome);
  junit.finish({ ms: 0, totals: { runErrors: [] } });
  const reported = {
    ...outcome,
    job: { ...outcome.job, node: opened.nodes[1] },
    exchange: maskForReport(exchange, true),
  };
  const masker = new ReportMasker(scopes);
  masker.addSecrets(exchange.secrets);
  const replayer = new EventReplayer(new RunEmitter(), {
    sources: [{ collection: opened }],
    jobs: [],
    iterations: 1,
    masker,
  });
  replayer.add(reported);
  replayer.finish({ startedAt: 0, ms: 0, totals: { runErrors: [] } });
  outputs.push(
    perseusReport(replayer.summary, replayer.outcomes, { tests: {} }, masker.mask),
    verboseLines(reported.exchange),
  );
  outputs.push(replayer.summary.run.executions.map(({ response }) => response?.text()));
  return JSON.stringify(outputs);
}

test("a planted secret appears in no output", { timeout: SLOW_MS }, async () => {
  let secret;
  let arrived = "";
  const server = await startServer(({ url, headers, text }, response) => {
    const echo = JSON.stringify(url === "/login" ? { token: secret } : { url, headers, text });
    arrived += echo;
    response.writeHead(200, { "x-echo": url }).end(echo);
  });
  const core = fc.stringMatching(/^[A-Za-z0-9]{9}$/).map((text) => `Zq${text}`);
  const odd = fc.constantFrom("", " ", "é", "&", "/", "+=", '"', "'", "<", "#", "?", "\\");
  const uses = Object.keys(USES);
  const homes = Object.keys(HOMES);
  await fc.assert(
    fc.asyncProperty(
      core,
      odd,
      fc.constantFrom(...homes),
      fc.constantFrom(...uses),
      async (telling, middle, home, use) => {
        secret = `${telling}${middle}x`;
        const outputs = await outputsOf(server.url, secret, home, USES[use]);
        expect(outputs).toContain("••••••");
        const encoded = ["", "me:"].map((prefix) => btoa(prefix + telling).slice(4, 12));
        for (const trace of [telling, ...encoded])
          expect(outputs.match(new RegExp(`.{0,80}${trace.replaceAll("+", "\\+")}`))?.[0]).toBeUndefined();
      },
    ),
    { numRuns: 60, examples: uses.map((use, i) => ["ZqExample12", "", homes[i % homes.length], use]) },
  );
  expect(arrived).toContain("ZqExample12");
});

test("a secret that is an ordinary word leaves names whole", async () => {
  const server = await startServer();
  const request = {
    method: "POST",
    header: rows({ "X-Reset-password": "{{pw}}" }),
    test: 'pm.test("wrong password is refused", () => {}); pm.test("sent " + pm.variables.get("pw"), () => {}); console.log(JSON.stringify({ password: pm.variables.get("pw") }))',
  };
  const folder = tempFolder({
    ".env": "pw=password",
    "c.json": collection([item("Reset password", server.url, request)]),
  });
  const { stdout } = await perseus(
    folder,
    "run",
    "c.json",
    "-r",
    "cli,json",
    "--reporter-json-export",
    "r.json",
  );
  for (const line of [
    "✓ Reset password",
    "✓ wrong password is refused",
    "✓ sent ••••••",
    '{"password":"••••••"}',
  ])
    expect(stdout).toContain(line);
  const [{ request: reported }] = JSON.parse(readFileSync(join(folder, "r.json"), "utf8")).run.executions;
  expect(reported.header).toContainEqual({ key: "X-Reset-password", value: "••••••" });
});

test("a credential stays masked in the later requests of a run", async () => {
  const server = await startServer();
  const items = [
    item("A", server.url, {
      auth: basic({ username: "ann", password: "pw" }),
      test: 'pm.globals.set("h", pm.request.headers.get("authorization"))',
    }),
    item("B", `${server.url}?{{h}}`, { test: 'console.log(pm.globals.get("h"))' }),
  ];
  const { stdout } = await perseus(tempFolder({ "c.json": collection(items) }), "run", "c.json");
  expect(server.received[1].url).toContain(btoa("ann:pw"));
  expect(stdout).not.toContain(btoa("ann:pw"));
});

async function printedBy(dotenv, path, request) {
  const server = await startServer();
  const files = { ".env": dotenv, "c.json": collection([item("A", server.url + path, request)]) };
  return (await perseus(tempFolder(files), "run", "c.json")).stdout;
}

test("short values of .env that nothing reads leave the output of scripts whole", async () => {
  const printed = await printedBy("DEBUG=true\nDB_USER=test\nLIMIT=200\nPIN=4711", "/", {
    test: `console.log("latest", true, pm.environment.get("PIN"));
      pm.globals.set("seen", 1);
      pm.test("ok", () => pm.expect(404).to.equal(200));`,
  });
  expect(printed).toContain("latest true ••••••");
  expect(printed).toContain("expected 404 to equal 200");
});

test.each([
  "pm.environment.toObject()",
  'pm.environment.get("P" + "IN")',
  'pm["environ" + "ment"].toObject()',
  'pm.variables.replaceIn("{{P" + "IN}}")',
  "environment",
])("a short secret is masked in what %s gives", async (expression) => {
  const printed = await printedBy("PIN=k4711", "/", { test: `console.log(${expression})` });
  expect(printed).toContain("••••••");
  expect(printed).not.toContain("k4711");
});

test("a script's error keeps its phase and line, whatever the secrets are", async () => {
  const printed = await printedBy("ID=1\nSTAGE=test", "/{{ID}}/{{STAGE}}", {
    test: 'throw new Error("at " + pm.variables.get("STAGE"))',
  });
  expect(printed).toContain('The test script of request "A", line 1: Error: at ••••••');
});

test.each([
  ["the next request's name", "s=Zq-ab", { test: 'pm.execution.setNextRequest(pm.variables.get("s"))' }],
  ["a method", "s=Zq-ab/cdefg", { method: "{{s}}" }],
])("a secret is masked as %s", async (_, dotenv, request) => {
  const printed = await printedBy(dotenv, "/", request);
  expect(printed).toContain('"••••••"');
  expect(printed).not.toMatch(/Zq-ab/i);
});

test.each(["password", "Password"])("the secret %s leaves that word whole in other cases", async (word) => {
  const printed = await printedBy(`PASSWORD=${word}`, "/", {
    test: 'pm.test("wrong password is refused", () => {}); console.log(pm.environment.toObject())',
  });
  expect(printed).toContain("✓ wrong password is refused");
  expect(printed).toContain("{ PASSWORD: '••••••' }");
});

test.each([
  ['{"id": 4711, "a": [47110, "\\"4711"]}', '{"id": "••••••", "a": ["••••••0", "\\"••••••"]}'],
  ["[info] id 4711", "[info] id ••••••"],
])("a kept copy of %s keeps its syntax", (body, kept) => {
  const response = { headers: [], body: { firstBytes: Buffer.from(body) } };
  expect(maskResponseBody({ response, secrets: ["4711"] }).toString()).toBe(kept);
});

test("a failure names no host that a secret holds, and any other", async () => {
  const base = await closedUrl();
  const messageWith = async (given) => (await send("GET {{base}}/a", given)).failure.message;
  expect(await messageWith({ secrets: { base } })).toMatch(/^Connection refused by ••••••\. /);
  expect(await messageWith({ variables: { base } })).toContain(new URL(base).host);
});

test.each([
  ["a password", "", basic({ username: "ann", password: "{{my_password}}" })],
  ["a secret's value", "s={{my_password}}", basic({ username: "ann", password: "{{s}}" })],
  [
    "a name that holds a secret word",
    "s=password",
    basic({ username: "{{s}}", password: "{{my_password}}" }),
  ],
])("an undefined variable is named, also as %s", async (_, dotenv, auth) => {
  expect(await printedBy(dotenv, "/", { auth })).toContain(
    "Not defined, and sent as typed: {{my_password}}.",
  );
});

const LONG = "Zq0123456789abcdefghijklmnopqrstuvwxyzABCDEFGH";

test.each([
  [
    `Unexpected token 'Z', "Zq01234567"... is not valid JSON`,
    `Unexpected token '•', "••••••"... is not valid JSON`,
  ],
  [
    `Unexpected token 'c', ..."23456789abcdefghijkl"... is not valid JSON`,
    `Unexpected token '•', ..."••••••"... is not valid JSON`,
  ],
  [`Unexpected token 'Z' at 1:3\na=Zq012345\n  ^`, `Unexpected token '•' at 1:3\na=••••••\n  ^`],
  ["expected 'ZqZq012…' to equal ''", "expected 'Zq••••••…' to equal ''"],
  ["'Zq0123'... 40 more characters", "'••••••'... 40 more characters"],
  ["token Zq01...EFGH", "token ••••••...••••••"],
  [`Unexpected token '<', "<!DOCTYPE "... is not valid JSON`],
  ["Loading... Zq…"],
])("a message that cuts a secret hides what is left: %j", (message, shown = message) => {
  expect(errorMaskerFor([LONG])(message)).toBe(shown);
});

test("a body that is kept only in part does not end in a secret's start", () => {
  const response = { headers: [], body: { firstBytes: Buffer.from(`key=${LONG.slice(0, 20)}`), size: 100 } };
  expect(maskResponseBody({ response, secrets: [LONG] }).toString()).toBe("key=••••••");
});
