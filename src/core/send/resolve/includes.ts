// Includes files in a body (`< path`). Each such line is replaced by a random marker before variables are
// filled in, so that a variable's value cannot include a file.

import { randomBytes } from "node:crypto";
import { PerseusError } from "../../base/errors";
import { decodeText, readBytes } from "../../base/files/text-file";
import { type Body, kindOf } from "../../request/bodies/kinds";
import { type FileContext, fileSegment, type Payload } from "../../request/bodies/payload";
import type { BodySyntax, Expand } from "../../request/fields/fill-rows";
import { languageOfTypeOrStream } from "../../request/fields/media-type";
import { headerValue } from "../../request/fields/rows";
import type { Request } from "../../request/model/request";
import type { Include } from "../../request/tree/node";

function readIncludedText(path: string, { encoding, line }: Include): string {
  const bytes = readBytes(path);
  if (!encoding) return decodeText(bytes, path).text;
  if (Buffer.isEncoding(encoding)) return bytes.toString(encoding).replace(/^\ufeff/, "");
  try {
    return new TextDecoder(encoding).decode(bytes);
  } catch {
    throw new PerseusError(
      "file",
      `${line}: "${encoding}" is not a known encoding. Use one such as utf8 or latin1.`,
    );
  }
}

/** The syntax of the text that a file's marker stands in. */
function syntaxAt(marker: string, { body, headers }: Request): BodySyntax | undefined {
  if (body?.kind === "graphql") return body.query.includes(marker) ? "graphql" : "json";
  if (body?.kind === "multipart")
    return languageOfTypeOrStream(body.parts.find(({ value }) => value.includes(marker))?.contentType);
  return languageOfTypeOrStream(headerValue(headers, "content-type"));
}

export class Includer {
  readonly #marked = new Map<string, Include>();
  readonly #uploads = new Map<string, Payload[number]>();

  constructor(
    private readonly includes: readonly Include[],
    readonly context: FileContext,
  ) {}

  /** Fills in the request with `fill`, and inserts the files that are included as text. */
  fill(request: Request, expand: Expand, fill: (request: Request) => Request): Request {
    if (this.includes.length === 0 || !request.body) return fill(request);
    const filled = fill({ ...request, body: this.#mark(request.body) });
    if (!filled.body) return filled;
    // A GraphQL query becomes a JSON string, which cannot hold raw bytes.
    const isText = filled.body.kind === "graphql";
    const contents = new Map<string, string>();
    for (const [marker, include] of this.#marked) {
      const file = fileSegment(expand(include.path), this.context, include.line);
      if (Buffer.isBuffer(file)) contents.set(marker, file.toString());
      else if (include.normalize || isText) {
        if (!include.encoding) this.context.gate.warnOfGuessedEncoding(file.realPath);
        const text = readIncludedText(file.realPath, include);
        contents.set(
          marker,
          include.normalize ? expand(include.normalize(text), syntaxAt(marker, filled)) : text,
        );
      } else this.#uploads.set(marker, file);
    }
    const put = (text: string): string =>
      text.replace(/file[\da-f]{32}/g, (marker) => contents.get(marker) ?? marker);
    return { ...filled, body: kindOf(filled.body).fill(filled.body, put) };
  }

  /** Inserts the files that are sent unchanged. */
  splice(payload: Payload): Payload {
    let result = payload;
    for (const [marker, file] of this.#uploads)
      result = result.flatMap((segment) => {
        const at = Buffer.isBuffer(segment) ? segment.indexOf(marker) : -1;
        if (at === -1 || !Buffer.isBuffer(segment)) return [segment];
        return [segment.subarray(0, at), file, segment.subarray(at + marker.length)];
      });
    return result;
  }

  #markerFor(include: Include): string {
    const marker = `file${randomBytes(16).toString("hex")}`;
    this.#marked.set(marker, include);
    return marker;
  }

  #mark(body: Body): Body {
    const markLines = (text: string): string =>
      text.replace(/^<.*/gm, (line) => {
        const include = this.includes.find((each) => each.line === line.trimEnd());
        return include ? this.#markerFor(include) : line;
      });
    const markFile = (path: string, part?: number): string | undefined => {
      const include = this.includes.find((each) => each.whole === (part ?? "body") && each.path === path);
      return include && this.#markerFor(include);
    };
    if (body.kind === "binary") {
      const text = markFile(body.path);
      return text ? { kind: "text", disabled: body.disabled, language: "none", text } : body;
    }
    if (body.kind !== "multipart") return kindOf(body).fill(body, markLines);
    const parts = body.parts.map((each, i) => {
      const value = each.file ? markFile(each.value, i) : markLines(each.value);
      return value ? { ...each, file: false, value } : each;
    });
    return { ...body, parts };
  }
}
