// grpc-js drops undelivered messages when a call ends with an error or its connection closes. This stream
// sits between grpc-js and the socket, and delays the end of the call until all messages are delivered.
import type { Socket } from "node:net";
import { Duplex } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import { connectionClosedError, ServerFault } from "../http/channel";

const FRAME_HEAD_BYTES = 9;
const MESSAGE_HEAD_BYTES = 5;
const FRAME = { data: 0, headers: 1, reset: 3, settings: 4, goAway: 7 };
const FLAG = { endStream: 1, padded: 8 };
const TLS_ALERT = 0x15;

/** An HTTP/2 server always starts with a SETTINGS frame. */
function checkIsHttp2(bytes: Buffer): void {
  if (bytes[0] === TLS_ALERT) throw new ServerFault("speaks TLS. Write the address with grpcs://");
  if (bytes.length > 3 && bytes[3] !== FRAME.settings)
    throw new ServerFault("does not speak HTTP/2, which gRPC needs. Check the port, and grpc:// or grpcs://");
}

async function* framesOf(socket: Socket): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  let isFirst = true;
  for await (const chunk of socket) {
    rest = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    if (isFirst) checkIsHttp2(rest);
    while (rest.length >= FRAME_HEAD_BYTES) {
      const size = FRAME_HEAD_BYTES + rest.readUIntBE(0, 3);
      if (rest.length < size) break;
      isFirst = false;
      yield rest.subarray(0, size);
      rest = rest.subarray(size);
    }
  }
}

/** An RST_STREAM frame with NO_ERROR, for the stream of `frame`. */
function resetFor(frame: Buffer): Buffer {
  return Buffer.concat([
    Buffer.from([0, 0, 4, FRAME.reset, 0]),
    frame.subarray(5, FRAME_HEAD_BYTES),
    Buffer.alloc(4),
  ]);
}

/** Serves a single call. */
export class DrainingConnection extends Duplex {
  hasReceivedFrame = false;
  /** Why the connection ended before the call did. */
  fault?: unknown;
  /** The response is not gRPC, but for example a web page. */
  isNotGrpc = false;
  /** The server ended the call with a block of headers, which is where its status belongs. */
  hasTrailers = false;
  #hasCallEnded = false;
  /** Reports the write that is in progress as done. */
  #releaseWrite?: () => void;
  /** Complete messages that grpc-js has not delivered yet. */
  #undelivered = 0;
  #messageHead: number[] = [];
  #bytesLeft = 0;
  #wake?: () => void;

  constructor(private readonly socket: Socket) {
    super();
    void this.#forwardFrames();
  }

  /** Must be called for each message that grpc-js delivers. */
  delivered(): void {
    if (--this.#undelivered <= 0) this.#wake?.();
  }

  /** Whether a message has begun to arrive, and is not complete. */
  get hasPartialMessage(): boolean {
    return this.#messageHead.length > 0;
  }

  async #forwardFrames(): Promise<void> {
    let fault: unknown = connectionClosedError();
    try {
      for await (const frame of framesOf(this.socket)) {
        this.hasReceivedFrame = true;
        const type = frame.readUInt8(3);
        const flags = frame.readUInt8(4);
        const isLast = type === FRAME.reset || (type <= FRAME.headers && (flags & FLAG.endStream) !== 0);
        if (type === FRAME.data) this.#countMessages(frame, flags);
        this.#hasCallEnded ||= isLast || this.isNotGrpc;
        // Node reads nothing while a write is in progress, and a server that has answered may stop reading.
        if (this.#hasCallEnded) this.#releaseWrite?.();
        if (type !== FRAME.data && (isLast || type === FRAME.goAway)) await this.#allDelivered();
        this.hasTrailers ||= isLast && type === FRAME.headers;
        if (this.#hasCallEnded && !this.hasTrailers) {
          await this.#endWithoutTrailers(frame);
          break;
        }
        this.push(frame);
      }
    } catch (error) {
      fault = error;
    }
    await this.#allDelivered();
    await nextTurn();
    if (!this.#hasCallEnded && !this.destroyed) this.fault = fault;
    this.destroy();
  }

  /**
   * Without trailers, grpc-js reports a status only once its stream has closed, which an unsent message
   * prevents. So the stream is reset, and the caller then closes the connection.
   */
  async #endWithoutTrailers(frame: Buffer): Promise<void> {
    // grpc-js would read a web page as one huge message. Without the body, it reports the HTTP status.
    if (!this.isNotGrpc) this.push(frame);
    await this.#allDelivered();
    await nextTurn();
    if (frame.readUInt8(3) === FRAME.data) this.push(resetFor(frame));
  }

  #countMessages(frame: Buffer, flags: number): void {
    const isPadded = (flags & FLAG.padded) !== 0;
    const end = frame.length - (isPadded ? frame.readUInt8(FRAME_HEAD_BYTES) : 0);
    for (let at = FRAME_HEAD_BYTES + Number(isPadded); at < end; ) {
      // A message starts with its compression flag, which is 0 or 1.
      this.isNotGrpc ||= this.#messageHead.length === 0 && frame.readUInt8(at) > 1;
      if (this.isNotGrpc) return;
      if (this.#messageHead.length < MESSAGE_HEAD_BYTES) {
        if (this.#messageHead.push(frame.readUInt8(at++)) < MESSAGE_HEAD_BYTES) continue;
        this.#bytesLeft = Buffer.from(this.#messageHead).readUInt32BE(1);
      }
      const taken = Math.min(this.#bytesLeft, end - at);
      at += taken;
      this.#bytesLeft -= taken;
      if (this.#bytesLeft > 0) continue;
      this.#undelivered += 1;
      this.#messageHead = [];
    }
  }

  async #allDelivered(): Promise<void> {
    if (this.#undelivered > 0 && !this.destroyed)
      await new Promise<void>((resolve) => (this.#wake = resolve));
  }

  /** HTTP/2's flow control already limits the incoming data. */
  override _read(): void {}

  /** Write errors are ignored here: the reader gets them too, after the data that the server had sent. */
  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    const release = (): void => {
      if (this.#releaseWrite !== release) return;
      this.#releaseWrite = undefined;
      done();
    };
    this.#releaseWrite = release;
    if (this.socket.writable) this.socket.write(chunk, release);
    if (!this.socket.writable || this.#hasCallEnded) release();
  }

  override _destroy(_error: Error | null, done: () => void): void {
    this.#wake?.();
    done();
  }
}
