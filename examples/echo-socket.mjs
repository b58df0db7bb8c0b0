// The echo server's WebSocket. It reads frames itself (RFC 6455), so that the server needs only Node.
import { createHash } from "node:crypto";

const ACCEPT_SUFFIX = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
const [CLOSE, PING, PONG] = [0x88, 0x89, 0x8a];
const MASK_BYTES = 4;

/**
 * The first frame of a client, if all of it has come. Its head is that of the same frame from a server.
 * @param {Buffer} bytes
 */
function firstFrame(bytes) {
  const short = (bytes[1] ?? 0) & 0x7f;
  const headLength = short === 127 ? 10 : short === 126 ? 4 : 2;
  const start = headLength + MASK_BYTES;
  if (bytes.length < start) return undefined;
  const length =
    short === 127 ? Number(bytes.readBigUInt64BE(2)) : short === 126 ? bytes.readUInt16BE(2) : short;
  if (bytes.length < start + length) return undefined;
  const head = Buffer.from(bytes.subarray(0, headLength));
  head[1] = short;
  const payload = bytes
    .subarray(start, start + length)
    .map((byte, i) => byte ^ bytes.readUInt8(headLength + (i % MASK_BYTES)));
  return { head, payload, rest: bytes.subarray(start + length) };
}

/**
 * @param {import("node:http").IncomingMessage} request
 * @param {import("node:stream").Duplex} socket
 */
export function echoMessages({ headers }, socket) {
  const key = headers["sec-websocket-key"];
  socket.on("error", () => {}).on("end", () => socket.end());
  if (!key) return void socket.end("HTTP/1.1 400 Only WebSocket upgrades\r\nContent-Length: 0\r\n\r\n");
  const accept = createHash("sha1")
    .update(key + ACCEPT_SUFFIX)
    .digest("base64");
  socket.write(
    `HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: ${accept}\r\n\r\n`,
  );
  /** @type {Buffer} */
  let unread = Buffer.alloc(0);
  socket.on("data", (chunk) => {
    unread = Buffer.concat([unread, chunk]);
    for (let frame = firstFrame(unread); frame && socket.writable; frame = firstFrame(unread)) {
      const { head, payload, rest } = frame;
      unread = rest;
      if (head[0] === PONG) continue;
      if (head[0] === PING) head[0] = PONG;
      socket.write(Buffer.concat([head, payload]));
      if (head[0] === CLOSE) socket.end();
    }
  });
}
