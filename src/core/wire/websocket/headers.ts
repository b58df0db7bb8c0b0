// Prepares the headers of a WebSocket handshake, and checks the subprotocol that the server chose.
import { ServerFault } from "../http/channel";
import { type Notify, quoteExcerpt } from "../http/head-parser";
import { type Header, headerValues, type OutgoingRequest, withoutHeader } from "../http/message";

const SUBPROTOCOL = "Sec-WebSocket-Protocol";
/** These come along when a request is pasted from a browser. */
const MANAGED = /^sec-websocket-(key|version|extensions)$/i;
const FRAMING = /^(content-length|transfer-encoding)$/i;

function offeredSubprotocols(headers: readonly Header[]): string[] {
  return headerValues(headers, SUBPROTOCOL.toLowerCase())
    .flatMap((value) => value.split(","))
    .map((name) => name.trim())
    .filter(Boolean);
}

/** Removes the headers that a handshake cannot have, and offers all subprotocols in one header. */
export function asHandshake(
  outgoing: OutgoingRequest,
  subprotocols: readonly string[],
  notify: Notify,
): OutgoingRequest {
  const headers = outgoing.headers.filter(({ name }) => {
    if (MANAGED.test(name)) notify(`The header ${name} is left out: Perseus manages the handshake.`);
    return !MANAGED.test(name) && !FRAMING.test(name);
  });
  if (subprotocols.length === 0) return { ...outgoing, headers };
  // Not marked as `added`, so that a secret in it is dropped at a redirect to another origin.
  const offer = {
    name: SUBPROTOCOL,
    value: [...new Set([...offeredSubprotocols(headers), ...subprotocols])].join(", "),
  };
  return { ...outgoing, headers: [...withoutHeader(headers, SUBPROTOCOL), offer] };
}

/** Throws if the server chose a subprotocol that was not offered. It may choose none (RFC 6455, 4.2.2). */
export function checkSubprotocol(sent: readonly Header[], chosen: string | undefined, notify: Notify): void {
  const offered = offeredSubprotocols(sent);
  if (!chosen && offered.length > 0)
    notify(
      "The server chose none of the subprotocols that were offered. A browser would have closed the connection.",
    );
  if (chosen && !offered.includes(chosen)) {
    throw new ServerFault(
      `chose the subprotocol ${quoteExcerpt(chosen)}, which was not offered. Add it to subprotocols in [Settings]`,
    );
  }
}
