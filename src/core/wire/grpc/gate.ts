// grpc-js throws away the messages that it has yet to hand over when a call ends with an error or
// its connection drops. This stands between it and the socket, and holds back the end until it has.
import type { Socket } from "node:net";
import { Duplex } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import { hangUp, ServerFault } from "../http/channel";

const FRAME_HEAD_BYTES = 9;
const MESSAGE_HEAD_BYTES = 5;
const FRAME = { data: 0, headers: 1, reset: 3, settings: 4, goAway: 7 };
const FLAG = { endStream: 1, padded: 8 };
const TLS_ALERT = 0x15;

/** A server of HTTP/2 starts with its settings. */
function checkGreeting(bytes: Buffer): void {
  if (bytes[0] === TLS_ALERT) throw new ServerFault("speaks TLS. Write the address with grpcs://");
  if (bytes.length > 3 && bytes[3] !== FRAME.settings)
    throw new ServerFault("does not speak HTTP/2, which gRPC needs. Check the port, and grpc:// or grpcs://");
}

async function* framesOf(socket: Socket): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  let isFirst = true;
  for await (const chunk of socket) {
    rest = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    if (isFirst) checkGreeting(rest);
    while (rest.length >= FRAME_HEAD_BYTES) {
      const size = FRAME_HEAD_BYTES + rest.readUIntBE(0, 3);
      if (rest.length < size) break;
      isFirst = false;
      yield rest.subarray(0, size);
      rest = rest.subarray(size);
    }
  }
}

/** Ends the stream of a frame, with no error. */
function resetFor(frame: Buffer): Buffer {
  return Buffer.concat([
    Buffer.from([0, 0, 4, FRAME.reset, 0]),
    frame.subarray(5, FRAME_HEAD_BYTES),
    Buffer.alloc(4),
  ]);
}

/** The connection of a single call. */
export class Gate extends Duplex {
  /** The server has sent something. */
  wasGreeted = false;
  /** Why the connection ended before the call did. */
  fault?: unknown;
  /** The answer is no gRPC, but a web page or the like. */
  isForeign = false;
  #hasCallEnded = false;
  /** Messages that came whole, and are not handed over yet. */
  #owed = 0;
  #messageHead: number[] = [];
  #bytesToCome = 0;
  #wake?: () => void;

  constructor(private readonly socket: Socket) {
    super();
    void this.#pass();
  }

  /** To be called for each message that grpc-js hands over. */
  delivered(): void {
    if (--this.#owed <= 0) this.#wake?.();
  }

  async #pass(): Promise<void> {
    let fault: unknown = hangUp();
    try {
      for await (const frame of framesOf(this.socket)) {
        this.wasGreeted = true;
        const type = frame.readUInt8(3);
        const flags = frame.readUInt8(4);
        const isLast = type === FRAME.reset || (type <= FRAME.headers && (flags & FLAG.endStream) !== 0);
        if (type === FRAME.data) this.#count(frame, flags);
        else if (isLast || type === FRAME.goAway) await this.#caughtUp();
        this.#hasCallEnded ||= isLast || this.isForeign;
        // grpc-js would read a page as a huge message. Without it, it goes by the HTTP status.
        if (this.isForeign) await nextTurn();
        this.push(this.isForeign && type === FRAME.data ? resetFor(frame) : frame);
      }
    } catch (error) {
      fault = error;
    }
    await this.#caughtUp();
    await nextTurn();
    if (!this.#hasCallEnded && !this.destroyed) this.fault = fault;
    this.destroy();
  }

  #count(frame: Buffer, flags: number): void {
    const isPadded = (flags & FLAG.padded) !== 0;
    const end = frame.length - (isPadded ? frame.readUInt8(FRAME_HEAD_BYTES) : 0);
    for (let at = FRAME_HEAD_BYTES + Number(isPadded); at < end; ) {
      // A message starts with whether it is compressed.
      this.isForeign ||= this.#messageHead.length === 0 && frame.readUInt8(at) > 1;
      if (this.isForeign) return;
      if (this.#messageHead.length < MESSAGE_HEAD_BYTES) {
        if (this.#messageHead.push(frame.readUInt8(at++)) < MESSAGE_HEAD_BYTES) continue;
        this.#bytesToCome = Buffer.from(this.#messageHead).readUInt32BE(1);
      }
      const taken = Math.min(this.#bytesToCome, end - at);
      at += taken;
      this.#bytesToCome -= taken;
      if (this.#bytesToCome > 0) continue;
      this.#owed += 1;
      this.#messageHead = [];
    }
  }

  async #caughtUp(): Promise<void> {
    if (this.#owed > 0 && !this.destroyed) await new Promise<void>((resolve) => (this.#wake = resolve));
  }

  /** HTTP/2's own flow control bounds what comes. */
  override _read(): void {}

  /** A write that fails shows in the reading too, after what the server had sent. */
  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    if (this.socket.writable) this.socket.write(chunk, () => done());
    else done();
  }

  override _destroy(_error: Error | null, done: () => void): void {
    this.#wake?.();
    done();
  }
}
