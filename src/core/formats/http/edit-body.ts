// Writes a body into a block of a .http file, and updates the headers that give its type.

import { PerseusError } from "../../base/errors";
import { commonEndLengths } from "../../base/lists";
import { type Body, type BodyMode, findMode, modeOf } from "../../request/bodies/kinds";
import { headerParameter } from "../../request/fields/media-type";
import { type ParsedText, parse } from "../../request/text/parse";
import type { RewrittenBlock } from "../contract/request-block";
import { bodyHintOf } from "./blocks";
import { INACTIVE_HEADING } from "./body-lines";
import { withQuerySeparatorsFixed } from "./edit-rows";
import { noHints } from "./hints";
import { type BlockLayout, blockLayoutOf, contentTypeIn, hasGraphqlHeader, headerRow } from "./layout";
import { revealHiddenLines } from "./outline";
import { type WriteContext, writeBody } from "./write-body";

const INACTIVE_LINE = /^#\| ?/;
const BOUNDARY = "boundary";

interface BodyLines {
  lines: string[];
  type?: string;
}

/** What is written for a mode that has no content yet. */
function emptyBodyLines(mode: BodyMode): BodyLines {
  if (mode.kind === "binary") return { lines: ["< ./"], type: "application/octet-stream" };
  if (mode.kind !== "multipart") return { lines: [], type: mode.contentType ?? "text/plain" };
  return {
    lines: [`--${BOUNDARY}`, 'Content-Disposition: form-data; name=""', "", "", `--${BOUNDARY}--`],
    type: `multipart/form-data; boundary=${BOUNDARY}`,
  };
}

function bodyLinesOf(body: Body, given: string | undefined): BodyLines {
  if (body.kind === "graphql") {
    const lines = [body.query, body.variables].filter(Boolean).join("\n\n").split("\n");
    return { lines, type: given ?? modeOf(body).contentType };
  }
  const context: WriteContext = {
    hints: noHints(),
    reportLoss() {},
    variable: (_name, value) => value,
    attach: () => "",
  };
  const type =
    body.kind === "multipart" && !headerParameter(given ?? "", "boundary")
      ? `${given ?? modeOf(body).contentType}; boundary=${BOUNDARY}`
      : given;
  const { lines, contentType } = writeBody(body, type, context);
  if (lines.length === 0)
    return { ...emptyBodyLines(modeOf(body)), ...(contentType && { type: contentType }) };
  // Each form field gets its own line, so that it can be toggled.
  return { lines: body.kind === "form" ? (lines[0] ?? "").split(/(?=&)/) : lines, type: contentType };
}

/** Removes the header if `value` is undefined. */
function withHeader(lines: string[], name: string, value: string | undefined): string[] {
  const { rows, headEnd } = blockLayoutOf(lines);
  const old = headerRow(rows, name.toLowerCase());
  if (!old) return value === undefined ? lines : lines.toSpliced(headEnd, 0, `${name}: ${value}`);
  if (value === undefined) return lines.toSpliced(old.line, 1);
  return old.content === value ? lines : lines.with(old.line, `${old.name}: ${value}`);
}

function withTypeHeaders(typed: string[], mode: BodyMode, type: string | undefined): string[] {
  const { start = 0, rows } = blockLayoutOf(typed);
  const isGraphql = mode.kind === "graphql";
  const line = typed[start] ?? "";
  const hasMethod = /^\s*GRAPHQL\s/.test(line);
  if (hasMethod && isGraphql) return typed;
  const lines = withHeader(
    hasMethod ? typed.with(start, line.replace("GRAPHQL", "POST")) : typed,
    "Content-Type",
    type,
  );
  const wasGraphql = hasGraphqlHeader(rows);
  return isGraphql === wasGraphql
    ? lines
    : withHeader(lines, "X-Request-Type", isGraphql ? "GraphQL" : undefined);
}

/** `typed` must have no body. `below` is inserted under the new body. */
function withBody(
  typed: string[],
  mode: BodyMode,
  { lines: body, type }: BodyLines,
  below: string[] = [],
): RewrittenBlock {
  const lines = withTypeHeaders(typed, mode, type);
  const { headEnd } = blockLayoutOf(lines);
  const rest = lines.slice(headEnd);
  const next = rest.findIndex((line) => line.trim() !== "");
  const after = next === -1 ? rest.slice(-1) : ["", ...rest.slice(next)];
  const written = body.length > 0 ? body : [""];
  return { lines: [...lines.slice(0, headEnd), "", ...written, ...below, ...after], cursor: headEnd + 1 };
}

export function inactiveBodiesIn(lines: readonly string[]) {
  return lines.flatMap((text, first) => {
    const [, name = "", type] = INACTIVE_HEADING.exec(text) ?? [];
    const mode = name ? findMode(name) : undefined;
    if (!mode) return [];
    let end = first + 1;
    while (INACTIVE_LINE.test(lines[end] ?? "")) end++;
    const content = lines.slice(first + 1, end).map((line) => line.replace(INACTIVE_LINE, ""));
    return { mode, type, first, end, lines: content };
  });
}

function checkIsEditable({ isRawHttp, start }: BlockLayout): void {
  if (start === undefined)
    throw new PerseusError("usage", "There is no request here. Put the cursor on one.");
  if (!isRawHttp)
    throw new PerseusError(
      "usage",
      "This is a curl or run command, which Perseus does not rewrite. Edit it by hand.",
    );
}

export function switchBody(layout: BlockLayout, mode: BodyMode): RewrittenBlock {
  checkIsEditable(layout);
  const { lines, body, mode: old, rows, blockLines } = layout;
  const blank = emptyBodyLines(mode);
  if (body && old?.name === mode.name) return { lines };
  // A hint that names the old mode would overrule the new header.
  const hint = bodyHintOf(layout.block);
  if (hint) return switchBody(blockLayoutOf(lines.toSpliced(hint.line, 1)), mode);
  if (body && old?.kind === mode.kind) return { lines: withTypeHeaders(lines, mode, blank.type) };
  const type = contentTypeIn(rows);
  const isInBody = (line: number): boolean =>
    !!body && line >= body.first && line < body.end && blockLines.has(line);
  const typed = lines.filter((_text, line) => isInBody(line));
  const isWorthKeeping = body && (!old || typed.join("\n") !== emptyBodyLines(old).lines.join("\n"));
  const title = `# Set aside, ${old?.name ?? "raw"}${type ? `: ${type}` : ""}`;
  const commentedOut = isWorthKeeping
    ? ["", title, ...typed.map((line) => (line ? `#| ${line}` : "#|"))]
    : [];

  const inactiveBodies = inactiveBodiesIn(lines).filter(({ first }) => !isInBody(first));
  const kept =
    inactiveBodies.find((each) => each.mode.name === mode.name) ??
    inactiveBodies.find((each) => each.mode.kind === mode.kind);
  const isKept = (line: number): boolean =>
    !!kept && line < kept.end && line >= kept.first - Number(lines[kept.first - 1] === "");
  const rest = lines.filter((_text, line) => !isInBody(line) && !isKept(line));
  const newBody = kept
    ? { lines: kept.lines, type: kept.mode.name === mode.name ? kept.type : blank.type }
    : blank;
  const written = withBody(rest, mode, newBody, commentedOut);
  // Do not add a final blank line to a block that had none.
  return lines.at(-1) !== "" && written.lines.at(-1) === "" && written.lines.length - 1 !== written.cursor
    ? { ...written, lines: written.lines.slice(0, -1) }
    : written;
}

function parseBody(requestText: readonly string[]): Body {
  return parse(["POST /", ...requestText].join("\n")).request.body as Body;
}

function withAddedParts({ lines, body, rows }: BlockLayout, added: string[]): RewrittenBlock {
  const { first = 0, end = 0 } = body ?? {};
  const boundary = (lines[first] ?? "").trim().slice(2);
  const type = contentTypeIn(rows)?.replace(/;.*/, "");
  const parts = bodyLinesOf(
    parseBody(["[Body: multipart]", ...added]),
    `${type}; boundary="${boundary}"`,
  ).lines;
  const closing = lines.findIndex((line) => line.trim() === `--${boundary}--`);
  const at = closing === -1 ? end : closing;
  return { lines: lines.toSpliced(at, 0, ...parts.slice(0, -1)), cursor: at + 1 };
}

export function applyEdit(
  layout: BlockLayout,
  parsed: ParsedText,
  edited: string[],
  cursor?: number,
): RewrittenBlock {
  checkIsEditable(layout);
  if (layout.isMalformed)
    throw new PerseusError("usage", "This request cannot be read. Fix the marked line first.");
  const { lines, body, rows, mode, start = 0 } = layout;
  if (!body) {
    const written = parseBody(edited.slice(edited.findLastIndex((line) => line.startsWith("[Body:"))));
    const added = /^Content-Type: (.*)/.exec(edited[start + 1] ?? "")?.[1];
    return withBody(lines, modeOf(written), bodyLinesOf(written, contentTypeIn(rows) ?? added));
  }
  if (mode?.kind === "multipart") {
    const { head, tail } = commonEndLengths(parsed.lines, edited);
    const added = edited.slice(head, edited.length - tail).filter((line) => line.trim() !== "");
    return withAddedParts(layout, added);
  }
  const content = edited.slice(0, edited.findLastIndex((line) => line.trim() !== "") + 1);
  return {
    lines: withQuerySeparatorsFixed([...revealHiddenLines(content), ...lines.slice(body.end)], ["body"]),
    cursor,
  };
}
