// What differs in resolving a WebSocket or a gRPC call.

import type { Payload } from "../../request/bodies/payload";
import type { Protocol } from "../../request/model/protocol";
import type { Outgoing } from "../../wire/http/message";

export interface ResolvedMessage {
  payload: Payload;
  waitsForServer?: boolean;
}

/** The HTTP request that opens the connection or the call. The body is no part of it. */
export function openingOf(protocol: Protocol, { target, headers, omitted }: Outgoing): Outgoing {
  const isGrpc = protocol === "grpc";
  const origin = isGrpc ? target.origin.replace(/^http:(.*):443$/, "https:$1") : target.origin;
  return {
    method: isGrpc ? "POST" : "GET",
    target: { ...target, origin },
    headers: headers.filter(({ name, added }) => !added || !/^(accept|content)(-|$)/i.test(name)),
    omitted,
  };
}
