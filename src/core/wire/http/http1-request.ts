// Builds an HTTP/1 request in two forms: undici's options, and the raw head that replaces undici's.
import type { Dispatcher } from "undici";
import { PerseusError } from "../../base/errors";
import type { WireRequest } from "./channel";
import { findHeader } from "./message";

/** undici writes these itself, or rejects them. They reach the server through `rawHead`. */
const MANAGED_BY_UNDICI = /^(host|connection|keep-alive|content-length|transfer-encoding|upgrade|expect)$/i;

/**
 * The head as the user wrote it. undici would reorder Host, Connection and Content-Length, write them in
 * lower case, and never omit them.
 */
export function rawHead({ method, path, headers, omitsConnectionHeader }: WireRequest): Buffer {
  if (/[^!-\xff]/.test(path))
    throw new PerseusError("request", "The URL's path holds a space or control character. Encode it.");
  const lines = headers.map(({ name, value }) => `${name}: ${value}\r\n`);
  if (!omitsConnectionHeader && findHeader(headers, "connection") === undefined)
    lines.splice(headers.findIndex(({ name }) => /^host$/i.test(name)) + 1, 0, "Connection: keep-alive\r\n");
  return Buffer.from(`${method} ${path} HTTP/1.1\r\n${lines.join("")}\r\n`, "latin1");
}

/** With undefined, undici decides: it closes after a HEAD, and after a body that may not have been read. */
function closesConnection({ headers, length, keepsConnection }: WireRequest): boolean | undefined {
  // A server would read a body without a length as the start of the next request.
  const isUnframed =
    length > 0 && !headers.some(({ name }) => /^(content-length|transfer-encoding)$/i.test(name));
  if (isUnframed || findHeader(headers, "connection")?.toLowerCase() === "close") return true;
  return keepsConnection ? false : undefined;
}

export function dispatchOptions(request: WireRequest): Dispatcher.DispatchOptions {
  const { method, path, body, length } = request;
  const headers = request.headers
    .filter(({ name }) => !MANAGED_BY_UNDICI.test(name))
    .flatMap(({ name, value }) => [name, value]);
  // Without a length, undici sends the body in chunks.
  if (body && findHeader(request.headers, "transfer-encoding") === undefined)
    headers.push("content-length", String(length));
  return {
    method,
    path,
    headers,
    // undici documents async iterables as bodies, but its types leave them out.
    body: body as Dispatcher.DispatchOptions["body"],
    reset: closesConnection(request),
  };
}
