import { collection, item, rows, scripts } from "./files";
import { closedUrl, startServer } from "./server";

/** A collection with each thing that newman counts: scripts, their requests, a challenge, and failures. */
export async function eventfulCollection() {
  const server = await startServer(({ url, headers }, response) => {
    if (url === "/digest" && !headers.authorization)
      response.writeHead(401, { "www-authenticate": 'Digest realm="r", nonce="n", qop="auth"' }).end();
    else response.writeHead(200, { "content-type": "application/json" }).end('{"ok":true}');
  });
  const tests = `pm.test("throws", () => { throw new TypeError("odd") }); console.log("between");
    pm.test.skip("later"); pm.test("passes", () => {}); pm.environment.set("seen", 1); pm.globals.set("g", "h")`;
  const auth = { type: "digest", digest: rows({ username: "ann", password: "hunter2-hunter2" }) };
  const items = [
    {
      name: "Folder",
      item: [
        item("Tested", `${server.url}/a?x=1`, {
          method: "POST",
          body: { mode: "raw", raw: "sent-text" },
          pre: `pm.sendRequest("${server.url}/side", () => pm.test("side", () => {}))`,
          test: tests,
        }),
      ],
    },
    item("Digest", `${server.url}/digest`, { auth, test: "missing()" }),
    item("Skipped", server.url, { pre: "pm.execution.skipRequest()" }),
    item("Down", await closedUrl()),
  ];
  return collection(items, scripts({ pre: 'console.log("from-script")' }));
}
