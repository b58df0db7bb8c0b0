// WebSocket and gRPC from each format, through the command line to real servers.
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { WebSocketServer } from "ws";
import { perseus, tempFolder } from "../../support/files";
import { PROTO_FILES, startGrpc } from "../../support/grpc";

async function startChat() {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  await once(server, "listening");
  onTestFinished(() => void server.close());
  const heard = [];
  server.on("connection", (socket, { headers }) => {
    heard.push(headers["x-team"]);
    socket.on("message", (data) => (heard.push(String(data)) > 2 ? socket.close(1000) : socket.send("ok")));
  });
  return { url: `ws://127.0.0.1:${server.address().port}/chat`, heard };
}

async function runAs(target, text) {
  const cwd = tempFolder({ "a.http": `@n = 7\n\n${text}`, ...PROTO_FILES });
  if (target !== "a.http") expect((await perseus(cwd, "convert", "a.http", target)).status).toBe(0);
  const { status, stdout, stderr } = await perseus(cwd, "run", target);
  expect(status, stdout + stderr).toBe(0);
}

const TARGETS = ["a.http", "a.json", "postman/collections/A"];

test.each(TARGETS)("a WebSocket in %s sends each message", async (target) => {
  const { url, heard } = await startChat();
  await runAs(target, `WEBSOCKET ${url}\nX-Team: blue\n\n{"n": {{n}}}\n=== // then\nsee http://h\n`);
  expect(heard).toEqual(["blue", '{"n": 7}', "see http://h"]);
});

test.each(TARGETS)("a call in %s streams its messages, by its .proto", async (target) => {
  const heard = [];
  const Add = (call, reply) => call.on("data", (item) => heard.push(item)).on("end", () => reply(null, {}));
  const { store, calls } = await startGrpc({ Add }, { reflection: false });
  const body = '{"item_id": {{n}}}\n===\n{"name": "b"}';
  await runAs(target, `proto < ./shop.proto\nGRPC ${store}/Add\nX-Team: blue\n${body}\n`);
  expect(heard).toEqual([{ itemId: "7" }, { name: "b" }]);
  expect(calls[0].metadata.get("x-team")).toEqual(["blue"]);
});
