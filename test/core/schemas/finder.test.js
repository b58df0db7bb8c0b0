import { describe, expect, test } from "vitest";
import { DEFAULT_OPTIONS } from "../../../src/core/base/options";
import { parseStructured } from "../../../src/core/base/structured/file";
import { rootOf } from "../../../src/core/base/structured/located";
import { serversOf } from "../../../src/core/formats/openapi/model/servers";
import { isLoopback, serverNameOf } from "../../../src/core/request/tree/server-path";
import { serverUrlOf } from "../../../src/core/schemas/finder/address";
import { ServerClient, standaloneGetter } from "../../../src/core/schemas/finder/client";
import { fetchWithReferences } from "../../../src/core/schemas/finder/copy";
import { findDescription } from "../../../src/core/schemas/finder/find";
import { USUAL_PATHS } from "../../../src/core/schemas/finder/usual-paths";
import { tempFolder } from "../../support/files";
import { closedUrl } from "../../support/server";
import { notesApi, redirectTo, startSite } from "../../support/site";

const API = notesApi();

async function find(address) {
  const getter = standaloneGetter({ options: DEFAULT_OPTIONS, spoolFolder: () => tempFolder() });
  const [client, { signal }] = [new ServerClient(serverUrlOf(address), getter), new AbortController()];
  return fetchWithReferences(client, await findDescription(client, { signal }), signal);
}

const failureOf = (address) => find(address).then(expect.unreachable, ({ message }) => message);

test.each([
  ["localhost:8000", "http://localhost:8000/"],
  [":8000", "http://localhost:8000/"],
  ["127.0.0.1:8000/api#top", "http://127.0.0.1:8000/api"],
  ["[::1]:8000", "http://[::1]:8000/"],
  ["me:pw@api.test:443", "https://me:pw@api.test/"],
  ["openapi.json", undefined],
  ["C:\\8000", undefined],
  ["notes:2024.json", undefined],
  ["ftp://localhost:8000/x.json", undefined],
])("the address %s is %s", (text, url) => {
  expect(serverUrlOf(text)?.href).toBe(url);
});

test("the names of this machine count as one server, and ports do not", () => {
  const urls = [
    "http://localhost:1",
    "http://127.0.0.1:1/a",
    "http://[::1]:1",
    "http://localhost",
    "https://a.test",
  ];
  expect(urls.map(serverNameOf)).toEqual([
    "localhost:1",
    "localhost:1",
    "localhost:1",
    "localhost:80",
    "a.test:443",
  ]);
});

test("only this machine's addresses are loopback", () => {
  const hosts = [
    "localhost",
    "api.localhost",
    "127.0.0.2",
    "[::1]",
    "localhost.test",
    "127.0.0.1.test",
    "10.0.0.1",
  ];
  expect(hosts.filter((host) => isLoopback(`http://${host}`))).toEqual(hosts.slice(0, 4));
});

describe("a viewer's page", () => {
  const swagger = (script) => `<!doctype html><div id="swagger-ui"></div>${script}`;
  const loads = (name) =>
    swagger(`<script src="./swagger-ui-bundle.js"></script><script src="${name}"></script>`);
  test.each([
    ["Swagger UI", { "/ui/": swagger("<script>SwaggerUIBundle({ url: '/x/spec' })</script>") }],
    ["Redoc's element", { "/ui/": '<redoc spec-url="/x/spec"></redoc>' }],
    ["Redoc.init", { "/ui/": '<script>Redoc.init("\\u002Fx\\/spec", {})</script>' }],
    [
      "Scalar's attribute",
      { "/ui/": '<script id="api-reference" data-configuration="{&quot;url&quot;:&quot;/x/spec&quot;}">' },
    ],
    [
      "Scalar for ASP.NET",
      { "/ui/": `<script src="scalar.js"></script><script>go({"sources":[{"url":"x/spec"}]})` },
    ],
    [
      "Swashbuckle",
      { "/ui/": loads("index.js"), "/ui/index.js": `JSON.parse('{"urls":[{"url":"../x/spec"}]}')` },
    ],
    [
      "springdoc",
      {
        "/ui/": loads("./swagger-initializer.js"),
        "/ui/swagger-initializer.js": 'SwaggerUIBundle({ url: "/other", "configUrl" : "/config" })',
        "/other": API,
        "/config": { configUrl: "/config", urls: [{ url: "/x/spec" }] },
      },
    ],
  ])("of %s leads to its description", async (_name, routes) => {
    const site = await startSite({ ...routes, "/x/spec": API, "/ui": redirectTo("/ui/") });
    expect((await find(`${site.url}/ui`)).url).toBe(`${site.url}/x/spec`);
    expect(site.paths().join()).not.toMatch(/bundle|scalar\.js|openapi/);
  });

  test("of NestJS has the description inside its script", async () => {
    const api = { ...API, info: { title: 'A } and a "' } };
    const script = `window.onload = () => { let options = { "swaggerDoc": ${JSON.stringify(api, null, 2)}, "a": {} }; }`;
    const site = await startSite({
      "/api": loads("./api/swagger-ui-init.js"),
      "/api/swagger-ui-init.js": script,
    });
    const { url, texts } = await find(site.url);
    expect([url, JSON.parse(texts.get(url))]).toEqual([`${site.url}/api/swagger-ui-init.js`, api]);
  });
});

test("every usual path is found from the bare origin", async () => {
  const site = await startSite({});
  for (const path of USUAL_PATHS) {
    site.routes[path] = path.endsWith(".yaml") ? "info: {}\nopenapi: 3.1.0\npaths: {}\n" : API;
    expect((await find(`127.0.0.1:${site.port}`)).url).toBe(site.url + path);
    delete site.routes[path];
  }
});

test("a path is searched before the root, and a likelier path wins although it is slower", async () => {
  let release;
  const isOtherServed = new Promise((resolve) => (release = resolve));
  const site = await startSite({
    "/openapi.json": API,
    "/shop/openapi.json": (_, response) => isOtherServed.then(() => response.end(JSON.stringify(API))),
    "/shop/v3/api-docs": (_, response) => response.end(JSON.stringify(API), release),
  });
  expect((await find(`127.0.0.1:${site.port}/shop`)).url).toBe(`${site.url}/shop/openapi.json`);
  expect((await find(`127.0.0.1:${site.port}/other`)).url).toBe(`${site.url}/openapi.json`);
});

test("an app that answers with its page everywhere has no description, and the error says what was tried", async () => {
  const site = await startSite({
    "*": '<html><title>swagger</title><script src="main.js"></script>',
    "/v3/api-docs": (_, response) => response.writeHead(401).end(),
  });
  const message = await failureOf(site.url);
  for (const part of ["is a web page", ...USUAL_PATHS, "/v3/api-docs answered 401."])
    expect(message).toContain(part);
});

test("no redirect, link, script or $ref leads to another origin", async () => {
  const other = await startSite({ "*": API });
  const site = await startSite({
    "/": redirectTo(`${other.url}/a`),
    "/openapi.json": redirectTo(`${other.url}/b`),
    "/docs": `<script src="${other.url}/c.js"></script><redoc spec-url="${other.url}/d">`,
    "/refs.json": notesApi([], { "/a": { $ref: `${other.url}/e` }, "/b": { $ref: "parts/b.json" } }),
    "/parts/b.json": { $ref: "c.json#/c" },
    "/parts/c.json": { c: { $ref: "/gone.json" } },
  });
  const message = await failureOf(site.url);
  expect(message).toContain(`it redirects to another origin, ${other.url}.`);
  expect(message).toContain(`/docs names ${other.url}/d, on another origin.`);
  const { texts, notices } = await find(`${site.url}/refs.json`);
  expect([...texts.keys()]).toEqual(["refs", "parts/b", "parts/c"].map((name) => `${site.url}/${name}.json`));
  expect(notices).toEqual([expect.stringContaining("gone.json. It answered 404.")]);
  expect(other.received).toEqual([]);
});

test("a server that is down, a missing file and a broken description are reported without a search", async () => {
  expect(await failureOf(await closedUrl())).toMatch(
    /^Connection refused by [\d.:]+\. Check that the server/,
  );
  const site = await startSite({ "/broken": '{"openapi": "3.0.0",\n"paths": ', "/openapi.json": API });
  expect(await failureOf(`${site.url}/gone.json`)).toContain("gone.json: it answered 404.");
  expect(await failureOf(`${site.url}/broken`)).toContain("/broken:2: broken JSON");
  expect(site.paths()).toEqual(["/gone.json", "/broken"]);
});

test("credentials reach the server, but not the description's URL or an error", async () => {
  const site = await startSite({ "/docs": '<redoc spec-url="/spec?format=json">', "/spec": API });
  const withLogin = site.url.replace("//", "//me:hidden-word@");
  expect((await find(`${withLogin}/docs?key=hidden-token`)).url).toBe(`${site.url}/spec?format=json`);
  expect(site.received.at(-1)).toMatchObject({
    url: "/spec?format=json&key=hidden-token",
    headers: { authorization: `Basic ${btoa("me:hidden-word")}` },
  });
  expect(await failureOf(`${withLogin}/a.json?key=hidden-token`)).not.toContain("hidden");
});

test.each([
  [{}, "https://a.test:8443"],
  [{ servers: [{ url: "/" }] }, "https://a.test:8443"],
  [{ servers: [{ url: "/v1/" }] }, "https://a.test:8443/v1"],
  [{ servers: [{ url: "v1" }] }, "https://a.test:8443/docs/v1"],
  [{ servers: [{ url: "." }] }, "https://a.test:8443/docs"],
  [{ servers: [{ url: "../{tenant}" }] }, "https://a.test:8443/{{tenant}}"],
  [{ servers: [{ url: "//b.test" }] }, "https://b.test"],
  [{ servers: [{ url: "http://b.test/v1" }] }, "http://b.test/v1"],
  [{ basePath: "/v2", schemes: ["http", "https"] }, "https://a.test:8443/v2"],
  [{ host: "b.test", schemes: ["http"] }, "http://b.test"],
])("in a description from a URL, %j starts at %s", (fields, base) => {
  const file = parseStructured(JSON.stringify(fields), "https://me:pw@a.test:8443/docs/api.json?v=1");
  expect(serversOf(rootOf(file, expect.unreachable))).toEqual([base]);
});
