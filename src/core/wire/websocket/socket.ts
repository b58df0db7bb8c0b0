// An open WebSocket: sends and receives messages, and reports how it closed.
import type { Socket } from "node:net";
import type { WebSocket } from "ws";
import { messageOf, PerseusError, systemCode } from "../../base/errors";
import { formatSize } from "../../base/text";
import { DROPPED, NO_CODE, NORMAL, TOO_LARGE } from "./close-codes";

/** The limit after decompression. Each message is held whole in memory. */
export const MAX_MESSAGE_BYTES = 64 * 1024 * 1024;
/** How long the server has to answer a close frame. */
export const CLOSING_MS = 1000;
const CONTROL_HEAD_BYTES = 2;
/** The close code that `ws` sends for each error code. For any other it sends 1002, protocol error. */
const FAULT_CODES: [RegExp, number][] = [
  [/^WS_ERR_UNSUPPORTED_\w+_LENGTH$/, TOO_LARGE],
  [/^(WS_ERR_INVALID_UTF8$|Z_)/, 1007],
  [/^WS_ERR_TOO_MANY_/, 1008],
];

/** A buffer is a binary message. */
export type WebSocketData = string | Buffer;

export interface WebSocketClose {
  code: number;
  reason: string;
  /** The connection broke, or the server broke the protocol. */
  fault?: PerseusError;
}

interface WebSocketListener {
  onMessage(data: WebSocketData): void;
  onClose(close: WebSocketClose): void;
}

export class WebSocketConnection {
  #listener?: WebSocketListener;
  /** Events from before `listen` was called. The socket is paused until then, so there are few. */
  readonly #early: ((listener: WebSocketListener) => void)[] = [];
  #ownClose?: WebSocketClose;
  #controlBytes = 0;

  constructor(
    private readonly socket: WebSocket,
    private readonly rawSocket: Socket,
    readonly peer: string,
  ) {
    const countControl = ({ length }: Buffer): number => (this.#controlBytes += CONTROL_HEAD_BYTES + length);
    socket.pause();
    socket
      .on("message", (data: Buffer, isBinary) =>
        this.#emit((listener) => listener.onMessage(isBinary ? data : data.toString())),
      )
      .on("ping", countControl)
      .on("pong", countControl)
      .on("error", (error) => this.#onError(error))
      .once("close", (code, reason) => {
        const close = this.#closeFor(code, reason.toString());
        this.#emit((listener) => listener.onClose(close));
      });
  }

  #emit(event: (listener: WebSocketListener) => void): void {
    if (this.#listener) event(this.#listener);
    else this.#early.push(event);
  }

  #closeFor(code: number, reason: string): WebSocketClose {
    const own = this.#ownClose;
    // If both sides closed at the same time, the server's code is more informative than ours.
    if (own && (own.fault || code === DROPPED || code === NO_CODE)) return own;
    if (code !== DROPPED) return { code, reason };
    const fault = new PerseusError(
      "network",
      `${this.peer} dropped the connection without a close frame. Send again, or check the server's log.`,
    );
    fault.systemCode = "ECONNRESET";
    return { code, reason, fault };
  }

  /** `ws` has already sent a close frame with the code that fits. */
  #onError(error: Error): void {
    const kind = systemCode(error);
    // A failed write needs no handling: the close event follows, and reports the lost connection.
    if (!/^(WS_ERR|Z)_/.test(kind)) return;
    const code = FAULT_CODES.find(([pattern]) => pattern.test(kind))?.[1] ?? 1002;
    const cause =
      code === TOO_LARGE
        ? `sent a message of more than ${formatSize(MAX_MESSAGE_BYTES)}. Ask it for smaller ones`
        : `broke the WebSocket protocol (${messageOf(error)}). Fix the server, or any proxy in between`;
    const fault = new PerseusError("network", `${this.peer} ${cause}.`);
    this.#ownClose ??= { code, reason: "", fault };
  }

  get isOpen(): boolean {
    return this.socket.readyState === this.socket.OPEN;
  }

  /** Grows whenever any part of a message arrives. Pings and pongs do not count. */
  get messageBytes(): number {
    return this.rawSocket.bytesRead - this.#controlBytes;
  }

  listen(listener: WebSocketListener): void {
    this.#listener = listener;
    for (const event of this.#early.splice(0)) event(listener);
    this.socket.resume();
  }

  /** Settles once the message has left, or the socket has closed. */
  send(data: WebSocketData): Promise<void> {
    return new Promise((resolve) => this.socket.send(data, () => resolve()));
  }

  /** Sends a close frame. `onClose` is called within a second, whatever the server does. */
  close(): void {
    if (this.isOpen) this.#ownClose = { code: NORMAL, reason: "" };
    this.socket.close(NORMAL);
    this.socket.resume();
  }
}
