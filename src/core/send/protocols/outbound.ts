import { isUtf8 } from "node:buffer";
import { PerseusError } from "../../base/errors";
import { formatSize } from "../../base/text";
import { type Payload, payloadLength, readPayload } from "../../request/bodies/payload";
import type { OutboundMessage } from "../exchange/transcript";
import type { ResolvedRequest } from "../resolve/resolve";

const MAX_MESSAGE_BYTES = 64 * 1024 * 1024;

async function bytesOf(payload: Payload): Promise<Buffer> {
  const size = payloadLength(payload);
  if (size > MAX_MESSAGE_BYTES) {
    throw new PerseusError(
      "request",
      `The message is ${formatSize(size)}, but the limit is ${formatSize(MAX_MESSAGE_BYTES)}. Send it in parts.`,
    );
  }
  const bytes = Buffer.allocUnsafe(size);
  let at = 0;
  for await (const chunk of readPayload(payload)) at += chunk.copy(bytes, at);
  return bytes;
}

/** The messages to send once connected. A file body, and any data that is not UTF-8, is sent as binary. */
export async function outboundOf({ messages = [], request }: ResolvedRequest): Promise<OutboundMessage[]> {
  const outbound: OutboundMessage[] = [];
  for (const { payload, repliesToAwait } of messages) {
    const bytes = await bytesOf(payload);
    const isText = request.body?.kind !== "binary" && isUtf8(bytes);
    outbound.push({ data: isText ? bytes.toString() : bytes, repliesToAwait });
  }
  return outbound;
}
