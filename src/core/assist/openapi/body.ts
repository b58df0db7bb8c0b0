// Finds the operation's media type that matches a request's body, and writes example bodies.

import { PerseusError } from "../../base/errors";
import { bestContent, bodyFor, modeFor, typeHeaderFor } from "../../formats/openapi/example/body";
import { contentFor, type MediaTypeContent } from "../../formats/openapi/model/content";
import type { Operation } from "../../formats/openapi/model/operation";
import { hasContent, modeOf } from "../../request/bodies/kinds";
import { mediaType } from "../../request/fields/media-type";
import { writeHeader } from "../../request/fields/row-text";
import { headerValue, row } from "../../request/fields/rows";
import type { Request } from "../../request/model/request";
import type { ParsedText } from "../../request/text/parse";
import { renderBody } from "../../request/text/render";
import type { Assistant, AssistantContext } from "../contract/assistant";
import { type BufferEdits, endOfText } from "../contract/edits";
import { bodyAssistant } from "../json/assistant";

/** The media type that will be sent. Undefined if it is unknown, or only the default for a binary body. */
export function sentType({ headers, body }: Request, { expand }: AssistantContext): string | undefined {
  const header = headerValue(headers, "content-type");
  const type = header
    ? mediaType(expand(header))
    : body && body.kind !== "binary"
      ? modeOf(body).contentType
      : undefined;
  return type?.includes("{{") ? undefined : type;
}

function contentOf(
  operation: Operation,
  request: Request,
  context: AssistantContext,
): MediaTypeContent | undefined {
  const contents = operation.body()?.contents ?? [];
  const type = sentType(request, context);
  const { body } = request;
  if (type !== undefined) return contentFor(contents, type);
  return body
    ? contents.find((content) => modeFor(content).name === modeOf(body).name)
    : bestContent(contents);
}

export function assistantForBody(
  operation: Operation,
  { request }: ParsedText,
  context: AssistantContext,
): Assistant | undefined {
  const content = request.body && contentOf(operation, request, context);
  if (!content?.schema) return undefined;
  const { schema, encoding, isRequired } = content;
  return bodyAssistant(schema, context, { examples: content.examples(), encoding, isRequired });
}

export function modesOf(operation: Operation): string[] | undefined {
  const contents = operation.body()?.contents ?? [];
  if (contents.some(({ type }) => mediaType(type) === "*/*")) return undefined;
  return [...new Set(contents.map((content) => modeFor(content).name))];
}

export function fillBody(operation: Operation, parsed: ParsedText, context: AssistantContext): BufferEdits {
  const { request, outline } = parsed;
  const contents = operation.body()?.contents;
  if (!contents)
    throw new PerseusError("usage", `${operation.title} takes no body, so there is nothing to fill.`);
  const content = contentOf(operation, request, context);
  if (!content) {
    const types = contents.map(({ type }) => type).join(", ");
    throw new PerseusError(
      "usage",
      `${operation.title} takes ${types}. Switch the body's type with :Perseus body first.`,
    );
  }
  const type = headerValue(request.headers, "content-type") === undefined && typeHeaderFor(content);
  const below = (outline.requestLine ?? 0) + 1;
  const isNew = !request.body || !hasContent(request.body);
  const header =
    type && isNew ? [{ start: below, end: below, lines: [writeHeader(row("Content-Type", type))] }] : [];
  const filled = assistantForBody(operation, parsed, context)?.fill(parsed) ?? writeBody(parsed, content);
  const [first, ...rest] = filled.edits;
  const cursor = filled.cursor && ([filled.cursor[0] + header.length, filled.cursor[1]] as [number, number]);
  // Two edits at the same line have no defined order, so they are merged.
  if (header[0] && first?.start === below)
    return { edits: [{ ...first, lines: [...header[0].lines, ...first.lines] }, ...rest], cursor };
  return { edits: [...header, ...filled.edits], cursor };
}

function writeBody(
  { request: { body }, lines, outline }: ParsedText,
  content: MediaTypeContent,
): BufferEdits {
  if (body ? hasContent(body) : outline.body)
    throw new PerseusError(
      "usage",
      "The description has no schema for this body, so nothing can be added to it.",
    );
  const written = renderBody(bodyFor(content, body ? modeOf(body) : undefined)).split("\n");
  const start = outline.body?.headerLine ?? endOfText(lines);
  const added = outline.body ? written : ["", ...written];
  return {
    edits: [{ start, end: lines.length, lines: added }],
    cursor: [start + added.length - written.length + 1, 0],
  };
}
