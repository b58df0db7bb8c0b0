import { createHash } from "node:crypto";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { createServer as createSecureServer } from "node:https";
import { connect } from "node:net";
import { join } from "node:path";
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { WebSocketServer } from "ws";
import { CA, CERTIFICATES } from "../../../support/certificates";
import { tempFolder } from "../../../support/files";
import { bodyOf, newSession, send } from "../../../support/send";
import { closedUrl, listen, serve, serveBytes, startServer, startTcpServer } from "../../../support/server";
import { echo, httpAnswer, linesOf, startSocketServer } from "../../../support/websocket";

/** Sends "hi", and ends at the reply. */
const greet = (head, settings = "", options = undefined) =>
  send(`WEBSOCKET ${head}\n\n[Settings]\nmessages=1\n${settings}\n\n[Body: raw]\nhi`, options);
const ECHOED = '["hi"]';

describe("the request", () => {
  test("keeps its path, query and headers as typed, and shows what went out", async () => {
    const { url, handshakes } = await startSocketServer();
    const exchange = await greet(`${url}/a/../b?q=é x\nX-Name: Zoë\nX-Tag: 1\nX-Tag: 2\nOrigin: http://app`);
    const [{ url: path, method, rawHeaders, headers }] = handshakes;
    expect([bodyOf(exchange), exchange.response.status]).toEqual([ECHOED, 101]);
    expect([method, path]).toEqual(["GET", "/a/../b?q=%C3%A9%20x"]);
    expect(headers).toMatchObject({ "x-tag": "1, 2", origin: "http://app", host: url.slice(5) });
    expect(exchange.request.headers.flatMap(({ name, value }) => [name, value])).toEqual(
      rawHeaders.map((text) => Buffer.from(text, "latin1").toString()),
    );
    expect(headers["content-type"] ?? headers["content-length"]).toBeUndefined();
  });

  test("pasted from a browser gets a key of its own", async () => {
    const { url, handshakes } = await startSocketServer();
    const pasted =
      "Connection: Upgrade\nUpgrade: websocket\nSec-WebSocket-Key: old\nSec-WebSocket-Version: 13";
    const exchange = await greet(`${url}\n${pasted}`);
    expect(bodyOf(exchange)).toBe(ECHOED);
    expect(handshakes[0].headers["sec-websocket-key"]).toHaveLength(24);
    expect(exchange.notices.join()).toContain("Sec-WebSocket-Key is left out");
    expect(exchange.notices.join()).not.toContain("does not switch");
  });

  test("offers compression, unless that header is turned off", async () => {
    const { url, handshakes } = await startSocketServer(echo, { perMessageDeflate: { threshold: 0 } });
    expect(bodyOf(await greet(url))).toBe(ECHOED);
    expect(bodyOf(await greet(url, 'disabledSystemHeaders={"sec-websocket-extensions":true}'))).toBe(ECHOED);
    expect(handshakes.map(({ headers }) => "sec-websocket-extensions" in headers)).toEqual([true, false]);
  });

  test("shares cookies with HTTP, both ways", async () => {
    const session = newSession();
    const web = await startServer((_request, response) => response.setHeader("set-cookie", "a=1").end());
    const { url, handshakes } = await startSocketServer(echo, { headers: ["Set-Cookie: b=2"] });
    await send(web.url, { session });
    await greet(url, "", { session });
    await send(web.url, { session });
    expect([handshakes[0].headers.cookie, web.received[1].headers.cookie]).toEqual(["a=1", "a=1; b=2"]);
  });
});

describe("subprotocols", () => {
  test.each([
    ["", "subprotocols=a, b"],
    ["", 'subprotocols=["a","b"]'],
    ["\nSec-WebSocket-Protocol: a, b", ""],
    ["\nSec-WebSocket-Protocol: a", "subprotocols=a b"],
  ])("are offered by %j and %j", async (header, setting) => {
    const { url, handshakes } = await startSocketServer(echo, { handleProtocols: () => "b" });
    const exchange = await greet(url + header, setting);
    expect([bodyOf(exchange), handshakes[0].headers["sec-websocket-protocol"]]).toEqual([ECHOED, "a, b"]);
    expect(exchange.response.headers).toContainEqual({ name: "Sec-WebSocket-Protocol", value: "b" });
  });

  test("may be declined, but not made up", async () => {
    const declining = await startSocketServer(echo, { handleProtocols: () => false });
    const declined = await greet(declining.url, "subprotocols=a");
    expect([bodyOf(declined), declined.notices]).toEqual([ECHOED, [expect.stringContaining("chose none")]]);
    const inventing = await startSocketServer(echo, { handleProtocols: () => "z" });
    expect(bodyOf(await greet(inventing.url, "subprotocols=a"))).toContain('the subprotocol "z"');
    expect(await inventing.closed).toBe(1006);
  });

  test.each(["subprotocols=a/b", "messages=some", "messages=-1", "messages=1.5"])(
    "%s sends nothing",
    async (row) => {
      const { url, handshakes } = await startSocketServer();
      expect(bodyOf(await send(`${url}\n\n[Settings]\n${row}`))).toMatch(/^\[Settings\] \w+ .*Write it as/);
      expect(handshakes).toEqual([]);
    },
  );
});

describe("auth", () => {
  test("answers a Digest challenge", async () => {
    const md5 = (text) => createHash("md5").update(text).digest("hex");
    const proof = md5(`${md5("ann:r:pw")}:n:${md5("GET:/chat")}`);
    const { url } = await startSocketServer(echo, {
      refuse: ({ headers }) =>
        !headers.authorization?.includes(proof) &&
        httpAnswer("401 Who", ['WWW-Authenticate: Digest realm="r", nonce="n"']),
    });
    const exchange = await greet(`${url}/chat\n\n[Auth: digest]\nusername=ann\npassword=pw`);
    expect([bodyOf(exchange), exchange.hops.map(({ status }) => status)]).toEqual([ECHOED, [401]]);
  });

  test("keeps to one connection for NTLM", async () => {
    const challenge = Buffer.alloc(48);
    challenge.write("NTLMSSP\0\x02");
    const carriers = [];
    const sockets = new WebSocketServer({ noServer: true });
    // With no listener for upgrades, Node goes on reading requests from a connection.
    const server = createServer((request, response) => {
      carriers.push(request.socket);
      const type = Buffer.from(request.headers.authorization?.slice(5) ?? "", "base64")[8];
      const offer = type === 1 ? `NTLM ${challenge.toString("base64")}` : "NTLM";
      if (type === 1) server.on("upgrade", accept);
      response.writeHead(401, { "www-authenticate": offer }).end("no");
    });
    const accept = (request, carrier, head) => {
      carriers.push(carrier);
      sockets.handleUpgrade(request, carrier, head, echo);
    };
    const url = `ws://127.0.0.1:${await listen(server)}`;
    expect(bodyOf(await greet(`${url}\n\n[Auth: ntlm]\nusername=ann\npassword=pw`))).toBe(ECHOED);
    expect(carriers).toHaveLength(3);
    expect(carriers[2]).toBe(carriers[1]);
  });
});

describe("a redirect", () => {
  const redirecting = (location) =>
    startSocketServer(echo, { refuse: () => httpAnswer("302 Found", [`Location: ${location}`]) });

  test.each(["ws", "http"])("to %s: is followed, and credentials stay behind", async (scheme) => {
    const last = await startSocketServer();
    const first = await redirecting(`${scheme}://127.0.0.1:${last.port}/there`);
    const exchange = await greet(`${first.url}\n\n[Auth: bearer]\ntoken=t0ken`);
    expect([bodyOf(exchange), exchange.request.url]).toEqual([ECHOED, `${last.url}/there`]);
    expect([first, last].map(({ handshakes }) => handshakes[0].headers.authorization)).toEqual([
      "Bearer t0ken",
      undefined,
    ]);
  });

  test("to another origin is not offered a secret subprotocol", async () => {
    const last = await startSocketServer();
    const first = await redirecting(last.url);
    await greet(first.url, "subprotocols=bearer, {{token}}", { secrets: { token: "s3cret-t0ken" } });
    const offers = [first, last].map(({ handshakes }) => handshakes[0].headers["sec-websocket-protocol"]);
    expect(offers).toEqual(["bearer, s3cret-t0ken", undefined]);
  });

  test("obeys the settings", async () => {
    const away = await greet((await redirecting("ws://localhost/x")).url, "followRedirects=false");
    expect(away.failure.message).toContain("302 Found");
    expect(away.response.headers[0].value).toBe("ws://localhost/x");
    expect(bodyOf(await greet((await redirecting("/")).url, "maxRedirects=2"))).toContain(
      "after 2 redirects",
    );
  });
});

describe("a failure", () => {
  test.each([403, 200, 503])("with the status %d keeps the response", async (status) => {
    const { url } = await serve('{"error":"no"}', { "x-why": "because" }, status);
    const { failure, response, transcript } = await greet(url);
    expect(failure.message).toContain(`refused the WebSocket with ${status}`);
    expect([response.status, response.body.firstBytes.toString(), transcript]).toEqual([
      status,
      '{"error":"no"}',
      undefined,
    ]);
    expect(response.headers).toContainEqual({ name: "x-why", value: "because" });
  });

  test("in the middle of a refusal keeps its start", async () => {
    const { failure, response } = await greet(
      await serveBytes("HTTP/1.1 403 No\r\nContent-Length: 9\r\n\r\nabc"),
    );
    expect([failure.message, response.body.firstBytes.toString()]).toEqual([
      expect.stringContaining("closed the connection"),
      "abc",
    ]);
  });

  test.each([
    [
      "HTTP/1.1 101 OK\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n\r\n",
      "did not send a valid WebSocket handshake",
    ],
    ["HTTP/1.1 101 OK\r\n\r\n", "WebSocket"],
    ["SSH-2.0-OpenSSH\r\n", "did not send valid HTTP"],
    ["", "closed the connection"],
  ])("of a server that says %j is named", async (answer, cause) => {
    expect((await greet(await serveBytes(answer))).failure.message).toContain(cause);
  });

  test("to connect reads as it does for HTTP", async () => {
    const url = await closedUrl();
    expect(bodyOf(await greet(url))).toBe(bodyOf(await send(url)));
  });

  test.each(["timeout", "cancelled"])("by %s closes the connection", async (code) => {
    const cancel = new AbortController();
    let closed;
    const url = await startTcpServer((socket) => {
      closed = once(socket.resume(), "close");
      if (code === "cancelled") socket.once("data", () => cancel.abort());
    });
    const exchange = await greet(url, code === "timeout" ? "timeout=300" : "", { signal: cancel.signal });
    expect(exchange.failure.code).toBe(code);
    await closed;
  });
});

describe("the way there", () => {
  beforeEach(() => {
    for (const name of ["http_proxy", "https_proxy", "all_proxy", "no_proxy"])
      for (const spelled of [name, name.toUpperCase()]) vi.stubEnv(spelled, "");
  });
  afterEach(() => vi.unstubAllEnvs());

  function trusting() {
    const ca_file = join(tempFolder(), "ca.pem");
    writeFileSync(ca_file, CA);
    return { options: { ca_file, http2: true } };
  }
  const startSecure = () => startSocketServer(echo, { server: createSecureServer(CERTIFICATES.valid) });

  test("wss checks the certificate", async () => {
    const url = `wss://localhost:${(await startSecure()).port}`;
    expect(bodyOf(await greet(url))).toContain("TLS certificate");
    expect(bodyOf(await greet(url, "strictSSL=false"))).toBe(ECHOED);
    expect(linesOf(await greet(url, "", trusting()))).toEqual(["> hi", "< hi"]);
  });

  test.each(["ws", "wss"])("%s passes a proxy's tunnel", async (scheme) => {
    const { port, handshakes } = await (scheme === "ws" ? startSocketServer() : startSecure());
    const asked = [];
    const proxy = createServer().on("connect", ({ url, headers }, socket) => {
      asked.push([url, headers["proxy-authorization"]]);
      const upstream = connect(port, "127.0.0.1", () => socket.write("HTTP/1.1 200 OK\r\n\r\n"));
      socket.pipe(upstream.on("error", () => {})).pipe(socket);
    });
    vi.stubEnv(scheme === "ws" ? "http_proxy" : "https_proxy", `http://u:p@127.0.0.1:${await listen(proxy)}`);
    expect(bodyOf(await greet(`${scheme}://localhost:${port}`, "", trusting()))).toBe(ECHOED);
    expect(asked).toEqual([[`localhost:${port}`, `Basic ${btoa("u:p")}`]]);
    expect(handshakes[0].headers["proxy-authorization"]).toBeUndefined();
  });

  test("a SOCKS proxy carries it", async () => {
    const { port } = await startSocketServer();
    let asked;
    const proxy = await startTcpServer(async (socket) => {
      await once(socket, "data");
      socket.write(Buffer.from([5, 0]));
      asked = (await once(socket, "data"))[0].subarray(5, -2).toString();
      socket.write(Buffer.from([5, 0, 0, 1, 0, 0, 0, 0, 0, 0]));
      socket.pipe(connect(port, "127.0.0.1").on("error", () => {})).pipe(socket);
    });
    vi.stubEnv("all_proxy", proxy.replace("http", "socks5h"));
    expect([bodyOf(await greet(`ws://localhost:${port}`)), asked]).toEqual([ECHOED, "localhost"]);
  });

  test.skipIf(process.platform === "win32")("a Unix socket carries it, in either spelling", async () => {
    const path = join(tempFolder(), "a.sock");
    const server = createServer().listen(path);
    onTestFinished(() => server.close());
    new WebSocketServer({ server, path: "/chat" }).on("connection", echo);
    await once(server, "listening");
    expect(bodyOf(await greet("ws://localhost/chat", `unixSocket=${path}`))).toBe(ECHOED);
    expect(bodyOf(await greet(`ws://unix:${path}:/chat`))).toBe(ECHOED);
  });
});
