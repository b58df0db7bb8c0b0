// The types of an HTTP request and response, and helpers for their headers.
import type { Payload } from "../../request/bodies/payload";
import type { Target } from "./target";

export const MAX_HEADER_BYTES = 1024 * 1024;

export interface Header {
  name: string;
  value: string;
  /** Perseus added it; the user did not write it. */
  added?: boolean;
}

/** One request as it goes on the wire. */
export interface OutgoingRequest {
  method: string;
  target: Target;
  headers: Header[];
  payload?: Payload;
  /** Lower-case names of headers that must not be added automatically. */
  omitted?: ReadonlySet<string>;
}

export interface ResponseHead {
  version: string;
  status: number;
  statusText: string;
  headers: Header[];
}

export { headerValues } from "../../request/fields/media-type";

export function findHeader(headers: readonly Header[], name: string): string | undefined {
  return headers.findLast((header) => header.name.toLowerCase() === name)?.value;
}

export function contentTypeOf(headers: readonly Header[]): string {
  return findHeader(headers, "content-type") ?? "";
}

export function withoutHeader(headers: readonly Header[], name: string): Header[] {
  return headers.filter((header) => header.name.toLowerCase() !== name.toLowerCase());
}

/** Sets a header. If one of that name exists, its position and letter case are kept. */
export function withHeader(outgoing: OutgoingRequest, name: string, value: string): OutgoingRequest {
  const at = outgoing.headers.findIndex((header) => header.name.toLowerCase() === name.toLowerCase());
  const headers = withoutHeader(outgoing.headers, name);
  headers.splice(at === -1 ? headers.length : at, 0, {
    name: outgoing.headers[at]?.name ?? name,
    value,
    added: true,
  });
  return { ...outgoing, headers };
}

/** Whether the body is a stream, which may pause for any length of time. */
export function isStreamingType(headers: readonly Header[]): boolean {
  return /event-stream|ndjson|json-seq|jsonl|x-mixed-replace|stream\+json/i.test(contentTypeOf(headers));
}

/** Whether a header or parameter of this name usually carries a credential. */
export function isCredentialField(name: string): boolean {
  return /auth(?!or\b|ority)|token|secret|passw|api[-_]?key|[-_]key$|cookie|credential|signature|session/i.test(
    name,
  );
}

export function basicCredentials(user: string, password: string): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`;
}
