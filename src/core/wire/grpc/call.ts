// Makes one gRPC call, with raw bytes, on its own connection. On the wire, every call is a bidirectional
// stream.

import * as grpc from "@grpc/grpc-js";
import { PerseusError } from "../../base/errors";
import { formatDuration } from "../../base/text";
import { MAX_TIMER_MS, timer } from "../../base/timer";
import { abortReason, networkError } from "../http/failures";
import { contentTypeOf, findHeader, type Header } from "../http/message";
import { type ConnectTimes, openSocket } from "../http/open";
import type { RequestSettings } from "../http/settings";
import type { Target } from "../http/target";
import { servernameOf } from "../http/transmit";
import { withClient } from "./channel";
import { DrainingConnection } from "./draining-connection";
import { isBinaryName } from "./metadata";
import { CODE, type GrpcStatus } from "./status";

/** Reading pauses after this many messages, so that a fast server cannot block the event loop. */
const MESSAGES_PER_TURN = 100;
/** The server measures the deadline with its own clock, and may give up slightly before we do. */
const DEADLINE_SLACK_MS = 20;

export interface GrpcServer extends Pick<Target, "socket" | "ipv6Zone"> {
  /** An http(s) origin. */
  origin: string;
  metadata: Header[];
  settings: RequestSettings;
  signal: AbortSignal;
}

export interface MessageWriter {
  write(message: Buffer): void;
  end(): void;
}

/** An error that a handler throws ends the call. */
interface CallHandlers {
  onReady(writer: MessageWriter): void;
  onMetadata?(headers: Header[]): void;
  onMessage(message: Buffer, writer: MessageWriter): void;
  marks?: ConnectTimes;
}

/** The call took longer than `timeout`. */
export class DeadlineExceeded extends PerseusError {
  constructor(peer: string, ms: number) {
    const cause = `Timed out: the call to ${peer} passed its deadline of ${formatDuration(ms)}.`;
    super("timeout", `${cause} Raise timeout in [Settings] or in the config; 0 sets none.`);
  }
}

function toMetadata(headers: readonly Header[]): grpc.Metadata {
  const metadata = new grpc.Metadata();
  for (const { name, value } of headers)
    if (name !== "host") metadata.add(name, isBinaryName(name) ? Buffer.from(value, "base64") : value);
  return metadata;
}

function toHeaders(metadata: grpc.Metadata): Header[] {
  return Object.entries(metadata.toJSON()).flatMap(([name, values]) =>
    values.map((value) => ({ name, value: typeof value === "string" ? value : value.toString("base64") })),
  );
}

function unchanged(bytes: Buffer): Buffer {
  return bytes;
}

function runStream(
  stream: grpc.ClientDuplexStream<Buffer, Buffer>,
  draining: DrainingConnection,
  handlers: CallHandlers,
  signal: AbortSignal,
): Promise<GrpcStatus> {
  return new Promise((resolve, reject) => {
    let isOver = false;
    let count = 0;
    const stop = (error: unknown): void => {
      isOver = true;
      reject(error);
      stream.cancel();
    };
    const guard = (step: () => void): void => {
      try {
        if (!isOver) step();
      } catch (error) {
        stop(error);
      }
    };
    signal.addEventListener("abort", () => stop(abortReason(signal)));
    stream
      // The status event reports the same error.
      .on("error", () => {})
      .on("metadata", (metadata) => guard(() => handlers.onMetadata?.(toHeaders(metadata))))
      .on("data", (message: Buffer) => {
        guard(() => handlers.onMessage(message, stream));
        draining.delivered();
        if (++count % MESSAGES_PER_TURN > 0) return;
        stream.pause();
        setImmediate(() => stream.resume());
      })
      .on("status", ({ code, details, metadata }: grpc.StatusObject) => {
        isOver = true;
        resolve({ code, details, trailers: toHeaders(metadata) });
      });
    guard(() => {
      signal.throwIfAborted();
      handlers.onReady(stream);
    });
  });
}

async function connect(
  target: Target,
  { metadata, settings }: GrpcServer,
  closer: AbortController,
  marks?: ConnectTimes,
): ReturnType<typeof openSocket> {
  const ms = settings.connectTimeout || settings.timeout;
  const limit = timer(() => {
    const cause = `Timed out: no connection to ${new URL(target.origin).host} in ${formatDuration(ms)}.`;
    closer.abort(new PerseusError("timeout", `${cause} Check the address, or raise the timeout.`));
  }, ms);
  const servername = servernameOf({ method: "POST", target, headers: metadata });
  try {
    return await openSocket(target, { ...settings, http2: true }, closer.signal, { servername, marks });
  } catch (error) {
    if (error instanceof PerseusError)
      error.message = error.message.replace("http:// instead of https://", "grpc:// instead of grpcs://");
    throw error;
  } finally {
    clearTimeout(limit);
  }
}

function connectionLostError(
  { fault, hasReceivedFrame }: DrainingConnection,
  peer: string,
  isSecure: boolean,
): PerseusError {
  const error = networkError(fault, peer, isSecure && !hasReceivedFrame);
  if (!isSecure && !hasReceivedFrame && /^(ECONNRESET|EPIPE)$/.test(error.systemCode ?? ""))
    error.message = `${peer} closed the connection without an answer. If it wants TLS, write the address with grpcs://.`;
  return error;
}

/**
 * grpc-js does not say where a status came from. It makes one up if no trailers came, or if they lack
 * `grpc-status`. In the second case it quotes the HTTP status, but so may a server that relays an error.
 */
function missingStatusCause(
  { details, trailers }: GrpcStatus,
  headers: readonly Header[],
  { hasTrailers }: DrainingConnection,
  peer: string,
): string | undefined {
  const http = /^Received HTTP status code (\d+)$/.exec(details)?.[1];
  const isGrpc = /^application\/grpc/i.test(contentTypeOf([...headers, ...trailers]));
  if (hasTrailers && (!http || (isGrpc && http !== "200"))) return undefined;
  if (!http || http === "200")
    return `The call to ${peer} ended without a status from the server (${details}). Check the address, and the server's log.`;
  const remedy = /^40[137]$/.test(http) ? "the auth" : http === "413" ? "the message's size" : "the address";
  return `${peer} answered with HTTP status ${http} instead of gRPC, so the call reached no handler. Check ${remedy}, and any proxy in front of the server.`;
}

/** Returns the status, even if it is an error. Throws on a network failure, a cancel or the deadline. */
export async function call(server: GrpcServer, path: string, handlers: CallHandlers): Promise<GrpcStatus> {
  const { origin, metadata, settings, signal } = server;
  if (signal.aborted) throw abortReason(signal);
  const closer = new AbortController();
  const onAbort = (): void => closer.abort(abortReason(signal));
  signal.addEventListener("abort", onAbort);
  const target = { origin, path, socket: server.socket, ipv6Zone: server.ipv6Zone };
  let draining: DrainingConnection | undefined;
  try {
    const { socket, peer } = await connect(target, server, closer, handlers.marks);
    const connection = new DrainingConnection(socket);
    draining = connection;
    const { host, protocol } = new URL(origin);
    const clientOptions = {
      isSecure: protocol === "https:",
      authority: findHeader(metadata, "host") ?? host,
      userAgent: findHeader(metadata, "user-agent"),
    };
    const { timeout } = settings;
    const deadline = timeout > 0 ? Date.now() + Math.min(timeout, MAX_TIMER_MS) : Number.POSITIVE_INFINITY;
    let headers: Header[] = [];
    const status = await withClient(connection, clientOptions, (client) => {
      const stream = client.makeBidiStreamRequest(path, unchanged, unchanged, toMetadata(metadata), {
        deadline,
      });
      stream.on("metadata", (received) => (headers = toHeaders(received)));
      return runStream(stream, connection, handlers, closer.signal);
    });
    // Some servers reset the stream at the deadline, which grpc-js reports as CANCELLED.
    const mayBeDeadline = status.code === CODE.deadlineExceeded || status.code === CODE.cancelled;
    if (mayBeDeadline && Date.now() >= deadline - DEADLINE_SLACK_MS)
      throw new DeadlineExceeded(peer, timeout);
    if (connection.fault) throw connectionLostError(connection, peer, clientOptions.isSecure);
    if (connection.isNotGrpc && !status.details.includes("HTTP status"))
      throw new PerseusError(
        "network",
        `${peer} answered with something other than gRPC. Check the host and the port.`,
      );
    if (status.code === CODE.ok && connection.hasPartialMessage)
      throw new PerseusError("network", `${peer} ended the call within a message. Check the server's log.`);
    return { ...status, fault: missingStatusCause(status, headers, connection, peer) };
  } catch (error) {
    throw signal.aborted ? abortReason(signal) : error;
  } finally {
    signal.removeEventListener("abort", onAbort);
    draining?.destroy();
    closer.abort();
  }
}
