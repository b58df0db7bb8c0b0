import { once } from "node:events";
import { constants, createSecureServer } from "node:http2";
import { createServer } from "node:tls";
import fc from "fast-check";
import { expect, test } from "vitest";
import { CERTIFICATES } from "../../support/certificates";
import { bodyOf, send } from "../../support/send";
import { listen, recorder } from "../../support/server";

const sendHttp2 = (text, { options, ...rest } = {}) =>
  send(text, { options: { http2: true, verify_tls: false, ...options }, ...rest });

async function start(answer) {
  const received = [];
  const server = createSecureServer({ ...CERTIFICATES.valid, allowHTTP1: true }, recorder(received, answer));
  return { url: `https://localhost:${await listen(server)}`, received };
}

function frame(type, flags, stream, payload = []) {
  const head = Buffer.from([0, 0, 0, type, flags, 0, 0, 0, stream]);
  head.writeUIntBE(payload.length, 0, 3);
  return Buffer.concat([head, Buffer.from(payload)]);
}
const STATUS_200 = frame(1, 4, 1, [0x88]);
const data = (text, flags = 0) => frame(0, flags, 1, text);
const reset = (code) => frame(3, 0, 1, [0, 0, 0, code]);
const goaway = (lastStream, code) => frame(7, 0, 0, [0, 0, 0, lastStream, 0, 0, 0, code]);

/** Answers the first request of each connection with the frames that `reply` gives. */
async function startRaw(reply, ending = "end") {
  const server = createServer({ ...CERTIFICATES.valid, ALPNProtocols: ["h2"] }, (socket) => {
    let seen = Buffer.alloc(0);
    let at = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n".length;
    socket
      .setNoDelay()
      .on("error", () => {})
      .write(frame(4, 0, 0));
    socket.on("data", (chunk) => {
      seen = Buffer.concat([seen, chunk]);
      for (; at + 9 <= seen.length; at += 9 + seen.readUIntBE(at, 3))
        if (seen[at + 3] === 1) socket[ending](Buffer.concat(reply()));
    });
  });
  return `https://localhost:${await listen(server)}`;
}

test.each(["Proxy-Connection: keep-alive", "TE: gzip", "Keep-Alive: 5", "Connection: close"])(
  "%s is left out, with a notice",
  async (header) => {
    const { url, received } = await start();
    const exchange = await sendHttp2(`${url}\n${header}`);
    const [name] = header.split(":");
    expect([bodyOf(exchange), exchange.notices]).toEqual([
      "ok",
      [expect.stringContaining(`${name} is left out`)],
    ]);
    expect(received[0].headers[name.toLowerCase()]).toBeUndefined();
  },
);

test("repeated headers stay apart, or are joined with a notice", async () => {
  const { url, received } = await start(({ socket }, response) => response.end(socket.servername));
  const { notices, response } = await sendHttp2(
    `${url}\nAuthorization: a\nauthorization: b\nReferer: c\nReferer: d\nX: é\nx: 2\nTE: Trailers\nHost: other.localhost`,
  );
  expect(notices).toEqual([expect.stringContaining("authorization"), expect.stringContaining("referer")]);
  expect(received[0].headers).toMatchObject({
    authorization: "a, b",
    referer: "c, d",
    te: "trailers",
    ":authority": "other.localhost",
  });
  expect(received[0].rawHeaders.join()).toContain(`x,${Buffer.from("é").toString("latin1")},x,2`);
  expect(response.body.firstBytes.toString()).toBe("other.localhost");
});

test("response headers keep their order, repeats and text, and trailers follow them", async () => {
  const { url } = await start((_request, response) => {
    response.addTrailers({ late: "1" });
    response.sendDate = false;
    response
      .writeHead(200, { x: [Buffer.from("é").toString("latin1"), "2"], big: "x".repeat(20_000) })
      .end("ok");
  });
  const { headers } = (await sendHttp2(url)).response;
  expect(headers.map(({ name, value }) => `${name}=${value.slice(0, 2)}`)).toEqual([
    "x=é",
    "x=2",
    "big=xx",
    "late=1",
  ]);
});

test("a graceful GOAWAY lets the accepted request finish, and the next one connects anew", async () => {
  const body = "x".repeat(9 * 1024 ** 2);
  const { url, received } = await start((_request, response) => {
    response.stream.session.close();
    setImmediate(() => response.end(body));
  });
  for (const _ of [1, 2]) {
    const { failure, response } = await sendHttp2(`POST ${url}`);
    expect([failure, response.body.size]).toEqual([undefined, body.length]);
  }
  expect(received).toHaveLength(2);
});

test("a connection is used again", async () => {
  const sessions = new Set();
  const { url } = await start(
    (_request, response) => sessions.add(response.stream.session) && response.end(),
  );
  for (const method of ["GET", "HEAD", "POST"])
    expect((await sendHttp2(`${method} ${url}`)).failure).toBeUndefined();
  expect(sessions.size).toBe(1);
});

test.each([
  ["a GOAWAY before it", goaway(0, 0)],
  ["REFUSED_STREAM", reset(constants.NGHTTP2_REFUSED_STREAM)],
])("a POST that the server did not take, by %s, is sent once more", async (_how, refusal) => {
  const replies = [[refusal], [STATUS_200, data("ok", 1)], [refusal], [refusal]];
  expect(bodyOf(await sendHttp2(`POST ${await startRaw(() => replies.shift())}`))).toBe("ok");
  expect(bodyOf(await sendHttp2(`POST ${await startRaw(() => replies.shift())}`))).toContain(
    "REFUSED_STREAM",
  );
});

test("a server that requires HTTP/1.1 gets it", async () => {
  const { url } = await start((_request, response) =>
    response.stream ? response.stream.close(constants.NGHTTP2_HTTP_1_1_REQUIRED) : response.end("ok"),
  );
  expect(await sendHttp2(`POST ${url}`)).toMatchObject({
    response: { version: "HTTP/1.1" },
    notices: [expect.stringContaining("asked for HTTP/1.1")],
  });
});

test.each([
  ["(INTERNAL_ERROR)", [reset(constants.NGHTTP2_INTERNAL_ERROR)]],
  ["(ENHANCE_YOUR_CALM)", [goaway(1, constants.NGHTTP2_ENHANCE_YOUR_CALM)]],
  ["closed the connection", [goaway(1, 0)]],
  ["closed the connection", []],
])("half a body is kept, and fails with %s", async (cause, ending) => {
  const { failure, response } = await sendHttp2(await startRaw(() => [STATUS_200, data("half"), ...ending]));
  expect([failure?.message, response?.body.firstBytes.toString()]).toEqual([
    expect.stringContaining(cause),
    "half",
  ]);
});

test("a stream that the server cancels is not a complete response", async () => {
  const url = await startRaw(() => [STATUS_200, data("half"), reset(constants.NGHTTP2_CANCEL)], "write");
  expect(bodyOf(await sendHttp2(url))).toContain("(CANCEL)");
});

test("a request that HTTP/2 cannot carry fails alone", async () => {
  const { url } = await start();
  expect(bodyOf(await sendHttp2(`${url}\nX: ${"x".repeat(2 ** 20)}`))).toContain("too large for HTTP/2");
  expect(bodyOf(await sendHttp2(url))).toBe("ok");
});

test("a cancel closes the stream", async () => {
  const controller = new AbortController();
  let closed;
  const { url } = await start((_request, response) => {
    closed = once(response, "close");
    response.write("start");
  });
  const { failure } = await sendHttp2(url, {
    signal: controller.signal,
    observer: { onBody: () => controller.abort() },
  });
  expect(failure.code).toBe("cancelled");
  await closed;
});

test("whatever frames a server sends, a send ends in a response or one clear error", async () => {
  const frames = [
    STATUS_200,
    STATUS_200,
    frame(1, 5, 1, [0x88]),
    frame(1, 4, 1, [0xff, 0xff]),
    data("a"),
    data("b", 1),
    reset(0),
    reset(1),
    reset(99),
    goaway(0, 0),
    goaway(1, 0),
    goaway(0, 2),
    frame(8, 0, 0, [0, 0, 0, 0]),
    Buffer.from("HTTP/1.1 200 OK\r\n\r\n"),
  ];
  let reply;
  const url = await startRaw(() => reply);
  await fc.assert(
    fc.asyncProperty(fc.array(fc.constantFrom(...frames), { maxLength: 4 }), async (chosen) => {
      reply = chosen;
      const { failure, response } = await sendHttp2(`POST ${url}\n[Body: raw]\nx`);
      if (failure)
        expect(failure).toMatchObject({
          code: "network",
          message: expect.stringMatching(/^localhost:\d+ .+\. .+\.$/),
        });
      else expect(response.status).toBe(200);
    }),
    { numRuns: 100 },
  );
});
