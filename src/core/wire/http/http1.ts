import { channel } from "node:diagnostics_channel";
import type { Socket } from "node:net";
import type { Dispatcher } from "undici";
import Client from "undici/lib/dispatcher/client.js";
import { type Channel, closedUnused, type Receiver, ServerFault, type WireRequest } from "./channel";
import { Mender, mendIncoming } from "./mend";

/** undici refuses a Keep-Alive header, so it passes under another name and gets its own back after the check. */
const DISGUISE = "x-perseus-disguised-";
const requestCreated = channel("undici:request:create");
requestCreated.subscribe((message) => {
  const { headers } = (message as { request: { headers: string[] } }).request;
  for (let i = 0; i < headers.length; i += 2) headers[i] = headers[i]?.replace(DISGUISE, "") ?? "";
});

export class Http1Channel implements Channel {
  readonly #client: Client;
  #mender = new Mender("GET", () => {});

  constructor(
    private readonly socket: Socket,
    origin: string,
  ) {
    let isTaken = false;
    mendIncoming(socket, () => this.#mender);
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

  get isOpen(): boolean {
    return !this.socket.destroyed;
  }

  send({ method, path, headers, body }: WireRequest, receiver: Receiver): void {
    const mender = new Mender(method, receiver.notify);
    this.#mender = mender;
    const flat = headers.flatMap(({ name, value }) =>
      // undici writes Transfer-Encoding itself.
      /^transfer-encoding$/i.test(name) ? [] : [/^keep-alive$/i.test(name) ? DISGUISE + name : name, value],
    );
    this.#client.dispatch(
      { method, path, headers: flat, body: (body ?? null) as Dispatcher.DispatchOptions["body"] },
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
