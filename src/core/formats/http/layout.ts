// Finds the lines of a block's head, body and rows. Lines count from the block's start, and ends are exclusive.

import { PerseusError } from "../../base/errors";
import { outermostVariablePattern } from "../../base/variable-syntax";
import { type BodyMode, findMode, guessMode, modeOf } from "../../request/bodies/kinds";
import { mediaType } from "../../request/fields/media-type";
import { decodeForm, parseQuery } from "../../request/fields/url";
import { newRequest, type Request } from "../../request/model/request";
import type { RowPlace } from "../../request/text/outline";
import { type Block, COMMENT, headEndIndex, isContent, requestLineIndex, splitBlocks } from "./blocks";
import { checkPlaceOf } from "./checks";
import { readBlock } from "./read";

/** The indent of a line, and the sign that makes it a comment. */
export const LINE_PREFIX = /^(\s*)((?:#|\/\/) ?)?/;
const HEADER = new RegExp(
  String.raw`^(\s*)(${/[\w!$%&'*+.^`|~-]+/.source}|${outermostVariablePattern()})(\s*:\s*)(?!//)(.*)$`,
  "s",
);
const QUERY = /^\s*[?&]/;
const FIELD = /^\s*(?:&\s*)?[\w.%[\]{}$-]+\s*=/;
const MAX_BAD_LINES = 5;

export interface BlockLayout {
  block: Block;
  lines: string[];
  /** The numbers of all lines but the `###` title and the script and output lines. */
  blockLines: Set<number>;
  /** As much of the request as could be read. */
  request: Request;
  isMalformed: boolean;
  /** The lines of the body that look like comments, and are sent. */
  commentLikeBodyLines?: ReadonlySet<number>;
  /** The request line, if there is one. */
  start?: number;
  /** True for an HTTP message, false for a command such as `curl` or `run`. */
  isRawHttp: boolean;
  headEnd: number;
  body?: { first: number; end: number };
  mode?: BodyMode;
  /** Headers, pieces of the query and fields of a form, with those that are commented out. */
  rows: RowPlace[];
  /** The `# @capture` and `# @assert` lines. Some may be below the body. */
  checks: RowPlace[];
}

/** Skips bad lines, so that a half-typed line does not make the whole request unreadable. */
function readLeniently(
  block: Block,
  tries = MAX_BAD_LINES,
): Pick<BlockLayout, "request" | "isMalformed" | "commentLikeBodyLines"> {
  try {
    const { request, commentLikeBodyLines } = readBlock(block);
    return { request, commentLikeBodyLines, isMalformed: tries < MAX_BAD_LINES };
  } catch (error) {
    if (!(error instanceof PerseusError)) throw error;
    const bad = block.lines.findIndex(({ number }) => number === error.line);
    if (tries === 0 || bad === -1 || bad === requestLineIndex(block))
      return { request: newRequest(), isMalformed: true };
    return readLeniently({ ...block, lines: block.lines.toSpliced(bad, 1) }, tries - 1);
  }
}

function splitLinePrefix(text: string): { from: number; content: string; disabled: boolean } {
  const [margin = "", , sign] = LINE_PREFIX.exec(text) ?? [];
  return { from: margin.length, content: text.slice(margin.length), disabled: sign !== undefined };
}

function pairsOn(text: string, line: number, section: "query" | "body"): RowPlace[] {
  const { from: start, content, disabled } = splitLinePrefix(text);
  const isQuery = section === "query";
  const pairs = isQuery ? content.replace(/(?<!\s)\s+HTTP\/[\d.]+\s*$/, "").replace("?", "&") : content;
  return [...pairs.matchAll(/[^&\s][^&]*/g)].map(({ 0: typed, index }) => {
    const [, key = "", equals = "", value = ""] =
      /^([^=]*?)((?<!\s)\s*=\s*|$)(.*)$/s.exec(typed.trimEnd()) ?? [];
    const [read] = (isQuery ? parseQuery : decodeForm)(`${key}=${value}`);
    const from = start + index;
    const valueFrom = from + key.length + equals.length;
    return {
      line,
      section,
      disabled,
      key: { from, to: from + key.length },
      value: { from: valueFrom, to: valueFrom + value.length },
      name: read?.key ?? "",
      content: read?.value ?? "",
    };
  });
}

function headRows(lines: readonly string[], numbers: readonly number[]): RowPlace[] {
  return numbers.flatMap((line): RowPlace[] => {
    const { from: start, content, disabled } = splitLinePrefix(lines[line] ?? "");
    if (QUERY.test(content)) return pairsOn(lines[line] ?? "", line, "query");
    const [, indent = "", name, colon = "", value = ""] = HEADER.exec(content) ?? [];
    if (!name) return [];
    const key = { from: start + indent.length, to: start + indent.length + name.length };
    const from = key.to + colon.length;
    const range = { from, to: from + value.trimEnd().length };
    return [{ line, section: "headers", disabled, key, value: range, name, content: value.trimEnd() }];
  });
}

/** The last enabled header with this lower-case name. */
export function headerRow(rows: readonly RowPlace[], name: string): RowPlace | undefined {
  return rows.findLast(
    (row) => row.section === "headers" && !row.disabled && row.name.toLowerCase() === name,
  );
}

export function contentTypeIn(rows: readonly RowPlace[]): string | undefined {
  return headerRow(rows, "content-type")?.content;
}

export function hasGraphqlHeader(rows: readonly RowPlace[]): boolean {
  return /^graphql$/i.test(headerRow(rows, "x-request-type")?.content ?? "");
}

function modeIn(requestLine: string, rows: RowPlace[], { body }: Request): BodyMode | undefined {
  const isGraphql = /^\s*GRAPHQL\s/.test(requestLine) || hasGraphqlHeader(rows);
  if (isGraphql && body?.kind !== "binary") return findMode("graphql");
  // Without the GRAPHQL method or X-Request-Type, a GraphQL body is written as JSON.
  if (body) return body.kind === "graphql" ? findMode("json") : modeOf(body);
  const type = contentTypeIn(rows);
  if (type === undefined) return undefined;
  if (mediaType(type).startsWith("multipart/")) return findMode("multipart");
  return mediaType(type) === "application/octet-stream" ? findMode("binary") : guessMode(type, "");
}

export function blockLayoutOf(lines: string[]): BlockLayout {
  const block = splitBlocks(lines.join("\n")).at(-1) as Block;
  const blockLines = new Set(block.lines.map(({ number }) => number));
  const at = requestLineIndex(block);
  const first = block.lines[at];
  const empty = { block, lines, blockLines, isRawHttp: false, headEnd: lines.length, rows: [], checks: [] };
  if (!first) return { ...empty, request: newRequest(), isMalformed: false };
  const start = first.number;
  const lenient = readLeniently(block);
  const outsideBody = block.lines.filter(({ number }) => !lenient.commentLikeBodyLines?.has(number));
  const read = { ...lenient, checks: outsideBody.flatMap((line) => checkPlaceOf(line) ?? []) };
  if (/^\s*(curl|run|import)\s/i.test(first.text)) return { ...empty, ...read, start };

  const rest = block.lines.slice(at + 1);
  const blank = headEndIndex(first, rest);
  const head = (blank === -1 ? rest : rest.slice(0, blank)).map(({ number }) => number);
  const rows = headRows(lines, head);
  const mode = modeIn(first.text, rows, read.request);
  const isForm = mode?.kind === "form";
  const isDisabledField = (text: string): boolean => isForm && FIELD.test(COMMENT.exec(text)?.[1] ?? "");
  const content = rest
    .slice(head.length)
    .filter(
      (line) => isContent(line) || isDisabledField(line.text) || read.commentLikeBodyLines?.has(line.number),
    );
  const [top, bottom] = [content[0], content.at(-1)];
  if (isForm) for (const { text, number } of content) rows.push(...pairsOn(text, number, "body"));
  return {
    ...empty,
    ...read,
    start,
    isRawHttp: true,
    headEnd: (head.at(-1) ?? start) + 1,
    body: top && bottom && { first: top.number, end: bottom.number + 1 },
    mode,
    rows,
  };
}
