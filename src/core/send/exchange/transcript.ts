// The messages of a WebSocket or a gRPC call.

import type { Protocol } from "../../request/model/protocol";
import type { Header } from "../../wire/http/message";

export interface TranscriptMessage {
  direction: "sent" | "received";
  /** Milliseconds since 1970. */
  at: number;
  /** The size on the wire, in bytes. */
  size: number;
  /** A text frame, or a gRPC message as JSON. */
  text?: string;
  /** A binary frame. */
  base64?: string;
  /** Only the start is kept. */
  isCut?: boolean;
}

/** A WebSocket's close code, or gRPC's status. */
export interface CloseStatus {
  code: number;
  /** The name of the code, such as "Normal closure" or "NOT_FOUND". */
  name: string;
  reason: string;
  isOk: boolean;
  /** What `grpc-status-details-bin` holds, each as JSON. */
  details?: string[];
  trailers?: Header[];
}

export interface Transcript {
  protocol: Protocol;
  /** The gRPC method returns a single reply, not a stream. */
  isUnary?: boolean;
  /** Of a long conversation, only the first and the latest messages are kept. */
  messages: TranscriptMessage[];
  /** `count` messages were left out before `messages[index]`. */
  gap?: { index: number; count: number };
  /** These counts include the messages that were left out. */
  sent: number;
  received: number;
  receivedBytes: number;
  ending?: CloseStatus;
}

/** A message to send. A buffer goes as a binary frame. */
export interface OutboundMessage {
  data: string | Buffer;
  /** It is held back until this many more messages have come from the server. */
  repliesToAwait?: number;
}

export function keptLength({ text, base64 }: TranscriptMessage): number {
  return text?.length ?? Buffer.byteLength(base64 ?? "", "base64");
}
