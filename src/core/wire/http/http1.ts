import type { Socket } from "node:net";
import { PerseusError, systemCode } from "../../base/errors";
import { type Channel, closedUnused, hangUp, type Receiver, ServerFault, type WireRequest } from "./channel";
import { findHeader } from "./message";
import { ResponseReader } from "./reader";

/** After any other, a server may have left the body unread. */
const TAKES_BODY = ["POST", "PUT", "PATCH", "QUERY", "PROPFIND", "PROPPATCH"];
/** Under the five seconds of Node and Apache, for a server that names no time. */
const IDLE_MS = 4000;
const MAX_IDLE_MS = 600_000;
/** A connection is given up this much before its server would. */
const IDLE_MARGIN_MS = 2000;

function headOf({ method, path, headers, omitsConnection }: WireRequest): string {
  if (/[^!-\xff]/.test(path))
    throw new PerseusError("request", "The URL's path holds a space or control character. Encode it.");
  const lines = headers.map(({ name, value }) => `${name}: ${value}\r\n`);
  if (!omitsConnection && findHeader(headers, "connection") === undefined)
    lines.splice(headers.findIndex(({ name }) => /^host$/i.test(name)) + 1, 0, "Connection: keep-alive\r\n");
  return `${method} ${path} HTTP/1.1\r\n${lines.join("")}\r\n`;
}

function endsConnection({ method, headers, length, keepsConnection }: WireRequest): boolean {
  // A server would take a body of no stated length for the start of the next request.
  const isUnframed =
    length > 0 && !headers.some(({ name }) => /^(content-length|transfer-encoding)$/i.test(name));
  if (isUnframed || findHeader(headers, "connection")?.toLowerCase() === "close") return true;
  return !keepsConnection && (method === "HEAD" || (length > 0 && !TAKES_BODY.includes(method)));
}

interface Turn {
  request: WireRequest;
  receiver: Receiver;
  reader: ResponseReader;
  isWriting: boolean;
}

export class Http1Channel implements Channel {
  #turn?: Turn;
  /** Set from its first rest on, so it also tells a connection that was used before. */
  #idle?: NodeJS.Timeout;

  constructor(private readonly socket: Socket) {
    socket.on("data", (bytes: Buffer) => this.#read(bytes));
    socket.on("end", () => this.#read(null));
    socket.on("error", (error) => this.#onError(error));
    socket.on("close", () => this.#fail());
    socket.resume();
  }

  get isOpen(): boolean {
    return !this.socket.destroyed;
  }

  send(request: WireRequest, receiver: Receiver): void {
    const head = headOf(request);
    const start = (): void =>
      this.isOpen ? this.#write(head, request, receiver) : receiver.onError(closedUnused());
    clearTimeout(this.#idle);
    this.socket.ref();
    // Between the two, the socket is read once more: a hang-up or stray bytes must not pass for the answer.
    if (this.#idle) setImmediate(() => setImmediate(start));
    else start();
  }

  close(): void {
    clearTimeout(this.#idle);
    this.socket.destroy();
  }

  #write(head: string, request: WireRequest, receiver: Receiver): void {
    const { socket } = this;
    const { method, body } = request;
    const reader = new ResponseReader(method, {
      notify: receiver.notify,
      onInterim: () => receiver.onInterim(),
      onHead: (received) => receiver.onHead(received, () => socket.resume()),
      onData: (chunk) => receiver.onData(chunk) || socket.pause(),
    });
    const turn = { request, receiver, reader, isWriting: false };
    this.#turn = turn;
    receiver.onReady();
    if (!body) socket.write(head, "latin1");
    else if (Buffer.isBuffer(body)) socket.write(Buffer.concat([Buffer.from(head, "latin1"), body]));
    else this.#stream(turn, head, body).catch((error) => this.#turn === turn && this.#fail(error));
  }

  async #stream(turn: Turn, head: string, body: AsyncIterable<Buffer>): Promise<void> {
    const { socket } = this;
    const isChunked = findHeader(turn.request.headers, "transfer-encoding") !== undefined;
    let unsent = head;
    turn.isWriting = true;
    for await (const chunk of body) {
      if (this.#turn !== turn) return;
      if (chunk.length === 0) continue;
      socket.cork();
      if (isChunked) unsent += `${chunk.length.toString(16)}\r\n`;
      if (unsent) socket.write(unsent, "latin1");
      // The body reuses its buffers.
      const written = new Promise((resolve) => socket.write(chunk, resolve));
      unsent = isChunked ? "\r\n" : "";
      socket.uncork();
      await written;
    }
    if (isChunked && this.#turn === turn) socket.write(`${unsent}0\r\n\r\n`, "latin1");
    turn.isWriting = false;
  }

  /** Null is the end of the connection. */
  #read(bytes: Buffer | null): void {
    const turn = this.#turn;
    if (!turn) {
      // Servers add a line end to a body; anything else was not asked for.
      if (!bytes || /[^\r\n]/.test(bytes.toString("latin1"))) this.close();
      return;
    }
    turn.reader.take(bytes);
    if (turn.reader.fault) this.#fail(new ServerFault(turn.reader.fault));
    else if (turn.reader.isDone) this.#finish(turn, bytes === null);
    else if (!bytes) this.#fail();
  }

  #onError(error: Error): void {
    // A reset is how some servers end a body that has no length.
    if (systemCode(error) === "ECONNRESET" && this.#turn?.reader.endsWithConnection) {
      const unread = this.socket.read();
      if (unread) this.#read(unread);
      this.#read(null);
    } else this.#fail(error);
  }

  #finish({ request, receiver, reader, isWriting }: Turn, hasEnded: boolean): void {
    const { keepsConnection = false } = request;
    const { idleSeconds } = reader;
    const idleMs =
      idleSeconds === undefined || keepsConnection ? IDLE_MS : idleSeconds * 1000 - IDLE_MARGIN_MS;
    const isFit = !hasEnded && !isWriting && idleMs > 0 && reader.leavesConnectionFit(keepsConnection);
    this.#turn = undefined;
    if (isFit && !endsConnection(request)) {
      this.socket.resume().unref();
      this.#idle = setTimeout(() => this.close(), Math.min(idleMs, MAX_IDLE_MS)).unref();
    } else this.close();
    receiver.onEnd(reader.trailers);
  }

  #fail(error: unknown = hangUp()): void {
    const turn = this.#turn;
    this.#turn = undefined;
    this.close();
    turn?.receiver.onError(error);
  }
}
