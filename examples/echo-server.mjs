// Answers every request with a description of it, as JSON, and sends a WebSocket's messages back.
// Run it with `node examples/echo-server.mjs`.
import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { echoMessages } from "./echo-socket.mjs";

const TOKEN = "demo-token";

/** @param {Uint8Array} bytes */
function describeBytes(bytes) {
  return { size: bytes.length, sha256: createHash("sha256").update(bytes).digest("hex").slice(0, 16) };
}

/**
 * @param {Buffer} bytes
 * @param {string} type
 * @returns {Promise<object>}
 */
async function describeBody(bytes, type) {
  if (/urlencoded|form-data/.test(type)) {
    const entries = [...(await new Response(bytes, { headers: { "content-type": type } }).formData())];
    const describe = async (/** @type {(typeof entries)[number]} */ [key, value]) => [
      key,
      typeof value === "string"
        ? value
        : {
            filename: value.name,
            type: value.type,
            ...describeBytes(new Uint8Array(await value.arrayBuffer())),
          },
    ];
    return { form: Object.fromEntries(await Promise.all(entries.map(describe))) };
  }
  if (/json/.test(type)) return { json: JSON.parse(bytes.toString()) };
  return bytes.includes(0) ? { bytes: describeBytes(bytes) } : { text: bytes.toString() };
}

/** @param {import("node:http").ServerResponse} response */
function streamEvents(response) {
  let sent = 0;
  response.writeHead(200, { "content-type": "text/event-stream" });
  const timer = setInterval(() => {
    response.write(`data: tick ${++sent}\n\n`);
    if (sent === 10) response.end();
  }, 500);
  response.on("close", () => clearInterval(timer));
}

/** @type {import("node:http").RequestListener} */
async function answer(request, response) {
  const { method, url = "/", headers } = request;
  const bytes = await buffer(request).catch(() => Buffer.alloc(0));
  /** @type {(status: number, value: object) => void} */
  const reply = (status, value) =>
    void response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(value));

  if (url === "/events") return streamEvents(response);
  if (url === "/login") return reply(200, { token: TOKEN });
  if (url.startsWith("/private/") && headers.authorization !== `Bearer ${TOKEN}`)
    return reply(401, { error: "Log in first" });
  const body =
    bytes.length === 0
      ? {}
      : await describeBody(bytes, headers["content-type"] ?? "").catch(() => ({ text: bytes.toString() }));
  reply(200, { method, url, ...body, headers });
}

/** @param {number} port 0 takes a free one. */
export async function startEchoServer(port) {
  const server = createServer(answer).on("upgrade", echoMessages).listen(port, "127.0.0.1");
  /** @type {Set<import("node:net").Socket>} */
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.once("close", () => sockets.delete(socket))));
  const close = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  await once(server, "listening");
  const address = /** @type {import("node:net").AddressInfo} */ (server.address());
  return { url: `http://127.0.0.1:${address.port}`, close };
}

if (import.meta.url === pathToFileURL(process.argv[1] ?? "").href) {
  console.log(`Listening on ${(await startEchoServer(8642)).url}`);
}
