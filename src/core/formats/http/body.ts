// Reads the body of a request in a .http file.

import { syntaxError } from "../../base/errors";
import { splitOnce } from "../../base/text";
import { mapOutsideVariables } from "../../base/variable-syntax";
import { JSON_CODE, withoutComments } from "../../request/bodies/json-code";
import { type Body, type BodyMode, guessTextBody } from "../../request/bodies/kinds";
import { rawBody } from "../../request/bodies/text";
import { headerParameter, mediaType } from "../../request/fields/media-type";
import { headerValue, type Part, part, type Row, row } from "../../request/fields/rows";
import { decodeTextForm } from "../../request/fields/url";
import type { Include } from "../../request/tree/node";
import { variableNames } from "../contract/flat-scope";
import {
  FILE_LINE,
  isBlank,
  isComment,
  isContent,
  type Line,
  refuseMultilineExec,
  STATUS_LINE,
  uncommentedTexts,
} from "./blocks";
import type { BodyLineSelector } from "./body-lines";
import { readGraphql } from "./graphql";
import { normalize } from "./variables/normalize";

const SPACE_AT_SEPARATOR = /(?<=[=&])\s+|(?<!\s)\s+(?=[=&])/g;

interface BodyContext {
  /** From a `# @perseus body` line. */
  mode?: BodyMode;
  isGraphql: boolean;
  /** A form is sent as it is typed. */
  isVerbatim: boolean;
  /** Collects the `< path` lines that the body's own fields cannot represent. */
  includes: Include[];
  selector: BodyLineSelector;
}

function includeOn({ text }: Line): Include | undefined {
  const [, fills, encoding, path] = FILE_LINE.exec(text) ?? [];
  if (!path) return undefined;
  return { line: text.trimEnd(), path: path.trim(), ...(fills && { normalize, encoding }) };
}

function collectIncludes(lines: readonly Line[], context: BodyContext): void {
  // Prose and markup can have such a line too.
  const isPath = ({ path, normalize }: Include): boolean =>
    normalize !== undefined || /^([.~]*[/\\]\S|[A-Za-z]:[/\\]|\{\{)|^[^\s<>]+\.[A-Za-z]\w*$/.test(path);
  context.includes.push(...lines.flatMap((line) => includeOn(line) ?? []).filter(isPath));
}

/** Returns the path if the lines are a single `< path`. Files among other text go to `includes`. */
function wholeFile(
  lines: readonly Line[],
  context: BodyContext,
  whole: Include["whole"],
): string | undefined {
  const [only, other] = lines.filter((line) => !isBlank(line));
  const include = only && !other ? includeOn(only) : undefined;
  if (!include) collectIncludes(lines, context);
  else if (include.normalize) context.includes.push({ ...include, whole });
  return include?.path;
}

function readPart(lines: readonly Line[], nth: number, boundary: string, context: BodyContext): Part {
  const blank = lines.findIndex(isBlank);
  const head = blank === -1 ? lines : lines.slice(0, blank);
  const headerLines = uncommentedTexts(head).map((text) => text.trim());
  const headers = headerLines
    .map((line) => splitOnce(line, ":"))
    .map(([name, value = ""]) => row(name, value.trim()));
  const contentType = headerValue(headers, "content-type") ?? "";
  const content = context.selector.ofPart(lines.slice(head.length + 1), contentType, boundary);
  const disposition = headerValue(headers, "content-disposition") ?? "";
  const filename = headerParameter(disposition, "filename");
  const path = wholeFile(content, context, nth);
  return part(
    headerParameter(disposition, "name") ?? "",
    path ?? content.map(({ text }) => text).join("\r\n"),
    {
      file: path !== undefined || (filename === "" && content.every(({ text }) => !text)),
      filename: filename ?? "",
      contentType,
      rawHeaders: headerLines.map((line) => `${line}\r\n`).join(""),
    },
  );
}

function readParts(lines: readonly Line[], first: Line, contentType: string, context: BodyContext): Part[] {
  const declared = headerParameter(contentType, "boundary");
  const boundary = declared ?? first.text.trim().slice(2);
  if (lines.length === 1 && first.text.trim() === `--${boundary}--`) return [];
  if (first.text.trim() !== `--${boundary}` || !boundary) {
    throw syntaxError(
      first.number,
      `A multipart body starts with its boundary line, --${declared ?? "BOUNDARY"}.`,
    );
  }
  const chunks: Line[][] = [];
  const closing = lines.findIndex(({ text }) => text.trim() === `--${boundary}--`);
  // Servers ignore what follows the closing boundary (RFC 2046), and parts have no place for it.
  for (const line of closing === -1 ? [] : lines.slice(closing + 1))
    if (isContent(line)) context.selector.addNotice(line.number, "epilogue");
  for (const line of closing === -1 ? lines : lines.slice(0, closing)) {
    if (line.text.trim() === `--${boundary}`) chunks.push([]);
    else chunks.at(-1)?.push(line);
  }
  return chunks.filter((chunk) => chunk.length > 0).map((chunk, i) => readPart(chunk, i, boundary, context));
}

/** JetBrains lets a form run over several lines, with spaces around `=` and `&`. */
function readForm(lines: readonly Line[], { isVerbatim }: BodyContext): Body {
  refuseMultilineExec(lines);
  const tighten = (piece: string): string => piece.replace(SPACE_AT_SEPARATOR, "").replace(/&+/g, "&");
  const joined = lines.map((line) => line.text.trim()).join("&");
  const text = mapOutsideVariables(joined, tighten).replace(/^&|&$/g, "");
  const rows = isVerbatim ? undefined : decodeTextForm(text, "around variables");
  // In a row, encoded braces would be read as a variable.
  const addsVariable =
    /%7[bd]/i.test(text) && variableNames(rows ?? []).some((name) => !text.includes(`{{${name}}}`));
  return rows && !addsVariable ? { kind: "form", disabled: false, rows } : rawBody(text);
}

/** Text that only starts like JSON must not lose what looks like a comment, such as the rest of a URL. */
function readText(text: string, contentType: string | undefined): Body {
  const isPlain =
    contentType === undefined && withoutComments(text) !== text && JSON_CODE.findSyntaxError(text);
  return isPlain ? rawBody(text) : guessTextBody(contentType, text);
}

/** The type that decides which lines are comments. */
function syntaxTypeOf(all: readonly Line[], given: string | undefined, { mode, isGraphql }: BodyContext) {
  if (isGraphql) return "application/graphql";
  if (mode?.kind === "multipart") return mode.contentType;
  // A `# @perseus body` line says that the body is not read as parts.
  if (mode && mediaType(given ?? "").startsWith("multipart/")) return undefined;
  const start = all.find(isContent)?.text ?? "";
  return given ?? (/^\s*[{[]/.test(start) ? "application/json" : undefined);
}

/** `all` are the lines below the headers, to the end of the block. */
export function readBody(all: readonly Line[], headers: readonly Row[], context: BodyContext): Body | null {
  const { mode, includes, selector } = context;
  const contentType = headerValue(headers, "content-type");
  const top = all.find(isContent);
  // A response that was pasted below its request.
  if (!mode && contentType === undefined && top && STATUS_LINE.test(top.text)) {
    selector.addNotice(top.number, "response");
    return null;
  }
  const lines = selector.ofBody(all, syntaxTypeOf(all, contentType, context));
  const [first] = lines;
  if (!first) return null;
  const type = mediaType((mode ? mode.contentType : contentType) ?? "");
  const isMultipart = type.startsWith("multipart/");
  if (isMultipart && !FILE_LINE.test(first.text))
    return { kind: "multipart", disabled: false, parts: readParts(lines, first, contentType ?? "", context) };
  const content = isMultipart ? lines.filter((line) => !isComment(line)) : lines;
  const texts = content.map(({ text }) => text);
  if (context.isGraphql) {
    collectIncludes(lines, context);
    return readGraphql(texts);
  }
  const path = wholeFile(content, context, "body");
  if (path !== undefined) return { kind: "binary", disabled: false, path };
  if (type === "application/x-www-form-urlencoded" && includes.length === 0) return readForm(lines, context);
  return readText(texts.join("\n"), contentType);
}
