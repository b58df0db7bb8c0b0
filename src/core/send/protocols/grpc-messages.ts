// Splits a gRPC request's body into messages, and encodes them.
import { isUtf8 } from "node:buffer";
import { PerseusError } from "../../base/errors";
import { jsonValuesIn } from "../../request/bodies/json-stream";
import { encodeMessage } from "../../request/proto/encode";
import type { ProtoMethod } from "../../request/proto/schema";
import type { ResolvedRequest } from "../resolve/resolve";
import { outboundOf } from "./outbound";

interface JsonMessage {
  text: string;
  repliesToAwait?: number;
}

export interface EncodedMessage extends JsonMessage {
  bytes: Buffer;
}

/** Each JSON value of the body. An empty body is one empty message. */
export async function jsonMessagesOf(resolved: ResolvedRequest): Promise<JsonMessage[]> {
  const jsonMessages = (await outboundOf(resolved)).flatMap(({ data, repliesToAwait }) => {
    if (typeof data !== "string" && !isUtf8(data))
      throw new PerseusError(
        "request",
        "The body is not text. Write a gRPC message as JSON, in [Body: json].",
      );
    const text = data.toString().replace(/^\uFEFF/, "");
    return jsonValuesIn(text).map(({ from, to }, i) => ({
      text: text.slice(from, to),
      repliesToAwait: i === 0 ? repliesToAwait : 0,
    }));
  });
  return jsonMessages.length > 0 ? jsonMessages : [{ text: "{}" }];
}

export function encodeAll(jsonMessages: readonly JsonMessage[], method: ProtoMethod): EncodedMessage[] {
  const encoded = jsonMessages.map((message, i) => {
    try {
      return { ...message, bytes: encodeMessage(method.requestType, message.text) };
    } catch (error) {
      if (error instanceof PerseusError && jsonMessages.length > 1)
        error.message = `Message ${i + 1} of ${jsonMessages.length}: ${error.message}`;
      throw error;
    }
  });
  if (encoded.length > 1 && !method.requestStream) {
    throw new PerseusError(
      "request",
      `${method.path.slice(1)} takes one message, and the body has ${encoded.length}. Keep one JSON value.`,
    );
  }
  return encoded;
}
