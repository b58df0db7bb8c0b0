import { ResponseReader } from "../../src/core/wire/http/reader";

/** What the reader makes of a response that comes in these packets. Null ends the connection. */
export function readResponse(packets) {
  const [read, notices] = [{ body: "" }, new Set()];
  const reader = new ResponseReader("GET", {
    notify: (notice) => notices.add(notice),
    onInterim() {},
    onHead: (head) => (read.head = head),
    onData: (chunk) => (read.body += chunk.toString("latin1")),
  });
  for (const packet of packets) reader.take(packet);
  return { ...read, trailers: reader.trailers, fault: reader.fault, isDone: reader.isDone, notices };
}
