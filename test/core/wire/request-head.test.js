import { expect, test } from "vitest";
import { newSession, send } from "../../support/send";
import { serve, startServer, startTcpServer } from "../../support/server";

const NO_DEFAULTS = ["user-agent", "accept", "accept-encoding", "content-type"];

/** The bytes of a request up to `end`, with `HOST` for the server's address. */
async function bytesOf(method, rest, { end = "\r\n\r\n", omitted = [] } = {}) {
  let bytes = "";
  const url = await startTcpServer((socket) =>
    socket.on("data", (chunk) => {
      bytes += chunk.toString("latin1");
      if (bytes.endsWith(end)) socket.end("HTTP/1.1 204 \r\n\r\n");
    }),
  );
  const off = JSON.stringify(Object.fromEntries([...NO_DEFAULTS, ...omitted].map((name) => [name, true])));
  const [headers, body] = rest.split("\n\n");
  const text = `${method} ${url}/\n${headers}\n[Settings]\ndisabledSystemHeaders=${off}${body ? `\n[Body: raw]\n${body}` : ""}`;
  expect((await send(text)).failure).toBeUndefined();
  return bytes.replace(new URL(url).host, "HOST").replaceAll("\r\n", "|");
}

test.each([
  ["GET", "", {}, "Host: HOST|Connection: keep-alive||"],
  ["POST", "", {}, "Host: HOST|Connection: keep-alive|Content-Length: 0||"],
  ["GET", "content-LENGTH: 0", {}, "Host: HOST|Connection: keep-alive|content-LENGTH: 0||"],
  ["PUT", "a: 1\n\nhi", { end: "hi" }, "Host: HOST|Connection: keep-alive|a: 1|Content-Length: 2||hi"],
  [
    "POST",
    "b: 1\ncontent-LENGTH: 2\nCONNECTION: Close\nkeep-ALIVE: 5\nhOst: h\nB: 2\n\nhi",
    { end: "hi" },
    "b: 1|content-LENGTH: 2|CONNECTION: Close|keep-ALIVE: 5|hOst: h|B: 2||hi",
  ],
  [
    "POST",
    "transfer-ENCODING: Chunked\nContent-Length: 2\na: 1\n\nhi",
    { end: "0\r\n\r\n" },
    "Host: HOST|Connection: keep-alive|transfer-ENCODING: Chunked|a: 1||2|hi|0||",
  ],
  ["POST", "Transfer-Encoding: chunked", {}, "Host: HOST|Connection: keep-alive|Content-Length: 0||"],
  ["POST", "a: 1\n\nhi", { end: "hi", omitted: ["host", "connection", "content-length"] }, "a: 1||hi"],
  ["GET", "host: h", { omitted: ["host", "connection"] }, "host: h||"],
])("%s with %j and %j goes out byte for byte", async (method, rest, options, expected) => {
  expect(await bytesOf(method, rest, options)).toBe(`${method} / HTTP/1.1|${expected}`);
});

test("a kept connection gives each request its own head, and is not kept after `close`", async () => {
  const { url, received } = await startServer();
  for (const header of ["a: 1", "connection: close", "c: 3"]) await send(`${url}\n${header}`);
  expect(received.map(({ rawHeaders }) => rawHeaders.slice(2, 5).join())).toEqual([
    "Connection,keep-alive,a",
    "connection,close,User-Agent",
    "Connection,keep-alive,c",
  ]);
  expect(received.map(({ socket }) => socket === received[0].socket)).toEqual([true, true, false]);
});

test("a typed header that the jar adds to keeps its place and spelling", async () => {
  const { url, received } = await serve("", { "set-cookie": "s=1" });
  const session = newSession();
  await send(url, { session });
  await send(`${url}\ncOOkie: a=b\nz: 1`, { session });
  expect(received[1].rawHeaders.slice(4, 8)).toEqual(["cOOkie", "a=b; s=1", "z", "1"]);
});
