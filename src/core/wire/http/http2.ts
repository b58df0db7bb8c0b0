// HTTP/2 with node:http2.
import { type ClientHttp2Session, type ClientHttp2Stream, connect, constants } from "node:http2";
import type { Socket } from "node:net";
import { PerseusError, systemCode } from "../../base/errors";
import {
  type Channel,
  closedBeforeSendError,
  connectionClosedError,
  NoHttp2,
  type ResponseReceiver,
  ServerFault,
  type WireRequest,
} from "./channel";
import { decodeHeaderText, type Notify } from "./head-parser";
import { type Header, MAX_HEADER_BYTES } from "./message";

const WINDOW_BYTES = 4 * 1024 * 1024;
const IDLE_MS = 30_000;
const HTTP1_ONLY = /^(connection|keep-alive|proxy-connection|transfer-encoding|upgrade|http2-settings|te)$/;
const TRY_HTTP1 = "Check the server's log, or set protocolVersion=http1 in [Settings]";
/** Indexed by error code (RFC 9113). */
const ERROR_NAMES = `NO_ERROR PROTOCOL_ERROR INTERNAL_ERROR FLOW_CONTROL_ERROR SETTINGS_TIMEOUT STREAM_CLOSED
  FRAME_SIZE_ERROR REFUSED_STREAM CANCEL COMPRESSION_ERROR CONNECT_ERROR ENHANCE_YOUR_CALM INADEQUATE_SECURITY
  HTTP_1_1_REQUIRED`.split(/\s+/);

function fieldsOf({ method, path, headers }: WireRequest, notify: Notify): Map<string, string[]> {
  const fields = new Map([
    [":method", [method]],
    [":path", [path]],
  ]);
  for (const { name, value } of headers) {
    const key = name.toLowerCase().replace(/^host$/, ":authority");
    if (key === "te" && /^trailers$/i.test(value)) fields.set(key, ["trailers"]);
    else if (HTTP1_ONLY.test(key)) notify(`The header ${name} is left out: HTTP/2 does not allow it.`);
    else fields.set(key, [...(fields.get(key) ?? []), value]);
  }
  return fields;
}

function headersOf(raw: readonly string[]): Header[] {
  return raw.flatMap((name, i) =>
    i % 2 === 0 && !name.startsWith(":") ? [{ name, value: decodeHeaderText(raw[i + 1] ?? "") }] : [],
  );
}

function faultOf(code: number): ServerFault {
  if (code === constants.NGHTTP2_HTTP_1_1_REQUIRED)
    return new ServerFault("wants HTTP/1.1. Set protocolVersion=http1 in [Settings]", "over HTTP/1");
  return new ServerFault(
    `aborted the HTTP/2 exchange (${ERROR_NAMES[code] ?? `error ${code}`}). ${TRY_HTTP1}`,
    code === constants.NGHTTP2_REFUSED_STREAM ? "new connection" : undefined,
  );
}

async function upload(body: AsyncIterable<Buffer>, stream: ClientHttp2Stream): Promise<void> {
  let wake = (): void => {};
  stream.on("drain", () => wake()).on("close", () => wake());
  for await (const chunk of body) {
    if (!stream.writable) return;
    if (!stream.write(chunk)) await new Promise<void>((resolve) => (wake = resolve));
  }
  stream.end();
}

export class Http2Channel implements Channel {
  readonly #session: ClientHttp2Session;
  #goaway?: { code: number; lastStream: number };
  #idle?: NodeJS.Timeout;

  constructor(
    private readonly socket: Socket,
    origin: string,
  ) {
    const options = {
      createConnection: () => socket,
      maxHeaderListPairs: MAX_HEADER_BYTES / 32,
      maxSendHeaderBlockLength: MAX_HEADER_BYTES,
      settings: { enablePush: false, initialWindowSize: WINDOW_BYTES, maxHeaderListSize: MAX_HEADER_BYTES },
    };
    this.#session = connect(origin, options)
      .on("connect", (session) => session.destroyed || session.setLocalWindowSize(WINDOW_BYTES))
      .on("goaway", (code, lastStream) => (this.#goaway = { code, lastStream }))
      // The open stream gets the same error, and reports it.
      .on("error", () => {});
  }

  get isOpen(): boolean {
    return !this.#session.closed && !this.#session.destroyed && !this.socket.destroyed;
  }

  /** Waits for the server's first frame, which shows that it speaks HTTP/2. */
  confirmed(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#session.once("remoteSettings", () => resolve()).once("close", () => reject(new NoHttp2()));
    });
  }

  #open(request: WireRequest, notify: Notify): ClientHttp2Stream {
    const fields = fieldsOf(request, notify);
    if (
      request.headers.reduce((sum, { name, value }) => sum + name.length + value.length, 0) > MAX_HEADER_BYTES
    )
      throw new PerseusError(
        "request",
        `The headers are too large for HTTP/2. Shorten them, or set protocolVersion=http1 in [Settings].`,
      );
    for (;;) {
      const headers = [...fields].map(([name, values]) => [name, values.length > 1 ? values : values[0]]);
      try {
        return this.#session.request(Object.fromEntries(headers), { endStream: !request.body });
      } catch (error) {
        // Node does not export its list of single-value headers, but its error names the header.
        const name = /"(.+)"/.exec(String(error))?.[1] ?? "";
        const values = fields.get(name) ?? [];
        if (systemCode(error) !== "ERR_HTTP2_HEADER_SINGLE_VALUE" || values.length < 2) throw error;
        fields.set(name, [values.join(", ")]);
        notify(
          `The ${name} headers go out as one, joined by commas. Set protocolVersion=http1 to keep them apart.`,
        );
      }
    }
  }

  /** Why a stream ended early. */
  #failure(stream: ClientHttp2Stream, error: unknown): unknown {
    const { code = 0, lastStream = Infinity } = this.#goaway ?? {};
    if (code === constants.NGHTTP2_HTTP_1_1_REQUIRED) return faultOf(code);
    if (code !== 0)
      return new ServerFault(
        faultOf(code).message,
        (stream.id ?? Infinity) > lastStream ? "new connection" : undefined,
      );
    if (systemCode(error) === "ERR_HTTP2_ERROR")
      return new ServerFault(`did not send valid HTTP/2. ${TRY_HTTP1}`);
    if (error && !systemCode(error).startsWith("ERR_HTTP2")) return error;
    const isHangUp = !stream.rstCode || (stream.rstCode === constants.NGHTTP2_CANCEL && !this.isOpen);
    return isHangUp ? connectionClosedError() : faultOf(stream.rstCode);
  }

  send(request: WireRequest, receiver: ResponseReceiver): void {
    if (!this.isOpen) throw closedBeforeSendError();
    clearTimeout(this.#idle);
    this.#session.ref();
    receiver.onReady();
    const stream = this.#open(request, receiver.notify);
    let [hasHead, isSettled] = [false, false];
    let trailers: Header[] = [];
    let error: unknown;
    const settle = (): void => {
      if (isSettled) return;
      isSettled = true;
      this.#session.unref();
      this.#idle = setTimeout(() => this.close(), IDLE_MS).unref();
      if (hasHead && !error && !stream.rstCode) receiver.onEnd(trailers);
      else receiver.onError(this.#failure(stream, error));
    };
    stream
      .on("headers", () => receiver.onInterim())
      .on("response", (headers, _flags, raw: string[] = []) => {
        hasHead = true;
        const head = {
          version: "HTTP/2",
          status: Number(headers[":status"]),
          statusText: "",
          headers: headersOf(raw),
        };
        receiver.onHead(head, () => stream.resume());
      })
      .on("trailers", (_headers, _flags, raw: string[] = []) => (trailers = headersOf(raw)))
      .on("data", (chunk: Buffer) => receiver.onData(chunk) || stream.pause())
      .on("error", (cause) => (error = cause))
      .on("end", () => hasHead && !stream.rstCode && settle())
      .on("close", () => {
        // A paused stream still holds the data that arrived before the connection closed.
        stream.removeAllListeners("data");
        for (let chunk = stream.read(); chunk; chunk = stream.read()) receiver.onData(chunk);
        settle();
      });
    const { body } = request;
    if (Buffer.isBuffer(body)) stream.end(body);
    else if (body) upload(body, stream).catch((cause) => receiver.onError(cause));
  }

  close(): void {
    clearTimeout(this.#idle);
    this.#session.destroy();
    // Node crashes if the socket is destroyed in the same tick as a session with pending writes.
    setImmediate(() => this.socket.destroy());
  }
}
