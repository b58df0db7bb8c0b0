import { syntaxError } from "../../base/errors";
import { splitOnce } from "../../base/text";
import type { Body, BodyMode } from "../../request/bodies/kinds";
import { guessTextBody } from "../../request/bodies/kinds";
import { headerParameter, mediaType } from "../../request/fields/media-type";
import { headerValue, type Part, part, type Row, row } from "../../request/fields/rows";
import { decodeTextForm } from "../../request/fields/url";
import { COMMENT, type Line } from "./blocks";

const FILE_LINE = /^<(@\w*)?\s+(\S.*)$/;

/** The path if the lines are one `< path`; an error if such a line stands among others. */
function includedFile(lines: readonly Line[], warnings: string[]): string | undefined {
  const include = lines.find(({ text }) => FILE_LINE.test(text));
  if (!include) return undefined;
  const [, templated, path = ""] = FILE_LINE.exec(include.text) ?? [];
  if (lines.some((line) => line !== include && line.text.trim() !== "")) {
    // Prose and markup can have such a line too.
    if (!/^[.~/{]\S*$/.test(path.trim())) return undefined;
    throw syntaxError(
      include.number,
      "A file cannot be mixed with text. Let < path stand alone in the body or part.",
    );
  }
  if (templated)
    warnings.push(`Line ${include.number + 1}: the file is sent as it is; variables in it are not replaced.`);
  return path.trim();
}

function readPart(lines: readonly Line[], warnings: string[]): Part {
  const blank = lines.findIndex(({ text }) => text.trim() === "");
  const headerLines = (blank === -1 ? lines : lines.slice(0, blank)).map(({ text }) => text.trim());
  const content = lines.slice(headerLines.length + 1);
  const headers = headerLines
    .map((line) => splitOnce(line, ":"))
    .map(([name, value = ""]) => row(name, value.trim()));
  const disposition = headerValue(headers, "content-disposition") ?? "";
  const path = includedFile(content, warnings);
  return part(
    headerParameter(disposition, "name") ?? "",
    path ?? content.map(({ text }) => text).join("\r\n"),
    {
      file:
        path !== undefined ||
        (headerParameter(disposition, "filename") === "" && content.every(({ text }) => !text)),
      filename: headerParameter(disposition, "filename") ?? "",
      contentType: headerValue(headers, "content-type") ?? "",
      rawHeaders: headerLines.map((line) => `${line}\r\n`).join(""),
    },
  );
}

function readParts(lines: readonly Line[], first: Line, contentType: string, warnings: string[]): Part[] {
  const boundary = headerParameter(contentType, "boundary") ?? first.text.trim().slice(2);
  if (lines.length === 1 && first.text.trim() === `--${boundary}--`) return [];
  if (first.text.trim() !== `--${boundary}` || !boundary) {
    throw syntaxError(
      first.number,
      `A multipart body starts with its boundary line, --${headerParameter(contentType, "boundary") ?? "BOUNDARY"}.`,
    );
  }
  const chunks: Line[][] = [];
  for (const line of lines) {
    if (line.text.trim() === `--${boundary}--`) break;
    if (line.text.trim() === `--${boundary}`) chunks.push([]);
    else chunks.at(-1)?.push(line);
  }
  return chunks.filter((chunk) => chunk.length > 0).map((chunk) => readPart(chunk, warnings));
}

/** kulala.nvim and VS Code's REST Client put the variables after a blank line. */
function readGraphql(text: string): Body {
  const [, query = text, variables = ""] = /^(.*\})\s*\n\s*\n(\{\s*["}].*)$/s.exec(text) ?? [];
  return { kind: "graphql", disabled: false, query, variables };
}

/** `all` are the lines below the headers, without blank ones at the end. */
export function readBody(
  all: readonly Line[],
  headers: readonly Row[],
  warnings: string[],
  mode?: BodyMode,
): Body | null {
  // In plain text and Markdown, a leading "#" is content.
  const hasComments = !/^text\/(plain|markdown|csv)|yaml/.test(
    mediaType(headerValue(headers, "content-type") ?? ""),
  );
  const start = all.findIndex(({ text }) => text.trim() !== "" && !(hasComments && COMMENT.test(text)));
  const lines = start === -1 ? [] : all.slice(start);
  const [first] = lines;
  if (!first) return null;
  const disabled = false;
  const contentType = headerValue(headers, "content-type");
  const type = mediaType((mode ? mode.contentType : contentType) ?? "");
  if (type.startsWith("multipart/") && !FILE_LINE.test(first.text)) {
    return { kind: "multipart", disabled, parts: readParts(lines, first, contentType ?? "", warnings) };
  }
  const path = includedFile(lines, warnings);
  if (path !== undefined) return { kind: "binary", disabled, path };
  if (type === "application/x-www-form-urlencoded") {
    const fields = lines.flatMap(({ text }) =>
      COMMENT.test(text)
        ? []
        : text.split("&").map((pair) => pair.replace(/[^=]+/g, (field) => field.trim())),
    );
    const text = fields.filter(Boolean).join("&");
    const rows = decodeTextForm(text);
    return rows ? { kind: "form", disabled, rows } : { kind: "text", disabled, language: "none", text };
  }
  const text = lines.map((line) => line.text).join("\n");
  if (!mode && headerValue(headers, "x-request-type")?.toLowerCase() === "graphql") return readGraphql(text);
  return guessTextBody(contentType, text);
}
