import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { tempFolder } from "./files";
import { recorder } from "./server";

/** An HTTP server on a Unix socket of its own, for the length of one test. */
export async function startSocketServer(answer, path = join(tempFolder(), "a.sock"), create = createServer) {
  const received = [];
  const server = create(recorder(received, answer));
  await once(server.listen(path), "listening");
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return { path, received };
}

export function overSocket(path, url = "http://localhost/") {
  return `GET ${url}\n\n[Settings]\nunixSocket=${path}`;
}
