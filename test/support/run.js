import { readCollection } from "../../src/core/formats/formats";
import { inheritanceOf } from "../../src/core/request/tree/inheritance";
import { jobsUnder } from "../../src/core/request/tree/job";
import { define } from "../../src/core/request/variables/scopes";
import { failuresOf, runJobs } from "../../src/core/send/runner";
import { storedFile } from "./documents";
import { collection } from "./files";
import { newSession } from "./send";
import { startServer } from "./server";

/** Runs a collection of these items against a server at `{{base}}` that echoes the URL and sets a cookie. */
export async function runItems(
  items,
  { extra, plan, signal = new AbortController().signal, ...options } = {},
) {
  const server = await startServer(({ url }, response) =>
    response
      .writeHead(200, { "set-cookie": "sid=7", "content-type": "application/json" })
      .end(JSON.stringify({ url })),
  );
  const stored = readCollection(storedFile(collection(items, extra)).path);
  const session = newSession({ ...options, variables: { base: server.url, ...options.variables } });
  define(session.scopes.collection, inheritanceOf(stored.root).collectionVariables, "the collection");
  const exchanges = [];
  for await (const { exchange } of runJobs({ jobs: jobsUnder([stored.root], []), ...plan }, session, signal))
    exchanges.push(exchange);
  const logs = exchanges.flatMap((exchange) => exchange.scripts?.logs.map(({ text }) => text) ?? []);
  return {
    exchanges,
    logs,
    failures: exchanges.flatMap(failuresOf),
    received: server.received,
    urls: server.received.map(({ url }) => url),
  };
}
