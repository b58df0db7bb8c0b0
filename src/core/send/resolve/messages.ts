// The steps of resolving that apply only to WebSocket and gRPC requests.

import type { Payload } from "../../request/bodies/payload";
import type { Row } from "../../request/fields/rows";
import type { Protocol } from "../../request/model/protocol";
import type { OutgoingRequest } from "../../wire/http/message";

export interface ResolvedMessage {
  payload: Payload;
  repliesToAwait?: number;
}

/** A WebSocket handshake always has Connection and Upgrade, so the user's are dropped without a notice. */
export function withoutUpgrade(protocol: Protocol | undefined, headers: Row[]): Row[] {
  if (protocol !== "websocket") return headers;
  return headers.filter(({ key }) => !/^(connection|upgrade)$/i.test(key));
}

/** The HTTP request that opens the WebSocket or the gRPC call. It has no body. */
export function openingRequest(
  protocol: Protocol,
  { target, headers, omitted }: OutgoingRequest,
): OutgoingRequest {
  const isGrpc = protocol === "grpc";
  const origin = isGrpc ? target.origin.replace(/^http:(.*):443$/, "https:$1") : target.origin;
  return {
    method: isGrpc ? "POST" : "GET",
    target: { ...target, origin },
    headers: headers.filter(({ name, added }) => !added || !/^(accept|content)(-|$)/i.test(name)),
    omitted,
  };
}
