import { createHash, createHmac } from "node:crypto";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { codeChallenge } from "../../src/core/auth/oauth2-browser";
import { BYTES, tempFolder } from "../support/files";
import { bodyOf, newSession, send } from "../support/send";
import { serve, startServer } from "../support/server";

const hash = (algorithm, text) => createHash(algorithm).update(text).digest("hex");

test.each([
  ["bearer]\ntoken={{t}}", { headers: { authorization: "Bearer abc" } }],
  // RFC 7617, sections 2 and 2.1.
  [
    "basic]\nusername=Aladdin\npassword=open sesame",
    { headers: { authorization: "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==" } },
  ],
  ["basic]\nusername=test\npassword=123£", { headers: { authorization: "Basic dGVzdDoxMjPCow==" } }],
  ["apikey]\nkey=X-Key\nvalue={{t}}", { headers: { "x-key": "abc" } }],
  ["apikey]\nkey=k\nvalue=a&b\nin=query", { url: "/?q=1&k=a%26b" }],
  ["oauth2]\naccessToken={{t}}\nheaderPrefix=Token", { headers: { authorization: "Token abc" } }],
])("[Auth: %j", async (rest, arrived) => {
  const server = await startServer();
  await send(`${server.url}?q=1\n[Auth: ${rest}`, { variables: { t: "abc" } });
  expect(server.received[0]).toMatchObject(arrived);
});

test("an unsupported type is not sent without its credentials", async () => {
  const server = await startServer();
  expect(bodyOf(await send(`${server.url}\n[Auth: ntlm]`))).toContain('Auth type "ntlm" is unsupported');
  expect(server.received).toEqual([]);
});

describe("digest", () => {
  test.each([
    ["MD5", "8ca523f5e9506fed4657c9700eebdbec"],
    ["SHA-256", "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1"],
  ])("gives the %s response of RFC 7616, section 3.9.1", async (algorithm, response) => {
    const challenge = `Basic realm="x", Digest realm="http-auth@example.org", qop="auth, auth-int", algorithm=${algorithm}, nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v"`;
    const server = await serve("", { "www-authenticate": challenge }, 401);
    const exchange = await send(
      `${server.url}/dir/index.html\n[Auth: digest]\nusername=Mufasa\npassword=Circle of Life\nclientNonce=f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ`,
    );
    expect(server.received[1].headers.authorization).toContain(`response="${response}"`);
    expect([server.received.length, exchange.response.status]).toEqual([2, 401]);
  });

  test("satisfies a server that verifies the body too", async () => {
    const server = await startServer(({ method, url, headers, body }, response) => {
      const given = Object.fromEntries(
        [...(headers.authorization ?? "").matchAll(/(\w+)="?([^",]*)/g)].map((match) => match.slice(1)),
      );
      const md5 = (...parts) => hash("md5", parts.join(":"));
      const wanted = md5(
        md5("me", "r", "pw"),
        "n",
        given.nc,
        given.cnonce,
        "auth-int",
        md5(method, url, hash("md5", body)),
      );
      response
        .writeHead(given.response === wanted && given.opaque === "o" ? 200 : 401, {
          "www-authenticate": 'Digest realm="r", nonce="n", qop="auth-int", opaque="o"',
        })
        .end();
    });
    const status = async (password) =>
      (
        await send(
          `PUT ${server.url}/a?b=1\n[Auth: digest]\nusername=me\npassword=${password}\n[Body: binary]\nf`,
          { folders: [tempFolder({ f: BYTES })] },
        )
      ).response.status;
    expect([await status("pw"), await status("wrong")]).toEqual([200, 401]);
  });
});

describe("AWS Signature v4", () => {
  const SECRET = "wJalrXUtnFEMI/K7MDENG+bPxRfiCYEXAMPLEKEY";
  const auth = `[Auth: awsv4]\naccessKey=AKIDEXAMPLE\nsecretKey=${SECRET}\nregion=us-east-1\nservice=service`;

  test.each([
    ["GET", "/", "5fa00fa31553b73ebf1942676e86291e8372ff2a2260956d9b8aae1d763fbf31"],
    [
      "GET",
      "/?Param2=value2&Param1=value1",
      "b97d918cfa904a5beff61c982a1b6f458b799221646efd99d3219ec94cdf2500",
    ],
    ["POST", "/", "5da7c1a2acd57cee7505fc6676e4e544621c30862966e37dddb68e92efbe5d6b"],
  ])("signs %s %s as AWS's test suite does", async (method, path, signature) => {
    const server = await startServer();
    vi.setSystemTime("2015-08-30T12:36:00Z");
    onTestFinished(() => vi.useRealTimers());
    await send(
      `${method} ${server.url}${path}\nHost: example.amazonaws.com\nX-Amz-Date: 20010101T000000Z\n${auth}`,
    );
    expect(server.received[0].headers.authorization).toBe(
      `AWS4-HMAC-SHA256 Credential=AKIDEXAMPLE/20150830/us-east-1/service/aws4_request, SignedHeaders=host;x-amz-date, Signature=${signature}`,
    );
  });

  test("signs an upload so that a server can verify it", async () => {
    const server = await startServer();
    await send(`POST ${server.url}/up?a=1\n${auth}\nsessionToken=s\n[Body: multipart]\nf=@f`, {
      folders: [tempFolder({ f: BYTES })],
    });
    const [{ headers, body }] = server.received;
    const [, scope, names, signature] = /Credential=\w+\/(\S+), SignedHeaders=(\S+), Signature=(\w+)/.exec(
      headers.authorization,
    );
    const canonical = [
      "POST",
      "/up",
      "a=1",
      ...names.split(";").map((name) => `${name}:${headers[name]}`),
      "",
      names,
      hash("sha256", body),
    ].join("\n");
    const signed = ["AWS4-HMAC-SHA256", headers["x-amz-date"], scope, hash("sha256", canonical)].join("\n");
    const expected = [...scope.split("/"), signed].reduce(
      (key, text) => createHmac("sha256", key).update(text).digest(),
      `AWS4${SECRET}`,
    );
    expect([signature, names]).toEqual([
      expected.toString("hex"),
      expect.stringContaining("x-amz-security-token"),
    ]);
  });
});

describe("OAuth 2", () => {
  /** Issues tokens for grants that `accepts`, and serves /api to the latest token alone. */
  async function startProvider(accepts, lifetime = 3600) {
    const provider = { grants: [], valid: undefined };
    const server = await startServer(({ url, headers, text }, response) => {
      if (url === "/api")
        return response
          .writeHead(headers.authorization === `Bearer ${provider.valid}` ? 200 : 401)
          .end(headers.authorization);
      const form = Object.fromEntries(new URLSearchParams(text));
      provider.grants.push(form.grant_type);
      if (form.refresh_token !== "again" && !accepts(form, headers))
        return response.writeHead(400).end('{"error":"invalid_client"}');
      provider.valid = `t${provider.grants.length}`;
      response.end(
        JSON.stringify({ access_token: provider.valid, refresh_token: "again", expires_in: lifetime }),
      );
    });
    const call = (rows, session = newSession()) =>
      send(`${server.url}/api\n[Auth: oauth2]\naccessTokenUrl=${server.url}/token\nclientId=id\n${rows}`, {
        session,
      });
    return Object.assign(provider, { call, url: server.url });
  }
  const CLIENT = "grant_type=client_credentials\nclientSecret=s\nscope=a b";
  const isClient = (form, headers) =>
    headers.authorization === `Basic ${btoa("id:s")}` && form.scope === "a b";

  test("client credentials are fetched once, and renewed when the server revokes them", async () => {
    const [provider, session] = [await startProvider(isClient), newSession()];
    expect([
      bodyOf(await provider.call(CLIENT, session)),
      bodyOf(await provider.call(CLIENT, session)),
    ]).toEqual(["Bearer t1", "Bearer t1"]);
    provider.valid = "none";
    expect(bodyOf(await provider.call(CLIENT, session))).toBe("Bearer t2");
    expect(provider.grants).toEqual(["client_credentials", "refresh_token"]);
    expect(bodyOf(await provider.call("clientSecret=wrong"))).toContain("answered 400 (invalid_client)");
  });

  test("a password grant's token is refreshed when it expires", async () => {
    const [provider, session] = [
      await startProvider((form) => form.password === "pw" && form.client_secret === "s", 1),
      newSession(),
    ];
    const rows =
      "grant_type=password_credentials\nusername=me\npassword=pw\nclientSecret=s\nclient_authentication=body";
    await provider.call(rows, session);
    expect(bodyOf(await provider.call(rows, session))).toBe("Bearer t2");
    expect(provider.grants).toEqual(["password", "refresh_token"]);
  });

  test("the authorization code comes back through a loopback redirect, with PKCE", async () => {
    let asked;
    const provider = await startProvider(
      (form) =>
        form.code === "good" &&
        form.redirect_uri === asked.get("redirect_uri") &&
        createHash("sha256").update(form.code_verifier).digest("base64url") === asked.get("code_challenge"),
    );
    const openBrowser = async (page) => {
      asked = new URL(page).searchParams;
      await fetch(`${asked.get("redirect_uri")}?code=forged&state=other`);
      await fetch(`${asked.get("redirect_uri")}?code=good&state=${asked.get("state")}`);
    };
    const rows = `grant_type=authorization_code_with_pkce\nauthUrl=${provider.url}/authorize`;
    expect(bodyOf(await provider.call(rows, newSession({ openBrowser })))).toBe("Bearer t1");
    expect(bodyOf(await provider.call(rows))).toContain("needs a browser");
  });

  test("the code challenge is that of RFC 7636, appendix B", () => {
    expect(codeChallenge("dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk")).toBe(
      "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM",
    );
  });
});
