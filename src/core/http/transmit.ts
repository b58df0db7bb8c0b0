// One request and its response, with no redirects, auth or cookies.
import { isUtf8 } from "node:buffer";
import { STATUS_CODES } from "node:http";
import type { Dispatcher } from "undici";
import { payloadLength, readPayload } from "../bodies/payload";
import { PerseusError, systemCode } from "../common/errors";
import { formatDuration } from "../common/text";
import { ChunkQueue } from "./chunk-queue";
import { Connection, type ConnectMarks, type Route } from "./connection";
import { abortReason, networkError } from "./failures";
import { checkHeaders, wireHeaders } from "./headers";
import { findHeader, type Head, type Header, isEventStream, type Outgoing } from "./message";
import { proxyAuthorization, proxyFor } from "./proxy";
import type { Settings } from "./settings";
import { urlOfTarget } from "./target";

const IDEMPOTENT = ["GET", "HEAD", "OPTIONS", "TRACE"];
const SMALL_BODY_BYTES = 64 * 1024;
const MAX_TIMER_MS = 2 ** 31 - 1;

/** `performance.now()` at each step of a request. */
export interface Marks extends ConnectMarks {
  started: number;
  ready: number;
  uploaded: number;
  answered: number;
}

export interface Reply extends Head {
  marks: Marks;
  /** Still in its Content-Encoding. */
  body: AsyncIterable<Buffer>;
  /** Gives up on the rest of the body. Harmless once it is complete. */
  close(): void;
}

export interface Transfer {
  settings: Settings;
  signal: AbortSignal;
  /** What was put up with on the way is added to these. */
  notices: string[];
  onUpload?(sent: number, total: number): void;
}

function readHeaders(raw: readonly Buffer[]): Header[] {
  const text = (bytes: Buffer | undefined): string =>
    bytes?.toString(isUtf8(bytes) ? "utf8" : "latin1") ?? "";
  return Array.from({ length: raw.length / 2 }, (_, i) => ({
    name: text(raw[2 * i]),
    value: text(raw[2 * i + 1]),
  }));
}

/** Picks the connection, and addresses the request for it. */
function plan(
  outgoing: Outgoing,
  settings: Settings,
): { route: Route; peer: string; path: string; headers: string[] } {
  const { method, target, payload } = outgoing;
  const url = new URL(target.origin);
  const proxy = settings.proxy ?? proxyFor(url);
  const isForwarded = proxy !== undefined && url.protocol === "http:";
  const credentials =
    isForwarded && !findHeader(outgoing.headers, "proxy-authorization") && proxyAuthorization(proxy);
  // undici refuses such a body over HTTP/2.
  const needsHttp1 = payloadLength(payload ?? []) > 0 && !["POST", "PUT", "PATCH"].includes(method);
  const options = { ...settings, http2: settings.http2 && !needsHttp1 && !isForwarded };
  const headers = wireHeaders(outgoing).flatMap(({ name, value }) =>
    // undici writes Transfer-Encoding itself, and takes a value's bytes as Latin-1.
    name.toLowerCase() === "transfer-encoding" ? [] : [name, Buffer.from(value).toString("latin1")],
  );
  return {
    route: isForwarded
      ? { origin: proxy.origin, options }
      : { origin: target.origin, tunnel: proxy, options },
    peer: proxy ? `${url.host} (through the proxy ${proxy.host})` : url.host,
    path: isForwarded ? urlOfTarget(target) : target.path,
    headers: credentials ? [...headers, "Proxy-Authorization", credentials] : headers,
  };
}

export function transmit(outgoing: Outgoing, transfer: Transfer, isRetry = false): Promise<Reply> {
  const { settings, signal } = transfer;
  const { method, payload = [] } = outgoing;
  checkHeaders(outgoing.headers);
  if (signal.aborted) throw abortReason(signal);
  const { route, peer, path, headers } = plan(outgoing, settings);
  const connection = Connection.take(route, isRetry);
  const total = payloadLength(payload);
  const started = performance.now();
  const marks: Marks = { started, ready: started, uploaded: started, answered: started };
  let queue: ChunkQueue | undefined;
  let isOver = false;

  return new Promise<Reply>((resolve, reject) => {
    const finish = (error?: PerseusError, isReusable = !error): void => {
      if (isOver) return;
      isOver = true;
      clearTimeout(silence);
      signal.removeEventListener("abort", onAbort);
      // After an early answer, the rest of the upload is still in the way.
      if (!isReusable || upload?.isUnfinished) connection.close();
      else connection.release();
      upload?.chunks.return(undefined).catch(() => {});
      if (queue) queue.end(error);
      else reject(error);
    };
    const onAbort = (): void => finish(abortReason(signal));
    const onSilence = (): void => {
      const cause = `Timed out: ${peer} sent nothing for ${formatDuration(settings.timeout)}.`;
      finish(new PerseusError("timeout", `${cause} Raise timeout in [Settings] or in the config.`));
    };
    let silence =
      settings.timeout > 0 ? setTimeout(onSilence, Math.min(settings.timeout, MAX_TIMER_MS)) : undefined;
    signal.addEventListener("abort", onAbort);

    async function* chunks(): AsyncGenerator<Buffer> {
      let sent = 0;
      for await (const chunk of readPayload(payload)) {
        yield chunk;
        sent += chunk.length;
        silence?.refresh();
        transfer.onUpload?.(sent, total);
      }
      marks.uploaded = performance.now();
      if (upload) upload.isUnfinished = false;
    }
    const [first] = payload;
    const isSmall =
      payload.length === 1 &&
      Buffer.isBuffer(first) &&
      total <= SMALL_BODY_BYTES &&
      headers.some((name) => /^content-length$/i.test(name));
    const upload = total === 0 || isSmall ? undefined : { chunks: chunks(), isUnfinished: true };
    const body = upload?.chunks ?? (total > 0 ? first : null);

    connection.dispatch(
      { method, path, headers, body: body as Dispatcher.DispatchOptions["body"] },
      {
        onConnect() {
          marks.ready = marks.uploaded = performance.now();
          Object.assign(marks, connection.marks);
        },
        onHeaders(status, rawHeaders, resume, reason) {
          silence?.refresh();
          if (status < 200 || isOver) return true;
          marks.answered = performance.now();
          const received = readHeaders(rawHeaders);
          if (isEventStream(received)) silence = void clearTimeout(silence);
          queue = new ChunkQueue(resume);
          const close = (): void => finish(new PerseusError("cancelled", "Cancelled."));
          const version = connection.isHttp2 ? "HTTP/2" : "HTTP/1.1";
          resolve({
            version,
            status,
            statusText: reason || (STATUS_CODES[status] ?? ""),
            headers: received,
            marks,
            body: queue,
            close,
          });
          // These have no body, whatever length they name; undici would miss it.
          if ((status === 204 || status === 304) && Number(findHeader(received, "content-length")) > 0)
            finish(undefined, false);
          return true;
        },
        onData(chunk) {
          silence?.refresh();
          return chunk.length === 0 || (queue?.push(chunk) ?? true);
        },
        onComplete: () => finish(queue ? undefined : networkError(new Error("no response came"), peer)),
        onError(error) {
          // A kept connection may have been closed by the server just as it was used again.
          const isStale =
            connection.isReused && !queue && /^(ECONNRESET|EPIPE|UND_ERR_SOCKET)$/.test(systemCode(error));
          if (isStale && !isOver && IDEMPOTENT.includes(method)) resolve(transmit(outgoing, transfer, true));
          // In TLS 1.3, a server that wants a client certificate may just hang up.
          const mayWantCertificate =
            !queue && !connection.isReused && outgoing.target.origin.startsWith("https:");
          finish(networkError(error, peer, mayWantCertificate));
        },
      },
    );
  });
}
