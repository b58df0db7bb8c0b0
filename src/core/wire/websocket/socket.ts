// An open WebSocket: messages both ways, and how it ended.
import type { Socket } from "node:net";
import type { WebSocket } from "ws";
import { messageOf, PerseusError, systemCode } from "../../base/errors";
import { formatSize } from "../../base/text";
import { DROPPED, NO_CODE, NORMAL, TOO_LARGE } from "./close-codes";

/** A message is held whole in memory, after it was inflated too. */
export const MAX_MESSAGE_BYTES = 64 * 1024 * 1024;
/** How long the server has to answer a close frame. */
export const CLOSING_MS = 1000;
const CONTROL_HEAD_BYTES = 2;
/** The close code that `ws` answers each fault with. Any other is a protocol error. */
const FAULT_CODES: [RegExp, number][] = [
  [/^WS_ERR_UNSUPPORTED_\w+_LENGTH$/, TOO_LARGE],
  [/^(WS_ERR_INVALID_UTF8$|Z_)/, 1007],
  [/^WS_ERR_TOO_MANY_/, 1008],
];

/** A buffer is a binary message. */
export type Data = string | Buffer;

export interface Closure {
  code: number;
  reason: string;
  /** The connection broke, or the server broke the protocol. */
  fault?: PerseusError;
}

export interface Listener {
  onMessage(data: Data): void;
  onClose(closure: Closure): void;
}

export class OpenSocket {
  #listener?: Listener;
  /** What came before anyone listened. The socket is paused until then, so this stays short. */
  readonly #early: ((listener: Listener) => void)[] = [];
  #ownClosure?: Closure;
  #controlBytes = 0;

  constructor(
    private readonly socket: WebSocket,
    private readonly carrier: Socket,
    readonly peer: string,
  ) {
    const countControl = ({ length }: Buffer): number => (this.#controlBytes += CONTROL_HEAD_BYTES + length);
    socket.pause();
    socket
      .on("message", (data: Buffer, isBinary) =>
        this.#tell((to) => to.onMessage(isBinary ? data : data.toString())),
      )
      .on("ping", countControl)
      .on("pong", countControl)
      .on("error", (error) => this.#onError(error))
      .once("close", (code, reason) => {
        const closure = this.#closureOf(code, reason.toString());
        this.#tell((to) => to.onClose(closure));
      });
  }

  #tell(event: (listener: Listener) => void): void {
    if (this.#listener) event(this.#listener);
    else this.#early.push(event);
  }

  #closureOf(code: number, reason: string): Closure {
    const own = this.#ownClosure;
    // The server's own goodbye may have crossed ours, and then says more.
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
    // A write that failed: the close event follows, and tells of the drop.
    if (!/^(WS_ERR|Z)_/.test(kind)) return;
    const code = FAULT_CODES.find(([pattern]) => pattern.test(kind))?.[1] ?? 1002;
    const cause =
      code === TOO_LARGE
        ? `sent a message of more than ${formatSize(MAX_MESSAGE_BYTES)}. Ask it for smaller ones`
        : `broke the WebSocket protocol (${messageOf(error)}). Mend the server, or a proxy on the way`;
    const fault = new PerseusError("network", `${this.peer} ${cause}.`);
    this.#ownClosure ??= { code, reason: "", fault };
  }

  get isOpen(): boolean {
    return this.socket.readyState === this.socket.OPEN;
  }

  /** Grows as any part of a message comes. Pings, which `ws` answers, do not count. */
  get messageBytes(): number {
    return this.carrier.bytesRead - this.#controlBytes;
  }

  listen(listener: Listener): void {
    this.#listener = listener;
    for (const event of this.#early.splice(0)) event(listener);
    this.socket.resume();
  }

  /** Settles once the message has left, or the socket has closed. */
  send(data: Data): Promise<void> {
    return new Promise((resolve) => this.socket.send(data, () => resolve()));
  }

  /** Says goodbye. The listener hears of the end within a second, whatever the server does. */
  close(): void {
    if (this.isOpen) this.#ownClosure = { code: NORMAL, reason: "" };
    this.socket.close(NORMAL);
    this.socket.resume();
  }
}
