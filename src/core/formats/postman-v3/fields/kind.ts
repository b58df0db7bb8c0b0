import { asText, type JsonObject } from "../../../base/json/value";

/** Such as "http", "graphql" or "websocket". A request that names no kind is an HTTP one. */
export function protocolOf(file: JsonObject): string {
  return asText(file.$kind).replace(/-?(request|example)$/, "") || "http";
}

export function isSendable(file: JsonObject): boolean {
  return ["http", "graphql"].includes(protocolOf(file));
}
