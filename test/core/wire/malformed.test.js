// Where a body is expected here, curl shows the same one, or refuses the response.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readResponse } from "../../support/http1";
import { bodyOf, send } from "../../support/send";
import { serveBytes, startServer, startTcpServer } from "../../support/server";

const OK = "HTTP/1.1 200 OK\r\n";
const LENGTH = "Content-Length: 2\r\n";
const CHUNKED = "Transfer-Encoding: chunked\r\n";
const CHUNKS = "2\r\nhi\r\n0\r\n\r\n";
const REST = `${LENGTH}\r\nhi`;

const TOLERATED = [
  ["a length twice", `${OK}${LENGTH}${REST}`, "repeats its Content-Length"],
  ["a list of lengths", `${OK}Content-Length: 2, 2\r\n\r\nhi`, "repeats its Content-Length"],
  ["lengths that differ", `${OK}Content-Length: 4\r\n${REST}`, "The last one, 2, is used"],
  ["a length with a tail", `${OK}Content-Length: 2x\r\n\r\nhi`, "is read as 2"],
  ["a negative length", `${OK}Content-Length: -1\r\n\r\nhi`, "is not a valid length"],
  ["a huge length", `${OK}Content-Length: ${"9".repeat(23)}\r\n\r\nhi`, "is not a valid length"],
  ["a length beside chunks", `${OK}Content-Length: 9\r\n${CHUNKED}\r\n${CHUNKS}`, "which is ignored"],
  ["bare LF", "HTTP/1.1 200 OK\nContent-Length: 2\n\nhi", "bare LF"],
  ["bare LF in chunks", `${OK}${CHUNKED}\r\n2\nhi\n0\n\n`, "bare LF"],
  ["control bytes", `${OK}X: a\0\x01\r\x7fb\r\n${REST}`, "control byte", "a␀␁␍␡b"],
  ["a folded header", `${OK}X: a\r\n\t b\r\n${REST}`, "folded", "a b"],
  ["a space before the colon", `${OK}X : a\r\n${REST}`, '"X " is not valid', "a"],
  ["a space before the first header", `${OK} X: a\r\n${REST}`, "is not valid", "a"],
  ["a header with no name", `${OK}: a\r\n${REST}`, "is not valid"],
  ["a line with no colon", `${OK}junk\r\n${REST}`, "no colon"],
  ["a loose status line", `http/1.1  200OK\r\n${REST}`, "status line"],
  ["HTTP/2 in the status line", `HTTP/2 200\r\n${REST}`, "status line"],
  ["a byte order mark", `\xef\xbb\xbf${OK}${REST}`, "Stray bytes"],
  [
    "an unasked switch",
    "HTTP/1.1 101 Up\r\nUpgrade: x\r\nConnection: upgrade\r\n\r\nhi",
    "switched protocols",
  ],
  ["an unasked transfer coding", `${OK}Transfer-Encoding: odd, chunked\r\n\r\n${CHUNKS}`, '"odd"'],
  ["no reason phrase", `HTTP/1.1 200\r\n${REST}`],
  ["blank lines first", `\r\n\r\n${OK}${REST}`],
  ["CR CR LF", "HTTP/1.1 200 OK\r\r\nContent-Length: 2\r\r\n\r\r\nhi"],
  ["UTF-8 that ends in 0xA0", `${OK}X: \xc3\xa0 \r\n${REST}`, undefined, "à"],
  ["chunked twice", `${OK}${CHUNKED}${CHUNKED}\r\n${CHUNKS}`],
  ["identity", `${OK}Transfer-Encoding: identity\r\n${REST}`],
  ["padded chunk sizes", `${OK}${CHUNKED}\r\n1 \r\nh\r\n01; a=b c\r\ni\r\n0 \r\n\r\n`],
  ["a trailer", `${OK}${CHUNKED}\r\n2\r\nhi\r\n0\r\nX: late\r\n\r\n`, undefined, "late"],
  ["early hints", `HTTP/1.1 103 Hints\r\nX: early\r\n\r\n${OK}X: a\r\n${REST}`, undefined, "a"],
];

describe.each([3, 1000])("in pieces of %i bytes", (size) => {
  test.each(TOLERATED.map((row) => [row[0], row]))(
    "a response with %s is shown",
    async (_name, [, reply, notice, x]) => {
      const exchange = await send(await serveBytes(reply, size));
      expect(bodyOf(exchange)).toBe("hi");
      expect(exchange.notices).toEqual(notice ? [expect.stringContaining(notice)] : []);
      expect(exchange.response.headers.find(({ name }) => name === "X")?.value).toBe(x);
    },
  );
});

test.each([
  ["SSH-2.0-OpenSSH\r\n", 'starts with "SSH-2.0-OpenSSH". Check the port'],
  ["hi", 'starts with "hi"'],
  ["\x15\x03\x01\0\x02\x02\x50", "speaks TLS. Try https://"],
  ["\0\0\0\x04\0\0\0\0\0", "speaks only HTTP/2"],
  ["HTTP/1.1 2000 OK\r\n\r\n", "no valid status"],
  [`${OK}${CHUNKED}\r\n{"a":1}`, 'is chunked, but sent "{"a":1}"', ""],
  [`${OK}${CHUNKED}\r\n2\r\nhi\r\nzz\r\n`, 'sent "zz" for a chunk\'s size', "hi"],
  [`${OK}${CHUNKED}\r\n1\r\nhi\r\n0\r\n\r\n`, "longer than its size says", "h"],
  [`${OK}${CHUNKED}\r\n2\r\nhi\r\n`, "closed the connection before", "hi"],
  [`${OK}X: a`, "closed the connection before", ""],
])("%j fails with its true cause, and keeps what came", async (reply, cause, body) => {
  const { failure, response } = await send(await serveBytes(reply));
  expect(failure.message).toContain(cause);
  expect(response?.body.firstBytes.toString()).toBe(body);
});

test("a server of another protocol may speak first, and stay on the line", async () => {
  expect(bodyOf(await send(await startTcpServer((socket) => socket.write("220 mail ready"))))).toContain(
    'starts with "220 mail ready"',
  );
});

test("headers have a limit, and so do notices about them", async () => {
  expect(bodyOf(await send(await serveBytes(`${OK}X: ${"x".repeat(2 ** 20)}`)))).toContain(
    "more than 1 MB of headers",
  );
  const odd = Array.from({ length: 500 }, (_, i) => `X${i} : a\r\n`).join("");
  expect((await send(await serveBytes(`${OK}${odd}${REST}`))).notices).toHaveLength(10);
});

test("the version, status and headers are shown as they came", async () => {
  expect(
    (await send(await serveBytes(`HTTP/1.0 404 Not here\r\n${LENGTH}${REST}`, 5))).response,
  ).toMatchObject({
    version: "HTTP/1.0",
    status: 404,
    statusText: "Not here",
    headers: Array(2).fill({ name: "Content-Length", value: "2" }),
  });
});

test("bytes past the length are named, and never taken for the next response", async () => {
  const url = await startTcpServer((socket) =>
    socket.on("data", () => socket.write(`${OK}${REST}${OK}${LENGTH}\r\nno`)),
  );
  for (const exchange of [await send(`POST ${url}`), await send(`POST ${url}`)])
    expect([bodyOf(exchange), exchange.notices]).toEqual(["hi", [expect.stringContaining("sent more than")]]);
});

test("a connection is kept after chunks, and after no body", async () => {
  const { url, received } = await startServer((request, response) => {
    if (request.url === "/none") response.writeHead(204).end();
    else response.write("h", () => response.end("i"));
  });
  for (const path of ["/", "/none", "/"]) await send(url + path);
  expect(new Set(received.map(({ socket }) => socket)).size).toBe(1);
});

test("many megabytes of chunks arrive whole", async () => {
  const piece = "0123456789".repeat(1000);
  const url = await serveBytes(
    `${OK}${CHUNKED}\r\n${`${piece.length.toString(16)}\n${piece}\n`.repeat(900)}0\n\n`,
  );
  const exchange = await send(url, { options: { preview_bytes: 2 ** 24 } });
  expect(bodyOf(exchange) === piece.repeat(900)).toBe(true);
});

test("where the packets end makes no difference to a response", () => {
  const read = (pieces) => readResponse(pieces.map((piece) => Buffer.from(piece, "latin1")));
  fc.assert(
    fc.property(fc.constantFrom(...TOLERATED), fc.nat(80), fc.nat(40), ([, reply], at, length) => {
      expect(read([reply.slice(0, at), reply.slice(at, at + length), reply.slice(at + length)])).toEqual(
        read([reply]),
      );
    }),
  );
});

test("any mix of sound and loose chunks, cut anywhere, gives the same body", async () => {
  const chunk = fc.tuple(
    fc.string({ unit: fc.constantFrom("a", "0", "\r", "\n"), minLength: 1, maxLength: 20 }),
    fc.constantFrom("\r\n", "\n", " ;x\r\n"),
    fc.constantFrom("\r\n", "\n"),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.array(chunk, { maxLength: 5 }),
      fc.integer({ min: 2, max: 90 }),
      async (chunks, size) => {
        const framed = chunks.map(
          ([text, afterSize, afterText]) => text.length.toString(16) + afterSize + text + afterText,
        );
        const url = await serveBytes(`${OK}${CHUNKED}\r\n${framed.join("")}0\r\n\r\n`, size);
        expect(bodyOf(await send(url))).toBe(chunks.map(([text]) => text).join(""));
      },
    ),
    { numRuns: 100 },
  );
});
