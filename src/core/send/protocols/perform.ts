// What WebSocket and gRPC share around a send.

import { PerseusError, toFailure } from "../../base/errors";
import { PROTOCOL_METHODS, type Protocol } from "../../request/model/protocol";
import { describeRequest, type Exchange, type Sent, spelledFor } from "../exchange/exchange";
import { repliesOf } from "../exchange/replies";
import type { Observer, Session } from "../exchange/session";
import type { Resolved } from "../resolve/resolve";

/** Sends, and records the outcome in `exchange`, with a `Recorder`. What it throws becomes the failure. */
export type Perform = (
  resolved: Resolved,
  session: Session,
  exchange: Exchange,
  signal: AbortSignal,
  observer: Observer,
) => Promise<Sent | undefined>;

/** Each is loaded on first use. */
const PERFORMERS: Partial<Record<Protocol, () => Promise<Perform>>> = {};

function complete(exchange: Exchange): void {
  const { transcript } = exchange;
  if (!transcript || !(exchange.response || transcript.ending)) return;
  const start = repliesOf(transcript);
  exchange.response = {
    // A call that fails at once has trailers only.
    ...(exchange.response ?? { version: "HTTP/2", status: 200, statusText: "OK", headers: [] }),
    body: { start, size: start.length },
    wireBytes: transcript.receivedBytes,
  };
}

export function performerOf(protocol: Protocol): Perform {
  return async (resolved, session, exchange, signal, observer) => {
    const begun = performance.now();
    try {
      const perform = await PERFORMERS[protocol]?.();
      if (!perform) throw new PerseusError("request", `Cannot send ${PROTOCOL_METHODS[protocol]} requests.`);
      return await perform(resolved, session, exchange, signal, observer);
    } catch (error) {
      exchange.failure = toFailure(error);
      return undefined;
    } finally {
      exchange.totalMs ||= performance.now() - begun;
      exchange.request = spelledFor(protocol, exchange.request ?? describeRequest(resolved.outgoing));
      complete(exchange);
    }
  };
}
