import { once } from "node:events";
import { createServer as createHttpServer } from "node:http";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { WebSocketServer } from "ws";
import { tempFolder } from "../../support/files";
import { startGrpc } from "../../support/grpc";
import { send } from "../../support/send";

async function listenOnSocket(server) {
  const path = join(tempFolder(), "a.sock");
  await once(server.listen(path), "listening");
  onTestFinished(() => void server.close());
  return path;
}

function lastMessage({ failure, transcript }) {
  return failure?.message ?? transcript.messages.at(-1).text;
}

describe.skipIf(process.platform === "win32")("a Unix socket carries", () => {
  test("a WebSocket", async () => {
    const server = createHttpServer();
    new WebSocketServer({ server }).on("connection", (socket, { url }) => {
      socket.send(url);
      socket.close(1000);
    });
    expect(lastMessage(await send(`WEBSOCKET ws://unix:${await listenOnSocket(server)}:/chat`))).toBe(
      "/chat",
    );
  });

  test("a gRPC call and its reflection", async () => {
    const { port } = await startGrpc({ Find: (_call, reply) => reply(null, { name: "found" }) });
    const relay = createServer((socket) => {
      const onward = connect(port, "127.0.0.1").on("error", () => {});
      socket
        .on("error", () => {})
        .pipe(onward)
        .pipe(socket);
    });
    const text = `GRPC localhost:1/shop.Store/Find\n\n[Settings]\nunixSocket=${await listenOnSocket(relay)}`;
    expect(lastMessage(await send(text))).toContain("found");
  });
});
