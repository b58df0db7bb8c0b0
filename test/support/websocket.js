import { once } from "node:events";
import { createServer } from "node:http";
import { WebSocketServer } from "ws";
import { listen } from "./server";

export function echo(socket) {
  socket.on("message", (data, binary) => socket.send(data, { binary }));
}

/**
 * The server's side of `ws` on loopback. `refuse` may give the text of an HTTP response, in place of
 * accepting. `closed` gives the first socket's close code.
 */
export async function startSocketServer(
  onSocket = echo,
  { refuse, headers = [], server = createServer(), ...options } = {},
) {
  const handshakes = [];
  const sockets = new WebSocketServer({ noServer: true, ...options });
  sockets.on("headers", (lines) => lines.push(...headers));
  server.on("upgrade", (request, carrier, head) => {
    handshakes.push(request);
    const refusal = refuse?.(request);
    if (refusal) return carrier.end(refusal);
    sockets.handleUpgrade(request, carrier, head, (socket) => {
      socket.on("error", () => {}).on("close", (code) => sockets.emit("closed", code));
      onSocket(socket, carrier);
    });
  });
  const closed = once(sockets, "closed").then(([code]) => code);
  const port = await listen(server);
  return { port, url: `ws://127.0.0.1:${port}`, handshakes, closed };
}

export function httpAnswer(status, headers = [], body = "") {
  return [`HTTP/1.1 ${status}`, ...headers, `Content-Length: ${Buffer.byteLength(body)}`, "", body].join(
    "\r\n",
  );
}

/** Each message as `> sent` or `< received`. */
export function linesOf({ transcript }) {
  return transcript.messages.map(
    ({ direction, text, base64 }) => `${direction === "sent" ? ">" : "<"} ${text ?? `base64 ${base64}`}`,
  );
}
