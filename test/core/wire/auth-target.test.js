import { generateKeyPairSync } from "node:crypto";
import { afterEach, describe, expect, test, vi } from "vitest";
import { row } from "../../../src/core/request/fields/rows";
import { AUTH_TYPES, authenticatorFor } from "../../../src/core/wire/auth/auth-types";
import { send } from "../../support/send";
import { closedUrl, startServer } from "../../support/server";
import { overSocket, startSocketServer } from "../../support/sockets";

const { privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
const PEM = privateKey.export({ type: "pkcs8", format: "pem" });
const FIXED = { timestamp: "1", nonce: "n" };
const OAUTH1 = { consumerKey: "k", consumerSecret: "s", ...FIXED };
const AWS = { accessKey: "a", secretKey: "s" };

/** Each auth type, once for each place where it can put its credentials. */
const SIGNERS = [
  ["none", {}],
  ["bearer", { token: "t" }],
  ["basic", { username: "u", password: "p" }],
  ["apikey", { key: "k", value: "v" }],
  ["apikey", { key: "k", value: "v", in: "query" }],
  ["digest", { username: "u", password: "p", realm: "r", nonce: "n" }],
  ["awsv4", AWS],
  ["awsv4", { ...AWS, addAuthDataToQuery: "true" }],
  ["oauth2", { accessToken: "t" }],
  ["oauth2", { accessToken: "t", addTokenTo: "queryParams" }],
  ["oauth1", OAUTH1],
  ["oauth1", { ...OAUTH1, addParamsToHeader: "true" }],
  ["jwt", { algorithm: "HS256", secret: "s" }],
  ["jwt", { algorithm: "HS256", secret: "s", addTokenTo: "queryParam" }],
  ["hawk", { authId: "i", authKey: "k", ...FIXED }],
  ["ntlm", { username: "u", password: "p" }],
  ["asap", { kid: "k", iss: "i", aud: "a", alg: "ES256", privateKey: PEM }],
  ["edgegrid", { accessToken: "a", clientToken: "c", clientSecret: "s", ...FIXED }],
].map(([type, params]) => [type, Object.keys(params).at(-1), params]);

async function sign(type, params, target, host) {
  const auth = { type, params: Object.entries(params).map(([key, value]) => row(key, value)) };
  const context = { notices: [], secrets: [], tokens: new Map() };
  const headers = host ? [{ name: "Host", value: host }] : [];
  const signed = await (await authenticatorFor(auth, context)).sign({ method: "GET", target, headers });
  expect(context.notices).toEqual([]);
  return signed;
}

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

test("the table has every auth type", () => {
  expect(new Set(SIGNERS.map(([type]) => type))).toEqual(new Set(Object.keys(AUTH_TYPES)));
});

describe.each(SIGNERS)("%s with %s", (type, _last, params) => {
  const rows = Object.keys(params).map((key) => `${key}={{${key}}}`);
  const auth = `\n\n[Auth: ${type}]\n${rows.join("\n")}`;

  test("changes no part of the target but its query", async () => {
    const target = { origin: "http://[fe80::1]:81", path: "/a?b=1", socket: "/a.sock", ipv6Zone: "eth0" };
    const signed = await sign(type, params, target);
    expect(signed.target).toEqual({ ...target, path: expect.stringMatching(/^\/a\?b=1/) });
  });

  test.skipIf(process.platform === "win32")("goes over its Unix socket, not to the URL's host", async () => {
    const [host, socket] = [await startServer(), await startSocketServer()];
    await send(overSocket(socket.path, `${host.url}/a?b=1`) + auth, { variables: params });
    expect([host.received.length, socket.received.length]).toEqual([0, 1]);
  });

  test("goes through its proxy", async () => {
    const [url, proxy] = [await closedUrl(), await startServer()];
    vi.stubEnv("http_proxy", proxy.url);
    vi.stubEnv("no_proxy", "none.test");
    await send(`GET ${url}/a?b=1${auth}`, { variables: params });
    expect(proxy.received.map((each) => each.url)).toEqual([expect.stringContaining(`${url}/a?b=1`)]);
  });
});

describe.each(SIGNERS.filter(([type]) => /aws|oauth1|hawk|edgegrid/.test(type)))(
  "%s with %s covers the host",
  (type, _last, params) => {
    const signature = async (origin, host) => {
      const { target, headers } = await sign(type, params, { origin, path: "/a" }, host);
      return [target.path, headers.find(({ name }) => name === "Authorization")?.value];
    };

    test.each([
      ["http", "api.test"],
      ["https", "api.test"],
      ["https", "api.test:8443"],
      ["http", "[::1]:81"],
    ])("and signs a typed one: %s, %s", async (scheme, host) => {
      vi.useFakeTimers({ toFake: ["Date"] });
      const typed = await signature(`${scheme}://127.0.0.1:9`, host);
      expect(typed).toEqual(await signature(`${scheme}://${host}`));
      expect(typed).not.toEqual(await signature(`${scheme}://127.0.0.1:9`));
    });
  },
);

test("a Host that is not a host and port cannot be signed", async () => {
  const signing = sign("oauth1", OAUTH1, { origin: "http://a.test", path: "/" }, "http://b.test");
  await expect(signing).rejects.toThrow("Host header is not a host and port");
});
