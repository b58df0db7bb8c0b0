// HTTP/1 with undici. Each socket that Perseus opens gets its own Client, so a cancel closes only that one.
import type { Socket } from "node:net";
import { type buildConnector, Client, type Dispatcher } from "undici";
import { fastMerge } from "../../base/objects";
import { type Channel, closedBeforeSendError, type ResponseReceiver, type WireRequest } from "./channel";
import { decodeHeaderText, trimSpaces } from "./head-parser";
import { dispatchOptions, rawHead } from "./http1-request";
import { withoutWasmOptimizer } from "./liftoff";
import { type Header, MAX_HEADER_BYTES } from "./message";
import type { ResponseRepairer } from "./response-repairer";
import { SocketAdapter } from "./socket-adapter";

/** The default keep-alive time. It is below the five seconds of Node's and Apache's servers. */
const IDLE_MS = 4000;
const MAX_IDLE_MS = 600_000;
/** An idle connection is closed this long before the server would close it. */
const IDLE_MARGIN_MS = 2000;

/** undici gives a flat list of names and values, with their original order and case. */
function headersOf(raw: Dispatcher.DispatchController["rawHeaders"]): Header[] {
  const texts = Array.isArray(raw) ? raw.map((item) => item.toString("latin1")) : [];
  const headers: Header[] = [];
  for (let at = 0; at < texts.length; at += 2)
    headers.push({ name: texts[at] ?? "", value: decodeHeaderText(trimSpaces(texts[at + 1] ?? "")) });
  return headers;
}

export class Http1Channel implements Channel {
  readonly #adapter: SocketAdapter;
  readonly #client: Client;
  #isHandedOver = false;

  /** A connection that is reserved for a handshake, such as NTLM's, ignores a short keep-alive time. */
  constructor(
    private readonly socket: Socket,
    origin: string,
    isReserved: boolean,
  ) {
    this.#adapter = new SocketAdapter(socket);
    this.#client = new Client(origin, {
      // undici loses a request if the callback comes before `connect` has returned.
      connect: (_options, callback) => queueMicrotask(() => this.#handOver(callback)),
      // ResponseRepairer enforces the header limit, and `transmit` the time limits.
      maxHeaderSize: 2 * MAX_HEADER_BYTES,
      headersTimeout: 0,
      bodyTimeout: 0,
      keepAliveTimeout: IDLE_MS,
      keepAliveMaxTimeout: isReserved ? IDLE_MS : MAX_IDLE_MS,
      keepAliveTimeoutThreshold: isReserved ? -IDLE_MS : IDLE_MARGIN_MS,
    });
  }

  get isOpen(): boolean {
    return !this.socket.destroyed;
  }

  send(request: WireRequest, receiver: ResponseReceiver): void {
    const handler = this.#handlerFor(request, receiver);
    const dispatch = (): void => void this.#client.dispatch(dispatchOptions(request), handler);
    // Read a reused socket once more first, so that a close or stray bytes are not taken for the response.
    if (this.#isHandedOver) setImmediate(() => setImmediate(dispatch));
    else dispatch();
  }

  close(): void {
    this.#adapter.destroy();
  }

  /** undici asks for another socket when the first has closed. That is refused: the pool opens sockets. */
  #handOver(callback: buildConnector.Callback): void {
    if (this.#isHandedOver || !this.isOpen) {
      callback(closedBeforeSendError(), null);
      return;
    }
    this.#isHandedOver = true;
    // undici's types ask for a net.Socket, but any Duplex works.
    withoutWasmOptimizer(() => callback(null, this.#adapter as unknown as Socket));
  }

  #handlerFor(request: WireRequest, receiver: ResponseReceiver): Dispatcher.DispatchHandler {
    const { socket } = this;
    const adapter = this.#adapter;
    const head = rawHead(request);
    let repairer: ResponseRepairer | undefined;
    const fail = (error: Error): void => {
      this.close();
      receiver.onError(error);
    };
    return {
      onRequestStart: (controller) => {
        if (!this.isOpen) return controller.abort(closedBeforeSendError());
        repairer = adapter.startExchange(request, head, receiver);
        receiver.onReady();
      },
      onResponseStart(controller, status) {
        if (status < 200 || !repairer?.statusLine) return;
        const headers = repairer.originalHeaders ?? headersOf(controller.rawHeaders);
        receiver.onHead(fastMerge(repairer.statusLine, { headers }), () => socket.resume());
      },
      onResponseData(_controller, chunk) {
        if (!receiver.onData(chunk)) socket.pause();
      },
      onResponseEnd(controller) {
        // undici treats a body without a length as complete however the stream ended, even after an error.
        if (adapter.failure) return fail(adapter.failure);
        socket.resume();
        receiver.onEnd(repairer?.originalTrailers ?? headersOf(controller.rawTrailers));
      },
      onResponseError: (_controller, error) => fail(adapter.failure ?? error),
    };
  }
}
