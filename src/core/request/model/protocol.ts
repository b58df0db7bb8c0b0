import type { Request } from "./request";

/** What a request speaks, where that is not plain HTTP. */
export type Protocol = "websocket" | "grpc";

export const PROTOCOL_METHODS: Record<Protocol, string> = { websocket: "WEBSOCKET", grpc: "GRPC" };

/** A URL's scheme counts with any method. */
export function protocolOf({ method, url }: Pick<Request, "method" | "url">): Protocol | undefined {
  if (/^websocket$/i.test(method) || /^\s*wss?:\/\//i.test(url)) return "websocket";
  return /^grpc$/i.test(method) || /^\s*grpcs?:\/\//i.test(url) ? "grpc" : undefined;
}
