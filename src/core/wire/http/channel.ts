// The interface that HTTP/1 and HTTP/2 implement: one request at a time on one open socket.
import type { Notify } from "./head-parser";
import type { Header, ResponseHead } from "./message";

export interface WireRequest {
  /** Keep the connection open even after a HEAD, or a GET with a body, where closing it is safer. */
  keepsConnection?: boolean;
  method: string;
  path: string;
  /** Values are Latin-1: one character for each byte. */
  headers: Header[];
  body?: Buffer | AsyncIterable<Buffer>;
  /** The body's length in bytes. */
  length: number;
  omitsConnectionHeader?: boolean;
}

export interface ResponseReceiver {
  notify: Notify;
  /** The request is about to be written. */
  onReady(): void;
  /** A 1xx response came. */
  onInterim(): void;
  onHead(head: ResponseHead, resume: () => void): void;
  /** Returns false to pause until `resume`. */
  onData(chunk: Buffer): boolean;
  onEnd(trailers: Header[]): void;
  onError(error: unknown): void;
}

export interface Channel {
  readonly isOpen: boolean;
  send(request: WireRequest, receiver: ResponseReceiver): void;
  close(): void;
}

/** An error that the server caused. The message is shown after the server's name: cause, then remedy. */
export class ServerFault extends Error {
  constructor(
    message: string,
    /** Set if the server did not act on the request, so that any method may be sent again. */
    readonly retry?: "new connection" | "over HTTP/1",
  ) {
    super(message);
  }
}

/** A server that was expected to speak HTTP/2 without TLS did not start it. No request has been sent. */
export class NoHttp2 extends ServerFault {
  constructor() {
    super("does not speak HTTP/2 without TLS. Set protocolVersion=http1 in [Settings]", "over HTTP/1");
  }
}

/** The error for a connection that closed early without a socket error. */
export function connectionClosedError(): Error {
  return Object.assign(new Error("closed"), { code: "ECONNRESET" });
}

export function closedBeforeSendError(): ServerFault {
  return new ServerFault(
    "closed the connection before it took the request. Send again, or check the server's log",
    "new connection",
  );
}
