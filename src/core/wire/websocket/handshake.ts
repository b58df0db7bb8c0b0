// The WebSocket opening handshake. It replaces `transmit`, so auth, cookies and redirects work as for HTTP.

import { type ClientRequest, type IncomingMessage, STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import { WebSocket } from "ws";
import { messageOf, PerseusError, systemCode } from "../../base/errors";
import { formatDuration } from "../../base/text";
import { timer } from "../../base/timer";
import { ServerFault } from "../http/channel";
import { ChunkQueue } from "../http/chunk-queue";
import { abortReason, networkError } from "../http/failures";
import { decodeHeaderText, type Notify } from "../http/head-parser";
import { checkHeaders, wireHeaders } from "../http/headers";
import { type Header, MAX_HEADER_BYTES, type OutgoingRequest, type ResponseHead } from "../http/message";
import { openSocket, proxyAndPeer } from "../http/open";
import {
  type IncomingResponse,
  notifier,
  servernameOf,
  type TimingMarks,
  type TransferOptions,
} from "../http/transmit";
import { checkSubprotocol } from "./headers";
import { CLOSING_MS, MAX_MESSAGE_BYTES, WebSocketConnection } from "./socket";

interface HandshakeConnection {
  origin: string;
  socket: Socket;
  /** Closes the socket. */
  closer: AbortController;
}

function responseHeadOf({
  httpVersion,
  statusCode = 0,
  statusMessage,
  rawHeaders,
}: IncomingMessage): ResponseHead {
  return {
    version: `HTTP/${httpVersion}`,
    status: statusCode,
    statusText: decodeHeaderText(statusMessage || (STATUS_CODES[statusCode] ?? "")),
    headers: rawHeaders.flatMap((name, i) =>
      i % 2 === 0 ? [{ name, value: decodeHeaderText(rawHeaders[i + 1] ?? "") }] : [],
    ),
  };
}

/** A handshake is an HTTP request, so a redirect to ws:// is followed as one to http://. */
function withHttpLocation(head: ResponseHead): ResponseHead {
  const withHttpScheme = ({ name, value }: Header): Header => ({
    name,
    value: /^location$/i.test(name) ? value.replace(/^ws(?=s?:)/i, "http") : value,
  });
  return { ...head, headers: head.headers.map(withHttpScheme) };
}

/** Sends the request with our exact path and headers, which `ws` would normalise. Returns the headers that `ws` added. */
function writeRequest(request: ClientRequest, outgoing: OutgoingRequest): Header[] {
  const upgrade = request
    .getRawHeaderNames()
    .filter((name) => !/^host$/i.test(name))
    .map((name) => ({ name, value: String(request.getHeader(name)), added: true }));
  for (const name of request.getHeaderNames()) request.removeHeader(name);
  for (const { name, value } of [...wireHeaders(outgoing), ...upgrade])
    request.appendHeader(name, Buffer.from(value).toString("latin1"));
  request.path = outgoing.target.path;
  request.end();
  return upgrade;
}

function handshakeError(error: Error, peer: string): PerseusError {
  // The errors of `ws` about an invalid handshake have no code.
  const isFromWs = !systemCode(error) && !(error instanceof ServerFault || error instanceof PerseusError);
  const fault = `did not send a valid WebSocket handshake (${messageOf(error)}). Fix the server, or any proxy in between`;
  const explained = networkError(isFromWs ? new ServerFault(fault) : error, peer);
  explained.message = explained.message.replace("http:// instead of https://", "ws:// instead of wss://");
  return explained;
}

/** Makes the handshakes of one send. Each redirect and auth challenge needs another. */
export class Handshaker {
  /** The last handshake, with all its headers. */
  sent?: OutgoingRequest;
  /** Set once a server has accepted. */
  accepted?: WebSocketConnection;
  /** The connection of a refused handshake, kept for auth that authenticates the connection (NTLM). */
  #kept?: HandshakeConnection;

  async #connect(
    outgoing: OutgoingRequest,
    { settings }: TransferOptions,
    closer: AbortController,
    marks: TimingMarks,
  ): Promise<HandshakeConnection> {
    const { origin } = outgoing.target;
    const kept = this.#kept;
    if (kept?.origin === origin && kept.socket.writable) {
      this.#kept = undefined;
      closer.signal.addEventListener("abort", () => kept.closer.abort());
      return { ...kept, closer };
    }
    this.#kept?.closer.abort();
    const { socket } = await openSocket(outgoing.target, { ...settings, http2: false }, closer.signal, {
      servername: servernameOf(outgoing),
      marks,
    });
    return { socket, origin, closer };
  }

  readonly transmit = (outgoing: OutgoingRequest, transfer: TransferOptions): Promise<IncomingResponse> => {
    const { settings, signal } = transfer;
    checkHeaders(outgoing.headers);
    if (signal.aborted) throw abortReason(signal);
    const notify = notifier(transfer.notices);
    const started = performance.now();
    const marks: TimingMarks = { started, ready: started, uploaded: started, answered: started };
    const closer = new AbortController();
    const { peer } = proxyAndPeer(outgoing.target, settings);
    let refusal: IncomingMessage | undefined;
    const body = new ChunkQueue(() => refusal?.resume());
    let isOver = false;
    this.sent = undefined;

    return new Promise<IncomingResponse>((resolve, reject) => {
      const finish = (error?: PerseusError): void => {
        if (isOver) return;
        isOver = true;
        for (const each of [limit, connecting]) clearTimeout(each);
        signal.removeEventListener("abort", onAbort);
        body.end(error);
        if (!error) return;
        closer.abort();
        reject(error);
      };
      const onAbort = (): void => finish(abortReason(signal));
      const timeOut = (setting: "timeout" | "connectTimeout", step: string): NodeJS.Timeout | undefined =>
        timer(() => {
          const cause = `Timed out: no ${step} with ${peer} in ${formatDuration(settings[setting])}.`;
          finish(new PerseusError("timeout", `${cause} Raise ${setting} in [Settings].`));
        }, settings[setting]);
      const limit = timeOut("timeout", "WebSocket handshake");
      const connecting = timeOut("connectTimeout", "connection");
      signal.addEventListener("abort", onAbort);

      const onResponse = (head: ResponseHead): void => {
        marks.answered = performance.now();
        const close = (): void => finish(new PerseusError("cancelled", "Cancelled."));
        resolve({
          ...(settings.follow_redirects ? withHttpLocation(head) : head),
          marks,
          body,
          notify,
          close,
        });
      };
      const fail = (error: Error): void => finish(handshakeError(error, peer));
      const startHandshake = (connection: HandshakeConnection): void => {
        if (isOver) return;
        clearTimeout(connecting);
        marks.ready = marks.uploaded = performance.now();
        const socket = this.#upgrade(connection, outgoing, notify, onResponse, fail);
        socket.once("open", () => {
          this.accepted = new WebSocketConnection(socket, connection.socket, peer);
          finish();
        });
        socket.once("unexpected-response", (_request, response) => {
          refusal = response;
          onResponse(responseHeadOf(response));
          response.on("data", (chunk) => body.push(chunk) || response.pause()).on("error", fail);
          response.once("end", () => {
            if (transfer.reservation) this.#kept = connection;
            else closer.abort();
            finish();
          });
        });
      };
      this.#connect(outgoing, transfer, closer, marks).then(startHandshake).catch(fail);
    });
  };

  #upgrade(
    connection: HandshakeConnection,
    outgoing: OutgoingRequest,
    notify: Notify,
    onSwitched: (head: ResponseHead) => void,
    fail: (error: Error) => void,
  ): WebSocket {
    const options = {
      createConnection: () => connection.socket,
      finishRequest: (request: ClientRequest) => {
        this.sent = { ...outgoing, headers: [...outgoing.headers, ...writeRequest(request, outgoing)] };
      },
      perMessageDeflate: !outgoing.omitted?.has("sec-websocket-extensions"),
      maxPayload: MAX_MESSAGE_BYTES,
      closeTimeout: CLOSING_MS,
      maxHeaderSize: MAX_HEADER_BYTES,
      insecureHTTPParser: true,
      // Deliver one message per turn of the event loop, so that a fast server waits in TCP's buffers instead
      // of blocking other work.
      allowSynchronousEvents: false,
    };
    // The URL is a placeholder: the socket and all headers come from us.
    const socket = new WebSocket("ws://localhost", options);
    return socket.on("error", fail).once("upgrade", (response) => {
      onSwitched(responseHeadOf(response));
      try {
        checkSubprotocol(outgoing.headers, response.headers["sec-websocket-protocol"], notify);
        // We hide the subprotocols from `ws`, because it would disconnect if the server chose none.
        delete response.headers["sec-websocket-protocol"];
      } catch (error) {
        fail(error as Error);
      }
    });
  }

  /** Closes whatever is still open. */
  end(): void {
    this.#kept?.closer.abort();
    this.accepted?.close();
  }
}
