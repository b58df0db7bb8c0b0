import { createServer } from "node:http";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";

const record = (/** @type {unknown} */ _, /** @type {number} */ id) => ({
  id,
  name: `User ${id}`,
  email: `user${id}@example.com`,
  tags: ["a", "b"],
});
const SMALL = JSON.stringify(record(0, 1));
const LARGE = Buffer.from(JSON.stringify(Array.from({ length: 130_000 }, record)));
const MEGABYTE = Buffer.alloc(1024 ** 2, 0);

const server = createServer((request, response) => {
  request.resume().on("end", () => {
    if (request.url === "/gigabyte")
      return pipeline(Readable.from(Array(1024).fill(MEGABYTE)), response).catch(() => {});
    if (request.url?.startsWith("/slow/")) return setTimeout(() => response.end(SMALL), 50);
    response.setHeader("content-type", "application/json").end(request.url === "/large" ? LARGE : SMALL);
  });
});
server.listen(0, "127.0.0.1", () => {
  process.send?.(`http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}`);
});
process.on("disconnect", () => process.exit());
