// Converts the line ends of bodies between their stored form and a buffer.
import { type Body, kindOf } from "../bodies/kinds";
import { restoreLineEnds, withLfLineEnds } from "../fields/line-ends";
import { mediaType } from "../fields/media-type";
import { headerValue } from "../fields/rows";
import type { Request } from "./request";

export function bodyForBuffer(body: Body): Body {
  return kindOf(body).convertLineEnds?.(body, undefined, withLfLineEnds) ?? body;
}

/** Restores what the buffer hides, from the stored body of the same kind. */
export function bodyFromBuffer(body: Body, stored: readonly Body[]): Body {
  const old = stored.find(({ kind }) => kind === body.kind);
  return kindOf(body).convertLineEnds?.(body, old, restoreLineEnds) ?? body;
}

/** A hand-written multipart body needs CRLF, which a buffer cannot show. */
export function withMultipartLineEnds(request: Request, addsFinalNewline = true): Request {
  const { body, headers } = request;
  const isMultipart = mediaType(headerValue(headers, "content-type") ?? "").startsWith("multipart/");
  if (!isMultipart || body?.kind !== "text" || !/^--\S/m.test(body.text)) return request;
  const text = addsFinalNewline ? body.text.replace(/--$/, "--\n") : body.text;
  return { ...request, body: { ...body, text: text.replace(/\r?\n/g, "\r\n") } };
}
