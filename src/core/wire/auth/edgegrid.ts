// Akamai's EdgeGrid, version 1.
import { createHash, createHmac, randomUUID } from "node:crypto";
import { asText, parseJsonOrString } from "../../base/json/value";
import { type Payload, payloadLength, readPayload } from "../../request/bodies/payload";
import { findHeader, type OutgoingRequest, withHeader } from "../http/message";
import { buildTarget } from "../http/target";
import type { AuthContext, Authenticator, AuthParams } from "./authenticator";
import { canHashBody, signedOrigin } from "./signing";

const MAX_BODY_BYTES = 128 * 1024;

function mac(key: string, text: string): string {
  return createHmac("sha256", key).update(text).digest("base64");
}

async function hashOfStart(payload: Payload, bytes: number): Promise<string> {
  const hash = createHash("sha256");
  let left = bytes;
  for await (const chunk of readPayload(payload)) {
    if (left <= 0) break;
    hash.update(chunk.subarray(0, left));
    left -= chunk.length;
  }
  return hash.digest("base64");
}

function signedHeaders({ headers }: OutgoingRequest, listed: string): string {
  const stored = parseJsonOrString(listed);
  return (Array.isArray(stored) ? stored.map(asText) : listed.split(","))
    .map((name) => name.trim().toLowerCase())
    .flatMap((name) => {
      const value = findHeader(headers, name);
      return value ? `${name}:${value.replace(/\s+/g, " ")}` : [];
    })
    .join("\t");
}

export function edgeGrid(params: AuthParams, context: AuthContext): Authenticator {
  const base =
    params("baseURL") && buildTarget({ url: params("baseURL"), query: [], pathVariables: [] }).origin;
  const limit = Number(params("maxBodySize")) || MAX_BODY_BYTES;
  return {
    async sign(outgoing) {
      const { method, target, payload = [] } = outgoing;
      const timestamp =
        params("timestamp") || new Date().toISOString().replaceAll("-", "").replace(/\..*/, "+0000");
      const fields = Object.entries({
        client_token: params("clientToken"),
        access_token: params("accessToken"),
        timestamp,
        nonce: params("nonce") || randomUUID(),
      });
      const prefix = `EG1-HMAC-SHA256 ${fields.map(([name, value]) => `${name}=${value};`).join("")}`;
      const isHashed =
        method === "POST" && payloadLength(payload) > 0 && canHashBody(outgoing, "edgegrid", context);
      const parts = [
        method,
        new URL(target.origin).protocol.slice(0, -1),
        (base ? new URL(base) : signedOrigin(outgoing)).host,
        target.path,
        signedHeaders(outgoing, params("headersToSign")),
        isHashed ? await hashOfStart(payload, limit) : "",
        prefix,
      ];
      const signature = mac(mac(params("clientSecret"), timestamp), parts.join("\t"));
      context.secrets.push(signature);
      return withHeader(outgoing, "Authorization", `${prefix}signature=${signature}`);
    },
  };
}
