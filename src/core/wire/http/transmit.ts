// Sends one request and receives its response, without redirects, auth or cookies.

import { STATUS_CODES } from "node:http";
import { isIP } from "node:net";
import { PerseusError, systemCode } from "../../base/errors";
import { fastMerge } from "../../base/objects";
import { formatDuration } from "../../base/text";
import { timer } from "../../base/timer";
import { payloadLength, readPayload } from "../../request/bodies/payload";
import { NoHttp2, ServerFault, type WireRequest } from "./channel";
import { ChunkQueue } from "./chunk-queue";
import { Connection, type Reservation } from "./connection";
import { abortReason, networkError } from "./failures";
import type { Notify } from "./head-parser";
import { checkHeaders, wireHeaders } from "./headers";
import { findHeader, isStreamingType, type OutgoingRequest, type ResponseHead } from "./message";
import { type ConnectionRoute, type ConnectTimes, proxyAndPeer } from "./open";
import { isSocks, proxyAuthorization } from "./proxy";
import { type RequestSettings, usesPriorKnowledge } from "./settings";
import { urlOfTarget } from "./target";
import { withCertificatesFor } from "./url-pattern";

const IDEMPOTENT = ["GET", "HEAD", "OPTIONS", "TRACE"];
const SMALL_BODY_BYTES = 64 * 1024;
const MAX_NOTICES = 10;
/** These headers are ignored in trailers, because it is too late to act on them. */
const HEAD_ONLY = /^(content-(type|length|encoding|disposition)|set-cookie|location)$/i;

/** `performance.now()` at each step of a request. */
export interface TimingMarks extends ConnectTimes {
  started: number;
  ready: number;
  uploaded: number;
  answered: number;
}

export interface IncomingResponse extends ResponseHead {
  marks: TimingMarks;
  /** Not decompressed yet. */
  body: AsyncIterable<Buffer>;
  /** Adds a notice about this response. Duplicates are dropped. */
  notify: Notify;
  /** Discards the rest of the body. Does nothing once the body is complete. */
  close(): void;
}

export interface TransferOptions {
  settings: RequestSettings;
  signal: AbortSignal;
  /** Problems that did not stop the request are added here. */
  notices: string[];
  reservation?: Reservation;
  onUpload?(sent: number, total: number): void;
}

/** A Host header also sets the TLS server name (SNI). */
export function servernameOf({ headers }: OutgoingRequest): string | undefined {
  const name = /^([\w.-]+)(:\d*)?$/.exec(findHeader(headers, "host") ?? "")?.[1];
  return name && !isIP(name) ? name : undefined;
}

/** Chooses the route. For a forwarding proxy, the request gets an absolute URL and the proxy's credentials. */
function routeRequest(
  outgoing: OutgoingRequest,
  settings: RequestSettings,
): { route: ConnectionRoute; peer: string; request: WireRequest } {
  const { method, target } = outgoing;
  const { origin, socket, ipv6Zone } = target;
  const { proxy, peer } = proxyAndPeer(target, settings);
  // A proxy forwards only HTTP/1, so HTTP/2 needs a tunnel.
  const isForwarded =
    proxy !== undefined &&
    !isSocks(proxy) &&
    origin.startsWith("http:") &&
    !usesPriorKnowledge(origin, settings);
  const credentials =
    isForwarded && !findHeader(outgoing.headers, "proxy-authorization") && proxyAuthorization(proxy);
  const headers = wireHeaders(outgoing).map(({ name, value }) => ({
    name,
    value: Buffer.from(value).toString("latin1"),
  }));
  if (credentials) headers.push({ name: "Proxy-Authorization", value: credentials });
  return {
    route: isForwarded
      ? { origin: proxy.origin, forwards: origin, settings: { ...settings, http2: false } }
      : { origin, socket, ipv6Zone, servername: servernameOf(outgoing), tunnel: proxy, settings },
    peer,
    request: {
      method,
      path: isForwarded ? urlOfTarget(target) : target.path,
      headers,
      length: payloadLength(outgoing.payload ?? []),
      omitsConnectionHeader: outgoing.omitted?.has("connection"),
    },
  };
}

/** Limits the number of notices, so that a server cannot flood the response window with them. */
export function notifier(notices: string[]): Notify {
  let count = 0;
  return (notice) => {
    if (count < MAX_NOTICES && !notices.includes(notice)) {
      count += 1;
      notices.push(notice);
    }
  };
}

export async function transmit(
  outgoing: OutgoingRequest,
  transfer: TransferOptions,
): Promise<IncomingResponse> {
  // Loading undici must not count towards the server's time, or its time limit.
  await import("./http1");
  return attempt(outgoing, transfer, false);
}

function attempt(
  outgoing: OutgoingRequest,
  transfer: TransferOptions,
  isRetry: boolean,
): Promise<IncomingResponse> {
  const { settings, signal } = transfer;
  const { method, payload = [] } = outgoing;
  checkHeaders(outgoing.headers);
  if (signal.aborted) throw abortReason(signal);
  const { route, peer, request } = routeRequest(
    outgoing,
    withCertificatesFor(urlOfTarget(outgoing.target), settings),
  );
  const notify = notifier(transfer.notices);
  const connection = Connection.take(route, isRetry, transfer.reservation);
  const total = request.length;
  const started = performance.now();
  const marks: TimingMarks = { started, ready: started, uploaded: started, answered: started };
  let queue: ChunkQueue | undefined;
  let received: ResponseHead["headers"] = [];
  let isOver = false;

  return new Promise<IncomingResponse>((resolve, reject) => {
    const finish = (error?: PerseusError): void => {
      if (isOver) return;
      isOver = true;
      clearTimeout(silence);
      signal.removeEventListener("abort", onAbort);
      // If the server replied before the upload finished, the connection cannot be reused.
      if (error || upload?.isUnfinished) connection.close();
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
    const onNoConnection = (): void => {
      const cause = `Timed out: no connection to ${peer} in ${formatDuration(settings.connectTimeout)}.`;
      finish(new PerseusError("timeout", `${cause} Raise the request's connection timeout.`));
    };
    let silence = timer(onNoConnection, settings.connectTimeout) ?? timer(onSilence, settings.timeout);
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
      findHeader(request.headers, "content-length") !== undefined;
    const upload = total === 0 || isSmall ? undefined : { chunks: chunks(), isUnfinished: true };
    const body = upload?.chunks ?? (total > 0 && Buffer.isBuffer(first) ? first : undefined);

    /** The options for a retry after this error, if one is allowed. */
    const retryAfter = (error: unknown): TransferOptions | undefined => {
      if (queue || isOver) return undefined;
      const retry = error instanceof ServerFault ? error.retry : undefined;
      if (retry === "over HTTP/1") {
        notify(
          error instanceof NoHttp2
            ? "The server does not speak HTTP/2 without TLS, so the request was sent as HTTP/1.1."
            : "The server asked for HTTP/1.1, so the request was sent again with that.",
        );
        return { ...transfer, settings: { ...settings, http2: false } };
      }
      // The server may have closed an idle connection just as it was reused.
      const isStale = connection.isReused && /^(ECONNRESET|EPIPE)$/.test(systemCode(error));
      return !isRetry && (retry || (isStale && IDEMPOTENT.includes(method))) ? transfer : undefined;
    };

    void connection.send(fastMerge(request, { body, keepsConnection: transfer.reservation !== undefined }), {
      notify: (notice) => isOver || notify(notice),
      onReady() {
        marks.ready = marks.uploaded = performance.now();
        Object.assign(marks, connection.connectTimes);
        if (isOver || settings.connectTimeout === 0) return;
        clearTimeout(silence);
        silence = timer(onSilence, settings.timeout);
      },
      onInterim: () => silence?.refresh(),
      onHead(head, resume) {
        if (isOver) return;
        silence?.refresh();
        marks.answered = performance.now();
        received = head.headers;
        if (isStreamingType(received)) silence = void clearTimeout(silence);
        queue = new ChunkQueue(resume);
        const close = (): void => finish(new PerseusError("cancelled", "Cancelled."));
        const statusText = head.statusText || (STATUS_CODES[head.status] ?? "");
        resolve(fastMerge(head, { statusText, marks, body: queue, notify, close }));
      },
      onData(chunk) {
        if (isOver) return true;
        silence?.refresh();
        return chunk.length === 0 || (queue?.push(chunk) ?? true);
      },
      onEnd(trailers) {
        for (const trailer of trailers) if (!HEAD_ONLY.test(trailer.name)) received.push(trailer);
        finish(queue ? undefined : networkError(new Error("no response came"), peer));
      },
      onError(error) {
        const again = retryAfter(error);
        if (again) resolve(Promise.resolve().then(() => attempt(outgoing, again, true)));
        // In TLS 1.3, a server that requires a client certificate may just close the connection.
        const mayWantCertificate =
          !queue && !connection.isReused && outgoing.target.origin.startsWith("https:");
        finish(networkError(error, peer, mayWantCertificate));
      },
    });
  });
}
