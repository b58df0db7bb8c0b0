import type { Socket } from "node:net";

const CONTINUE = /^HTTP\/1\.[01] 100\b.*?\r\n\r\n/s;
const START_OF_CONTINUE = /^HTTP\/1\.[01] 100\b/;
const STATUS_END = "HTTP/1.1 100 ".length;
const MAX_HELD_BYTES = 16 * 1024;

/**
 * Some servers answer "100 Continue" unasked, and undici hangs up on that. This takes such answers
 * out of what it reads from the socket. Call the result before each request.
 */
export function skipContinue(socket: Socket): () => void {
  const read = socket.read.bind(socket);
  /** What has come of a response whose status is not yet known; nothing once it is. */
  let held: string | undefined = "";
  socket.read = (size) => {
    while (held !== undefined) {
      const chunk: Buffer | null = read(size);
      if (!chunk) return null;
      held += chunk.toString("latin1");
      while (CONTINUE.test(held)) held = held.replace(CONTINUE, "");
      const isOpen =
        held.length < STATUS_END ? "HTTP/1.".startsWith(held.slice(0, 7)) : START_OF_CONTINUE.test(held);
      if (isOpen && held.length < MAX_HELD_BYTES) continue;
      const bytes = Buffer.from(held, "latin1");
      held = undefined;
      return bytes;
    }
    return read(size);
  };
  return () => {
    held ??= "";
  };
}
