import type { Socket } from "node:net";
import type { Dispatcher } from "undici";
import Client from "undici/lib/dispatcher/client.js";
import { type Channel, closedUnused, type Receiver, ServerFault, type WireRequest } from "./channel";
import { Mender, mendIncoming } from "./mend";
import { findHeader } from "./message";

/** Without the empty line that ends it. */
function headOf({ method, path, headers, omitsConnection }: WireRequest): string {
  const lines = headers.map(({ name, value }) => `${name}: ${value}\r\n`);
  if (!omitsConnection && findHeader(headers, "connection") === undefined)
    lines.splice(headers.findIndex(({ name }) => /^host$/i.test(name)) + 1, 0, "Connection: keep-alive\r\n");
  return `${method} ${path} HTTP/1.1\r\n${lines.join("")}`;
}

export class Http1Channel implements Channel {
  readonly #client: Client;
  #mender = new Mender("GET", () => {});
  /** The head of the request that undici is about to write. */
  #head?: string;

  constructor(
    private readonly socket: Socket,
    origin: string,
  ) {
    let isTaken = false;
    mendIncoming(socket, () => this.#mender);
    this.#replaceHeads();
    this.#client = new Client(origin, {
      headersTimeout: 0,
      bodyTimeout: 0,
      // undici asks again when the socket closed before it wrote the request.
      connect: (_options, callback) =>
        queueMicrotask(() => {
          if (isTaken) return callback(closedUnused(), null);
          isTaken = true;
          callback(null, socket);
        }),
    });
  }

  /** undici moves and respells some headers, and refuses others. So ours stand in for the head that it writes. */
  #replaceHeads(): void {
    const write = this.socket.write.bind(this.socket) as (...args: unknown[]) => boolean;
    this.socket.write = (data: unknown, ...rest: unknown[]) => {
      const head = this.#head;
      if (head === undefined || typeof data !== "string") return write(data, ...rest);
      this.#head = undefined;
      // Before a chunked body, the empty line comes with the first chunk.
      return write(data.endsWith("\r\n\r\n") ? `${head}\r\n` : head, ...rest);
    };
  }

  get isOpen(): boolean {
    return !this.socket.destroyed;
  }

  send(request: WireRequest, receiver: Receiver): void {
    const { method, path, headers, body, length, keepsConnection } = request;
    const mender = new Mender(method, receiver.notify, keepsConnection);
    this.#mender = mender;
    this.#head = headOf(request);
    const isChunked = findHeader(headers, "transfer-encoding") !== undefined;
    // A server would take a body of no stated length for the start of the next request.
    const isUnframed = length > 0 && !isChunked && findHeader(headers, "content-length") === undefined;
    const isLast = isUnframed || findHeader(headers, "connection")?.toLowerCase() === "close";
    this.#client.dispatch(
      {
        method,
        path,
        headers: isChunked || length === 0 ? [] : ["content-length", String(length)],
        body: (body ?? null) as Dispatcher.DispatchOptions["body"],
        reset: isLast || (keepsConnection ? false : undefined),
      },
      {
        onConnect: () => receiver.onReady(),
        onHeaders(status, _headers, resume) {
          if (status >= 200 && mender.head) receiver.onHead(mender.head, resume);
          else receiver.onInterim();
          return true;
        },
        onData: (chunk) => receiver.onData(chunk),
        onComplete: () => receiver.onEnd(mender.trailers),
        onError: (error) => receiver.onError(mender.fault ? new ServerFault(mender.fault) : error),
      },
    );
  }

  close(): void {
    this.#client.destroy().catch(() => {});
    this.socket.destroy();
  }
}
