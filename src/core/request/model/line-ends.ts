import { align } from "../../base/lists";
import { mediaType } from "../bodies/modes";
import { type Body, headerValue, type Request } from "./request";

/** Stored text as a buffer shows it. A lone surrogate cannot reach Neovim. */
export function hideLineEnds(text: string): string {
  return text.replaceAll("\r\n", "\n").toWellFormed();
}

/** Gives edited text the line ends of the stored text: each line its own, a new line the usual one. */
export function restoreLineEnds(edited: string, stored: string): string {
  if (hideLineEnds(stored) === edited) return stored;
  if (!stored.includes("\r\n")) return edited;
  const ends = stored.match(/\r?\n/g) ?? [];
  const usual = ends.filter((end) => end !== "\n").length * 2 >= ends.length ? "\r\n" : "\n";
  const lines = edited.split("\n");
  const sources = align(stored.split(/\r?\n/), lines, [(line) => line]);
  return lines
    .map((line, i) => (i === lines.length - 1 ? line : line + (ends[sources[i] ?? -1] ?? usual)))
    .join("");
}

function mapTexts(body: Body, stored: Body | undefined, map: (text: string, stored: string) => string): Body {
  if (body.kind === "text")
    return { ...body, text: map(body.text, stored?.kind === "text" ? stored.text : "") };
  if (body.kind !== "graphql") return body;
  const old = stored?.kind === "graphql" ? stored : undefined;
  const [query, variables] = [map(body.query, old?.query ?? ""), map(body.variables, old?.variables ?? "")];
  return { ...body, query, variables, operationName: old?.operationName };
}

export function bodyForBuffer(body: Body): Body {
  return mapTexts(body, undefined, hideLineEnds);
}

export function bodyFromBuffer(body: Body, stored: readonly Body[]): Body {
  return mapTexts(
    body,
    stored.find((candidate) => candidate.kind === body.kind),
    restoreLineEnds,
  );
}

/** A buffer cannot show CRLF, which a multipart body that is written by hand needs. */
export function withMultipartLineEnds(request: Request, endsWithOne = true): Request {
  const { body, headers } = request;
  const isMultipart = mediaType(headerValue(headers, "content-type") ?? "").startsWith("multipart/");
  if (!isMultipart || body?.kind !== "text" || !/^--\S/m.test(body.text)) return request;
  const text = endsWithOne ? body.text.replace(/--$/, "--\n") : body.text;
  return { ...request, body: { ...body, text: text.replace(/\r?\n/g, "\r\n") } };
}
