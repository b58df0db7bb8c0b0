// Implements the editor's request blocks for .http files.

import { lazy } from "../../base/lazy";
import { type BodyMode, bodyInMode, findMode } from "../../request/bodies/kinds";
import type { ParsedText } from "../../request/text/parse";
import type {
  DeclaredVariable,
  FormatCompletion,
  PositionedBlock,
  RequestBlock,
} from "../contract/request-block";
import { type Block, CHECK_LINE, COMMENT, DEFINITION, splitBlocks } from "./blocks";
import { checkRowsOf } from "./checks";
import { applyEdit, inactiveBodiesIn, switchBody } from "./edit-body";
import { toggleLines, withCheckLine } from "./edit-rows";
import { type BlockLayout, blockLayoutOf } from "./layout";
import { promptOf } from "./links";
import { outlineOf } from "./outline";

const DIRECTIVES = [
  "@name ",
  "@schema ",
  "@prompt ",
  "@secret ",
  "@capture ",
  "@assert ",
  "@jq ",
  "@no-redirect",
  "@no-cookie-jar",
];
const NO_COMPLETION: FormatCompletion = { typed: "", words: [] };

function completionIn(
  { blockLines, start = Infinity, isRawHttp }: BlockLayout,
  line: number,
  before: string,
): FormatCompletion | undefined {
  const [lead, , word] = (blockLines.has(line) && CHECK_LINE.exec(before)) || [];
  if (lead && /\s$/.test(lead))
    return { typed: before.slice(lead.length), check: word === "capture" ? "captures" : "asserts" };
  const path = /^(?:<@?\w*|>>?!?|\s*(?:#|\/\/)\s*@schema)\s+(?!\{%)(.*)$/s.exec(before)?.[1];
  if (path !== undefined) return { typed: path };
  const note = COMMENT.exec(before)?.[1]?.trimStart();
  if (note?.startsWith("@") && blockLines.has(line) && line < start)
    return { typed: note, words: DIRECTIVES };
  const isOther =
    note !== undefined || !blockLines.has(line) || /^\s*@/.test(before) || (line > start && !isRawHttp);
  return isOther ? NO_COMPLETION : undefined;
}

function declaredVariablesIn({ directives }: Block): DeclaredVariable[] {
  return directives.flatMap((directive): DeclaredVariable[] => {
    const { name, value, line } = directive;
    const prompt = promptOf(directive);
    if (prompt) return [{ name: prompt.name, line, isLocal: true }];
    if (name !== "name" || !/^[\w-]+$/.test(value)) return [];
    return ["response.body", "response.headers", "request.body", "request.headers"].map((part) => ({
      name: `${value}.${part}.`,
      line,
    }));
  });
}

function withEmptyBody(
  parsed: ParsedText,
  firstLine: number,
  mode = findMode("json") as BodyMode,
): ParsedText {
  const { request, outline } = parsed;
  // A part cannot start before its boundary.
  const body = bodyInMode(mode.kind === "multipart" ? (findMode("raw") as BodyMode) : mode);
  return { ...parsed, request: { ...request, body }, outline: { ...outline, body: { firstLine } } };
}

function requestBlockOf(lines: string[]): RequestBlock {
  const layout = blockLayoutOf(lines);
  const { blockLines, rows, mode, body, headEnd, commentLikeBodyLines } = layout;
  const parsed = outlineOf(layout);
  const isInBody = (line: number): boolean => !!body && line >= body.first && line < body.end;
  const isSent = (text: string, line: number): boolean =>
    blockLines.has(line) &&
    (COMMENT.test(text)
      ? commentLikeBodyLines?.has(line) === true
      : isInBody(line) || !DEFINITION.test(text));
  return {
    lines,
    parsed,
    unsentLines: lines.flatMap((text, line) => (isSent(text, line) ? [] : line)),
    declaredVariables: declaredVariablesIn(layout.block),
    toggleableLines: [...new Set([...rows, ...layout.checks].map(({ line }) => line))],
    mode,
    inactiveBodyModes: inactiveBodiesIn(lines).map((each) => each.mode.name),
    parsedForTypingAt: (line) =>
      line > headEnd && line < (parsed.outline.body?.firstLine ?? Infinity)
        ? withEmptyBody(parsed, line, mode)
        : parsed,
    completionAt: (line, before) => completionIn(layout, line, before),
    toggle: (first, last) => ({ lines: toggleLines(layout, first, last) }),
    listChecks: lazy(() => checkRowsOf(layout.block)),
    addCheck: (section, row, replaced) => ({ lines: withCheckLine(layout, section, row, replaced) }),
    switchBody: (wanted) => switchBody(layout, wanted),
    applyEdit: (edited, cursor) => applyEdit(layout, parsed, edited, cursor),
  };
}

/** Returns several blocks if requests follow each other without `###`. */
function requestBlocksIn(text: string): RequestBlock[] {
  const lines = text.split("\n");
  const starts = [...new Set(splitBlocks(text).map(({ firstLine }) => firstLine))];
  return starts.map((start, i) => requestBlockOf(lines.slice(start, starts[i + 1])));
}

/** The blocks of the previous text. A keystroke changes one block, so the others are reused. */
let cache = new Map<string, RequestBlock[]>();

export function requestBlocksOf(text: string): PositionedBlock[] {
  const earlier = cache;
  cache = new Map();
  let next = 0;
  return text.split(/\n(?=###)/).flatMap((own) => {
    const requestBlocks = cache.get(own) ?? earlier.get(own) ?? requestBlocksIn(own);
    cache.set(own, requestBlocks);
    return requestBlocks.map((requestBlock) => {
      const first = next;
      next += requestBlock.lines.length;
      return { first, requestBlock };
    });
  });
}
