// Performs a gRPC request: finds its schema, makes the call, and records the messages and the status.
import { messageOf, PerseusError, toFailure } from "../../base/errors";
import { formatSize } from "../../base/text";
import { decodeMessage } from "../../request/proto/decode";
import { findMethod, fromDescriptors, type ProtoMethod, type ProtoSchema } from "../../request/proto/schema";
import { call, DeadlineExceeded, type GrpcServer, type MessageWriter } from "../../wire/grpc/call";
import { DETAILS_TRAILER, decodeErrorDetails } from "../../wire/grpc/details";
import { ReflectionRefused, reflect } from "../../wire/grpc/reflection";
import { CODE, type GrpcStatus, httpStatusOf, statusName } from "../../wire/grpc/status";
import { findHeader, type ResponseHead, withoutHeader } from "../../wire/http/message";
import type { ConnectTimes } from "../../wire/http/open";
import { describeRequest, type Exchange, type SentRequests } from "../exchange/exchange";
import type { SendObserver } from "../exchange/session";
import type { CloseStatus } from "../exchange/transcript";
import { fetchForAuth, phasesBetween } from "../http/perform";
import { type EncodedMessage, encodeAll, jsonMessagesOf } from "./grpc-messages";
import { grpcSignerFor } from "./grpc-signer";
import type { Perform } from "./perform";
import { TranscriptRecorder } from "./recorder";

const PREFIX_BYTES = 5;

/** The HTTP response head that is equivalent to a gRPC status. */
function headOf(code: number, headers: ResponseHead["headers"] = []): ResponseHead {
  return { version: "HTTP/2", status: httpStatusOf(code), statusText: statusName(code), headers };
}

function closeStatusOf({ code, details: reason, trailers }: GrpcStatus, schema: ProtoSchema): CloseStatus {
  const packed = findHeader(trailers, DETAILS_TRAILER);
  const details = packed ? decodeErrorDetails(packed, schema) : undefined;
  return {
    code,
    name: statusName(code),
    reason,
    isOk: code === CODE.ok,
    details,
    trailers: details ? withoutHeader(trailers, DETAILS_TRAILER) : trailers,
  };
}

async function reflectedSchema(server: GrpcServer, name: string): Promise<ProtoSchema> {
  const [service = ""] = name.split("/");
  const { descriptors, services } = await reflect(server, service || undefined);
  if (descriptors.length > 0) return fromDescriptors(descriptors);
  const remedy = services.length > 0 ? `It has ${services.join(", ")}` : "Its reflection lists none";
  throw new PerseusError("request", `${new URL(server.origin).host} has no service "${service}". ${remedy}.`);
}

/** Makes one call, and records it in the exchange. */
class Call {
  readonly #recorder: TranscriptRecorder;
  readonly #marks: ConnectTimes & { ready?: number; answered?: number } = {};
  #sentCount = 0;
  /** The replies since the last message was sent. */
  #replyCount = 0;
  readonly #noted = new Set<string>();

  constructor(
    private readonly method: ProtoMethod,
    private readonly messages: readonly EncodedMessage[],
    private readonly exchange: Exchange,
    observer: SendObserver,
  ) {
    this.#recorder = new TranscriptRecorder(exchange, observer, {
      protocol: "grpc",
      isUnary: !method.responseStream,
    });
  }

  async run(server: GrpcServer, schema: ProtoSchema): Promise<GrpcStatus> {
    const begun = performance.now();
    try {
      const status = await call(server, this.method.path, {
        marks: this.#marks,
        onReady: (writer) => {
          this.#marks.ready = performance.now();
          this.#send(writer, false);
        },
        onMetadata: (headers) => {
          this.#marks.answered = performance.now();
          this.#recorder.open(headOf(CODE.ok, headers));
        },
        onMessage: (bytes, writer) => {
          this.#receive(bytes, server.settings);
          this.#send(writer, true);
        },
      });
      this.#end(status, schema);
      return status;
    } catch (error) {
      if (error instanceof DeadlineExceeded)
        this.#end({ code: CODE.deadlineExceeded, details: "", trailers: [] }, schema);
      throw error;
    } finally {
      this.#addPhases(begun, server.origin.startsWith("https:"));
    }
  }

  /** Sends up to the next message that waits for a reply. Only a bidirectional stream can wait. */
  #send(writer: MessageWriter, hasReply: boolean): void {
    const { messages } = this;
    if (this.#sentCount === messages.length) return;
    const mayWait = this.method.requestStream && this.method.responseStream;
    if (hasReply) this.#replyCount++;
    for (let next = messages[this.#sentCount]; next; next = messages[++this.#sentCount]) {
      if (mayWait && (next.repliesToAwait ?? 0) > this.#replyCount) return;
      this.#replyCount = 0;
      writer.write(next.bytes);
      this.#recorder.add("sent", next.text, next.bytes.length);
    }
    writer.end();
  }

  #receive(
    bytes: Buffer,
    { max_response_bytes: limit, includesDefaultFields }: GrpcServer["settings"],
  ): void {
    // Prefixes count too, so that a flood of empty messages also reaches the limit.
    const { received, receivedBytes } = this.#recorder.transcript;
    if (limit > 0 && receivedBytes + bytes.length + received * PREFIX_BYTES > limit) {
      throw new PerseusError(
        "network",
        `The replies grew past ${formatSize(limit)} and were stopped. Raise max_response_bytes to get more.`,
      );
    }
    this.#recorder.add("received", this.#decode(bytes, includesDefaultFields), bytes.length);
  }

  /** A stream may have the same problem in every message, so there is one notice for each kind. */
  #noteOnce(kind: string, notice: string): void {
    if (!this.#noted.has(kind)) this.exchange.notices.push(notice);
    this.#noted.add(kind);
  }

  #decode(bytes: Buffer, includesDefaults: boolean): string | Buffer {
    try {
      return decodeMessage(this.method.responseType, bytes, {
        includesDefaults,
        onUnknown: (field) =>
          this.#noteOnce(
            "unknown",
            `The server sent fields that the schema lacks, such as ${field}. Update the .proto to see them.`,
          ),
        onInvalid: (type, cause) =>
          this.#noteOnce(
            type,
            `The server sent a ${type} that has no JSON form (${cause}). It is shown as it came.`,
          ),
      });
    } catch (error) {
      this.#noteOnce("undecoded", `${messageOf(error)} It is shown as bytes.`);
      return bytes;
    }
  }

  #end(status: GrpcStatus, schema: ProtoSchema): void {
    const { exchange, method } = this;
    const { received } = this.#recorder.transcript;
    if (status.code === CODE.ok && !method.responseStream && received !== 1)
      exchange.notices.push(
        `The method has one reply, and the server sent ${received}. Check that the schema is the server's.`,
      );
    this.#recorder.open(headOf(status.code, exchange.response?.headers));
    this.#recorder.end(closeStatusOf(status, schema));
  }

  #addPhases(begun: number, isSecure: boolean): void {
    const { resolved, connected, ready, answered } = this.#marks;
    if (ready === undefined) return;
    const phases = phasesBetween(begun, [
      ["DNS lookup", resolved],
      ["Connect", isSecure ? connected : ready],
      ["TLS handshake", isSecure ? ready : undefined],
      ["Waiting", answered ?? performance.now()],
      ["Download", answered && performance.now()],
    ]);
    this.exchange.phases.push(...phases);
  }
}

export const performGrpc: Perform = async (resolved, session, exchange, signal, observer, job) => {
  let sent: SentRequests | undefined;
  try {
    const name = (resolved.outgoing.target.path.split("?")[0] ?? "").slice(1);
    const jsonMessages = await jsonMessagesOf(resolved);
    let schema = await session.protoFor?.(job);
    // With a .proto file, a mistake is found before anything is sent, even a token request.
    let messages = schema && encodeAll(jsonMessages, findMethod(schema, name));
    const { authenticator, sign } = await grpcSignerFor(resolved, session, exchange, signal, (outgoing) =>
      fetchForAuth(outgoing, resolved, session, signal),
    );
    /** A stored token may have been revoked. The retry fetches a new one. */
    const wantsRetry = ({ code }: GrpcStatus): boolean =>
      code === CODE.unauthenticated && (authenticator.shouldRetry?.(headOf(code)) ?? false);

    for (let isRetry = false; ; isRetry = true) {
      const { server, sent: last } = await sign();
      sent = { first: last, last };
      exchange.request = { ...describeRequest(last), body: jsonMessages.map(({ text }) => text).join("\n") };
      const begun = performance.now();
      try {
        if (!schema) {
          schema = await reflectedSchema(server, name);
          exchange.phases.push(["Reflection", performance.now() - begun]);
        }
      } catch (error) {
        if (!isRetry && error instanceof ReflectionRefused && wantsRetry(error.status)) continue;
        throw error;
      }
      const method = findMethod(schema, name);
      messages ??= encodeAll(jsonMessages, method);
      const status = await new Call(method, messages, exchange, observer).run(server, schema);
      if (isRetry || exchange.transcript?.received || !wantsRetry(status)) {
        if (status.fault) throw new PerseusError("network", status.fault);
        return sent;
      }
      const { status: httpStatus, statusText } = headOf(status.code);
      const url = exchange.request.url.replace(/^http/, "grpc");
      exchange.hops.push({ method: "GRPC", url, status: httpStatus, statusText });
      Object.assign(exchange, { transcript: undefined, response: undefined, phases: [] });
    }
  } catch (error) {
    exchange.failure = toFailure(error);
    return sent;
  }
};
