// The `$kind` field of a request or example names its protocol.

import { asText, type JsonObject } from "../../../base/json/value";

/** Such as "http", "graphql" or "websocket". A request that names no kind is an HTTP one. */
export function protocolIn(file: JsonObject): string {
  return asText(file.$kind).replace(/-?(request|example)$/, "") || "http";
}

export function isOverHttp(file: JsonObject): boolean {
  return ["http", "graphql"].includes(protocolIn(file));
}

export function isSendable(file: JsonObject): boolean {
  return isOverHttp(file) || ["websocket", "grpc"].includes(protocolIn(file));
}

export function unsendableMessage(file: JsonObject): string {
  return `Perseus cannot open or send a ${asText(file.$kind)}. Use Postman for it, or edit its file.`;
}
