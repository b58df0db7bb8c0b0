import { once } from "node:events";
import { onTestFinished } from "vitest";
import { WebSocketServer } from "ws";

/** A WebSocket server that records the texts it hears and the codes it is closed with. */
export async function startTalker(onSocket = () => {}, options = {}) {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0, ...options });
  await once(server, "listening");
  onTestFinished(() => {
    for (const client of server.clients) client.terminate();
    server.close();
  });
  const [heard, closes, sockets] = [[], [], []];
  server.on("connection", (socket) => {
    sockets.push(socket);
    socket.on("message", (data) => heard.push(String(data))).on("close", (code) => closes.push(code));
    onSocket(socket);
  });
  return { url: `ws://127.0.0.1:${server.address().port}`, heard, closes, sockets };
}
