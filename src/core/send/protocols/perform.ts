// Performs a WebSocket or gRPC request: loads the protocol's code, and builds a response from the transcript.

import { toFailure } from "../../base/errors";
import type { Protocol } from "../../request/model/protocol";
import type { Job } from "../../request/tree/job";
import { httpStatusOf } from "../../wire/grpc/status";
import { describeForProtocol, describeRequest, type Exchange, type SentRequests } from "../exchange/exchange";
import { repliesOf } from "../exchange/replies";
import type { SendObserver, Session } from "../exchange/session";
import type { ResolvedRequest } from "../resolve/resolve";

/** Sends, and records the outcome in `exchange` with a `TranscriptRecorder`. A thrown error is the failure. */
export type Perform = (
  resolved: ResolvedRequest,
  session: Session,
  exchange: Exchange,
  signal: AbortSignal,
  observer: SendObserver,
  job: Job,
) => Promise<SentRequests | undefined>;

const PERFORMERS: Record<Protocol, () => Promise<Perform>> = {
  websocket: async () => (await import("./websocket")).performWebSocket,
  grpc: async () => (await import("./grpc")).performGrpc,
};

const CANCELLED = { code: 1, name: "CANCELLED", reason: "", isOk: true };

/** Closing a stream is the normal way for the user to end it, so it is not a failure. */
function treatClosingAsSuccess(exchange: Exchange): void {
  const { transcript, failure } = exchange;
  if (!transcript || (failure && failure.code !== "cancelled")) return;
  exchange.failure = undefined;
  if (transcript.protocol === "grpc" && (transcript.ending ?? CANCELLED).code === CANCELLED.code)
    transcript.ending = { ...CANCELLED };
}

function buildResponse(exchange: Exchange): void {
  const { transcript } = exchange;
  if (!transcript || !(exchange.response || transcript.ending)) return;
  const { protocol, ending, gap } = transcript;
  const isGrpcError = protocol === "grpc" && ending && !ending.isOk;
  if (gap)
    exchange.notices.push(`Only the first and the latest messages are kept; ${gap.count} are left out.`);
  const start = repliesOf(transcript);
  exchange.response = {
    // A call that fails at once has trailers only.
    ...(exchange.response ?? { version: "HTTP/2", status: 200, statusText: "OK", headers: [] }),
    ...(isGrpcError && { status: httpStatusOf(ending.code), statusText: ending.name }),
    body: { firstBytes: start, size: start.length },
    wireBytes: transcript.receivedBytes,
  };
}

export const performWithMessages: Perform = async (resolved, session, exchange, signal, observer, job) => {
  const protocol = resolved.protocol as Protocol;
  const begun = performance.now();
  try {
    const perform = await PERFORMERS[protocol]();
    const either = observer.closing ? AbortSignal.any([signal, observer.closing]) : signal;
    return await perform(resolved, session, exchange, either, observer, job);
  } catch (error) {
    exchange.failure = toFailure(error);
    return exchange.transcript && { first: resolved.outgoing, last: resolved.outgoing };
  } finally {
    if (observer.closing?.aborted) treatClosingAsSuccess(exchange);
    exchange.totalMs ||= performance.now() - begun;
    exchange.request = describeForProtocol(protocol, exchange.request ?? describeRequest(resolved.outgoing));
    buildResponse(exchange);
  }
};
