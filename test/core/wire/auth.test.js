import { createHash, createHmac } from "node:crypto";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { codeChallenge } from "../../../src/core/wire/auth/oauth2-browser";
import { BYTES, tempFolder } from "../../support/files";
import { bodyOf, newSession, send } from "../../support/send";
import { serve, startServer } from "../../support/server";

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
  ["oauth2]\naccessToken={{t}}\nheaderPrefix=", { headers: { authorization: "abc" } }],
  ["oauth2]\naccessToken=a+b%2F\naddTokenTo=queryParams", { url: "/?q=1&access_token=a%2Bb%2F" }],
  ["apikey]\nkey=k\nvalue=a+b%3D\nin=query", { url: "/?q=1&k=a%2Bb%3D" }],
])("[Auth: %j", async (rest, arrived) => {
  const server = await startServer();
  await send(`${server.url}?q=1\n[Auth: ${rest}`, { variables: { t: "abc" } });
  expect(server.received[0]).toMatchObject(arrived);
});

test.each([
  ["digest]\npassword=p", "has no username"],
  ["oauth2]\naccessToken=t\ntokenType=MAC", "tokenType mac"],
  ["oauth2]\naccessToken=t\naddTokenTo=url", "neither header nor queryParams"],
])("[Auth: %j goes without credentials, and says so", async (rest, notice) => {
  const server = await startServer();
  const { notices } = await send(`${server.url}\n[Auth: ${rest}`);
  expect([server.received[0].headers.authorization, notices]).toEqual([
    undefined,
    [expect.stringContaining(notice)],
  ]);
});

test("a URL's user info counts where the auth sets no Authorization", async () => {
  const server = await startServer();
  for (const auth of ["apikey]\nkey=k\nvalue=v", "bearer]\ntoken=t"]) {
    const { secrets } = await send(`http://me:p%40ss@127.0.0.1:${server.port}\n[Auth: ${auth}`);
    expect(secrets).toEqual(expect.arrayContaining(["p@ss", btoa("me:p@ss")]));
  }
  expect(server.received.map(({ headers }) => headers.authorization)).toEqual([
    `Basic ${btoa("me:p@ss")}`,
    "Bearer t",
  ]);
});

test.each([
  ["basic]\nusername=sk_key", /Basic (\S+)/],
  ["digest]\nusername=u\npassword=p\nrealm=r\nnonce=n", /response="(\w+)/],
  ["awsv4]\naccessKey=a\nsecretKey=b", /Signature=(\w+)/],
  ["awsv4]\naccessKey=a\nsecretKey=b\naddAuthDataToQuery=true", /Signature=(\w+)/],
  ["apikey]\nkey=k\nvalue=a+b/c\nin=query", /k=(\S+)/],
])("what [Auth: %j derives is a secret", async (rest, derived) => {
  const server = await startServer();
  const { secrets } = await send(`${server.url}\n[Auth: ${rest}`);
  const [{ url, headers }] = server.received;
  expect(secrets).toContain(derived.exec(headers.authorization ?? url)[1]);
});

test("an unsupported type is not sent without its credentials", async () => {
  const server = await startServer();
  expect(bodyOf(await send(`${server.url}\n[Auth: kerberos]`))).toContain(
    'Auth type "kerberos" is unsupported',
  );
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

  test("answers a 403 too, with the stored algorithm where the server names none", async () => {
    const server = await serve("", { "www-authenticate": 'Digest realm="r", nonce="n"' }, 403);
    await send(`${server.url}\n[Auth: digest]\nusername=u\npassword=p\nalgorithm=SHA-256`);
    const sha = (text) => hash("sha256", text);
    expect(server.received[1].headers.authorization).toContain(
      `response="${sha(`${sha("u:r:p")}:n:${sha("GET:/")}`)}"`,
    );
  });

  test("goes on from a stored nonce count, and names an algorithm that it lacks", async () => {
    const server = await serve(
      "",
      { "www-authenticate": 'Digest realm="r", nonce="n", algorithm=SHA-1' },
      401,
    );
    const stored = `${server.url}\n[Auth: digest]\nusername=u\nrealm=r\nnonce=n\nqop=auth`;
    const { notices } = await send(`${stored}\nnonceCount=00000005`);
    expect(bodyOf(await send(`${stored}\nalgorithm=CRC`))).toContain('algorithm "CRC" is not one of');
    expect(notices).toEqual([expect.stringContaining('algorithm "SHA-1" is not one of')]);
    expect(server.received.map(({ headers }) => headers.authorization)).toEqual([
      expect.stringContaining("nc=00000005"),
    ]);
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

  /** Checks a received request by AWS's description of the algorithm. */
  function expectSigned({ method, url, headers, body }) {
    const encode = (text) =>
      encodeURIComponent(text).replace(/[!'()*]/g, (c) => `%${c.charCodeAt(0).toString(16).toUpperCase()}`);
    const [path, search] = url.split("?");
    const query = new URLSearchParams(search);
    const field = (name) =>
      query.get(`X-Amz-${name}`) ?? new RegExp(`${name}=([^,]+)`).exec(headers.authorization)[1];
    const [signature, names, scope] = [
      field("Signature"),
      field("SignedHeaders"),
      field("Credential").replace(/^\w+\//, ""),
    ];
    const date = query.get("X-Amz-Date") ?? headers["x-amz-date"];
    const isS3 = scope.includes("/s3/");
    query.delete("X-Amz-Signature");
    query.sort();
    const canonical = [
      method,
      path.replace(/[^/]+/g, (segment) => encode(isS3 ? decodeURIComponent(segment) : segment)),
      [...query].map((pair) => pair.map(encode).join("=")).join("&"),
      ...names.split(";").map((name) => `${name}:${headers[name]}`),
      "",
      names,
      isS3 && !headers.authorization ? "UNSIGNED-PAYLOAD" : hash("sha256", body),
    ].join("\n");
    const signed = ["AWS4-HMAC-SHA256", date, scope, hash("sha256", canonical)].join("\n");
    const expected = [...scope.split("/"), signed].reduce(
      (key, text) => createHmac("sha256", key).update(text).digest(),
      `AWS4${SECRET}`,
    );
    expect(signature).toBe(expected.toString("hex"));
    expect(Date.parse(date.replace(/(....)(..)(..T..)(..)/, "$1-$2-$3:$4:"))).toBeCloseTo(Date.now(), -6);
  }

  test("signs an upload so that a server can verify it", async () => {
    const server = await startServer();
    await send(`POST ${server.url}/up?a=1\n${auth}\nsessionToken=s\n[Body: multipart]\nf=@f`, {
      folders: [tempFolder({ f: BYTES })],
    });
    expectSigned(server.received[0]);
    expect(server.received[0].headers.authorization).toContain("x-amz-security-token");
  });

  test.each([
    ["execute-api", false],
    ["execute-api", true],
    ["s3", false],
    ["s3", true],
  ])(
    "signs for %s (in the query: %s) whatever the URL holds, and whatever was signed before",
    async (service, inQuery) => {
      const server = await startServer();
      const query = "a=x%2Fy&b=[1]|2&c=100%&d=%C3%A9";
      const stale =
        "X-Amz-Date: 20010101T000000Z\nX-Amz-Content-Sha256: old\nX-Amz-Security-Token: old\nAuthorization: old\nDate: never";
      await send(
        `PUT ${server.url}/a%20b/[c]?${query}&X-Amz-Date=20010101T000000Z&X-Amz-Signature=old\n${stale}\n${auth}\nservice=${service}\nsessionToken=t+/=\naddAuthDataToQuery=${inQuery}\n[Body: raw]\nhi`,
      );
      const [{ url, headers }] = server.received;
      expectSigned(server.received[0]);
      expect(url.split("&X-Amz")[0]).toBe(`/a%20b/%5Bc%5D?${query}`);
      expect(url + JSON.stringify(headers)).not.toContain("old");
      expect("x-amz-content-sha256" in headers).toBe(!inQuery);
    },
  );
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
    const rows = `grant_type=authorization_code_with_pkce\nauthUrl=${provider.url}/authorize\nauthRequestParams=${listOf(["r", "1", "url"], ["r", "2", "url"])}`;
    expect(bodyOf(await provider.call(rows, newSession({ openBrowser })))).toBe("Bearer t1");
    expect(asked.getAll("r")).toEqual(["1", "2"]);
    expect((await provider.call(rows)).notices).toEqual([expect.stringContaining("needs a browser")]);
  });

  const listOf = (...rows) =>
    JSON.stringify(
      rows.map(([key, value, place = "body"]) => ({
        key,
        value,
        enabled: true,
        send_as: `request_${place}`,
      })),
    );

  test("every input of a grant belongs to its token", async () => {
    const [provider, session] = [await startProvider(() => true), newSession()];
    const inputs = [
      "",
      `tokenRequestParams=${listOf(["tenant", "a"])}`,
      `tokenRequestParams=${listOf(["tenant", "b"])}`,
      `tokenRequestParams=${listOf(["tenant", "b", "header"])}`,
      `authRequestParams=${listOf(["login_hint", "me"])}`,
      `refreshRequestParams=${listOf(["tenant", "a"])}`,
      "redirect_uri=http://localhost/other",
      "client_authentication=body",
    ];
    for (const rows of inputs) await provider.call(rows, session);
    expect([session.tokens.size, provider.grants]).toEqual([
      inputs.length,
      inputs.map(() => "client_credentials"),
    ]);
  });

  test("a token that an earlier version stored is found while the further inputs are empty", async () => {
    const server = await startServer();
    const key = hash(
      "sha256",
      JSON.stringify(["", "", `${server.url}/token`, "", "id", "", "", "", "", "", ""]),
    ).slice(0, 32);
    const session = newSession({ tokens: new Map([[key, { accessToken: "kept", refreshToken: "spare" }]]) });
    const { secrets } = await send(
      `${server.url}\n[Auth: oauth2]\naccessTokenUrl=${server.url}/token\nclientId=id\nclient_authentication=header\nauthRequestParams=[]\ntokenRequestParams=[{"key":"a","enabled":false}]`,
      { session },
    );
    expect([server.received.map(({ headers }) => headers.authorization), secrets]).toEqual([
      ["Bearer kept"],
      ["kept", "spare"],
    ]);
  });

  test("a stored ID token is as secret as a fetched one", async () => {
    const server = await serve('{"access_token":"first","id_token":"who"}');
    const session = newSession();
    const text = `${server.url}\n[Auth: oauth2]\naccessTokenUrl=${server.url}/token`;
    await send(text, { session });
    const { secrets } = await send(text, { session });
    expect(server.received.map(({ url }) => url)).toEqual(["/token", "/", "/"]);
    expect(secrets).toContain("who");
  });

  test("extra parameters go where they say, repeated ones too, and all that comes back is secret", async () => {
    const server = await serve('{"access_token":"a+b%41","refresh_token":"again","id_token":"who"}');
    const more = listOf(
      ["u", "1 +", "url"],
      ["u", "2", "url"],
      ["b", "1"],
      ["b", "2"],
      ["X-H", "1", "header"],
      ["X-H", "2", "header"],
      ["accept", "*/*", "header"],
    );
    const { secrets } = await send(
      `${server.url}/api\nAuthorization: old\n[Auth: oauth2]\naccessTokenUrl=${server.url}/token?v=1\nclientId=id\nclientSecret=s\naddTokenTo=queryParams\nresource={"x":"r1","y":"r2"}\ntokenRequestParams=${more.replaceAll(",", ", ")}`,
    );
    expect(server.received).toMatchObject([
      {
        url: "/token?v=1&u=1%20%2B&u=2",
        text: "grant_type=client_credentials&resource=r1&resource=r2&b=1&b=2",
        headers: { "x-h": "1, 2", accept: "*/*" },
      },
      { url: "/api?access_token=a%2Bb%2541" },
    ]);
    expect(server.received[1].headers.authorization).toBeUndefined();
    expect(secrets).toEqual(expect.arrayContaining(["a+b%41", "a%2Bb%2541", "again", "who", btoa("id:s")]));
  });

  test("extra parameters that cannot be read are an error", async () => {
    const provider = await startProvider(() => true);
    expect(bodyOf(await provider.call("tokenRequestParams=a=1"))).toContain(
      "tokenRequestParams in [Auth: oauth2] is not a JSON list",
    );
    expect(provider.grants).toEqual([]);
  });

  test("a typed token that is refused is neither replaced nor sent again", async () => {
    const server = await serve("", {}, 401);
    const { notices } = await send(
      `DELETE ${server.url}/x?access_token=old\n[Auth: oauth2]\naccessToken=mine\naccessTokenUrl=${server.url}/token`,
    );
    expect(server.received).toMatchObject([{ url: "/x", headers: { authorization: "Bearer mine" } }]);
    expect(notices).toEqual([expect.stringContaining("Disable that row")]);
  });

  test("the code challenge is that of RFC 7636, appendix B", () => {
    expect(codeChallenge("dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk")).toBe(
      "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM",
    );
  });
});
