// Edits a string scalar in its existing style, so that its other lines, folds and escapes are kept.

import { lazy } from "../lazy";
import { commonEndLengths } from "../lists";
import { lineEnd, spaces, splitLines } from "./lines";
import { parsesTo } from "./match-members";
import type { Printed } from "./print";
import {
  blockLines,
  canBeBlock,
  canBePlain,
  escapeQuoted,
  needsEscapes,
  needsIndentIndicator,
  printInline,
  type Quote,
  type YamlStyle,
} from "./scalars";

const diff = lazy<typeof import("diff")>(() => require("diff"));

/** Beyond this many differences, the diff gives up and items are paired by position. */
const MAX_EDITS = 300;

/** For each item of `after`, returns the index of the item of `before` that it equals or replaces. */
function pairUp(before: string[], after: string[]): (number | undefined)[] {
  const { head, tail } = commonEndLengths(before, after);
  const [old, now] = [before.slice(head, before.length - tail), after.slice(head, after.length - tail)];
  const oldIndexes: (number | undefined)[] = after.map((_, i) => {
    if (i >= head + now.length) return i + old.length - now.length;
    return i < head + old.length ? i : undefined;
  });
  if (old.length + now.length < 3) return oldIndexes;
  let [from, to, replaced] = [head, head, 0];
  for (const { added, removed, count } of diff().diffArrays(old, now, { maxEditLength: MAX_EDITS }) ?? []) {
    for (let i = 0; i < count && !removed; i++)
      oldIndexes[to++] = !added ? from + i : i < replaced ? from - replaced + i : undefined;
    if (!added) from += count;
    replaced = removed ? count : 0;
  }
  return oldIndexes;
}

const WORDS = /([ \t\r\n]*)([^ \t\r\n]*)/g;
/** In double quotes a blank may be escaped, and an escaped line end is ignored. */
const ESCAPED_NEWLINES = String.raw`(?:\\(?:\r\n?|\n)[ \t]*)*`;
const ESCAPED_WORDS = new RegExp(
  String.raw`((?:${ESCAPED_NEWLINES}(?:[ \t\r\n]|\\[ntr \t]))*${ESCAPED_NEWLINES})((?:${ESCAPED_NEWLINES}(?:[^ \t\r\n\\]+|\\[^ntr \t\r\n]))*)`,
  "g",
);

function wordsIn(text: string, pattern = WORDS): { gap: string; word: string }[] {
  return [...text.matchAll(pattern)].flatMap(([all, gap = "", word = ""]) => (all ? [{ gap, word }] : []));
}

/** `source` is the YAML text of `before`. Unchanged words keep that text, and `encode` writes the others. */
function spliceWords(
  source: string,
  before: string,
  after: string,
  encode: (text: string) => string,
  pattern = WORDS,
): string {
  const [sourceWords, old, now] = [wordsIn(source, pattern), wordsIn(before), wordsIn(after)];
  if (sourceWords.length !== old.length) return encode(after);
  const oldIndexes = pairUp(
    old.map(({ word }) => word),
    now.map(({ word }) => word),
  );
  let unused = 0;
  const parts = now.map(({ gap, word }, i) => {
    const at = oldIndexes[i] ?? -1;
    // Where the first word of a line is removed, the next one takes over its fold.
    const sameGaps = sourceWords.slice(unused, at + 1).filter((_, n) => old[unused + n]?.gap === gap);
    const kept = sameGaps.findLast((each) => /[\r\n]/.test(each.gap)) ?? sameGaps.at(-1);
    const isInside = i > 0 && word !== "";
    const canKeep = kept && (isInside || !/[\r\n]/.test(kept.gap) || old[at]?.word === word);
    unused = Math.max(unused, at + 1);
    return (
      (canKeep ? kept.gap : encode(gap)) + (old[at]?.word === word ? sourceWords[at]?.word : encode(word))
    );
  });
  return parts.join("");
}

export function quoteOf(source: string): Quote | undefined {
  return source[0] === '"' || source[0] === "'" ? source[0] : undefined;
}

/** Edits a plain or quoted scalar. Returns undefined if it should be printed from scratch. */
export function spliceInline(
  source: string,
  before: string,
  after: string,
  style: YamlStyle,
  inFlow: boolean,
): string | undefined {
  const quote = quoteOf(source);
  const hasLines = after.includes("\n");
  if (hasLines && !before.includes("\n") && !inFlow && canBeBlock(after, style)) return undefined;
  if (!quote && !canBePlain(after.replaceAll("\n", " "), style, inFlow)) return undefined;
  // Most strings have no folds or unusual escapes, so printing them again loses nothing.
  const isOrdinary = source === printInline(before, style, inFlow, quote);
  if (!isOrdinary && (quote === '"' || !needsEscapes(after, style))) {
    const margin = /[\r\n]( +)[^\r\n]*$/.exec(source)?.[1];
    const encode = (text: string): string => {
      const encoded = quote ? escapeQuoted(text, quote, style) : text;
      return encoded.replace(/\n+/g, (ends) => style.newline.repeat(ends.length + 1) + (margin ?? ""));
    };
    const inner = quote ? source.slice(1, -1) : source;
    const words = spliceWords(inner, before, after, encode, quote === '"' ? ESCAPED_WORDS : WORDS);
    const result = quote ? quote + words + quote : words;
    if ((margin || !/[\r\n]/.test(result)) && parsesTo(`key: ${result}`, { key: after })) return result;
  }
  return quote && (quote === '"' || !hasLines) ? printInline(after, style, inFlow, quote) : undefined;
}

/** The source of one line of the value, and the empty lines above it. */
interface BlockLine {
  emptyLines: string[];
  source: string;
}

const isFoldable = (line: string | undefined): boolean => /^[^ \t]/.test(line ?? "");

/** The last item holds only the trailing empty lines. */
function blockLinesIn(body: string, indent: number, isFolded: boolean): BlockLine[] {
  const rows: BlockLine[] = [];
  let emptyLines: string[] = [];
  for (const source of splitLines(body)) {
    const line = source.replace(/(?<![\r\n])[\r\n]+$/, "").slice(indent);
    const last = rows.at(-1);
    if (line === "") emptyLines.push(source);
    else if (isFolded && last && !emptyLines[0] && isFoldable(line) && isFoldable(last.source.slice(indent)))
      last.source += source;
    else {
      rows.push({ emptyLines, source });
      emptyLines = [];
    }
  }
  return [...rows, { emptyLines, source: "" }];
}

/** Edits a block scalar whose key or dash is at `column`. Returns undefined if it cannot hold `after`. */
export function spliceBlock(
  source: string,
  before: string,
  after: string,
  { column, indent }: { column: number; indent: number },
  style: YamlStyle,
): Printed | undefined {
  const { lines, chomping } = blockLines(after);
  const old = before.split("\n").filter(Boolean);
  const now = lines.filter(Boolean);
  const endsAsBefore = /[^ \t\n]/.test(after) && now.at(-1) === old.at(-1) && !needsEscapes(after, style);
  if (column < 0 || !(endsAsBefore || canBeBlock(after, style))) return undefined;

  const [header = "", blockStyle = "|"] = /^(.)[-+\d]*/.exec(source) ?? [];
  const hasIndentIndicator = /\d/.test(header);
  const depth = old.length > 0 || hasIndentIndicator ? indent - column : style.step;
  const addsIndentIndicator =
    /^\n* /.test(after) || (needsIndentIndicator(after) && !needsIndentIndicator(before));
  if (addsIndentIndicator && depth > 9) return undefined;
  const keepsEmptyLines = chomping === "+" || (chomping === "" && header.includes("+"));
  const wanted = `${hasIndentIndicator || addsIndentIndicator ? depth : ""}${keepsEmptyLines ? "+" : chomping}`;
  const head = header.slice(1) === [...wanted].reverse().join("") ? header : blockStyle + wanted;

  const margin = spaces(column + depth);
  const rows =
    old.length > 0 ? blockLinesIn(source.slice(lineEnd(source, 0)), indent, blockStyle === ">") : [];
  const oldIndexes = pairUp(old, now);
  const emptyLines = (count: number, row: BlockLine | undefined): string =>
    Array.from({ length: count }, (_, i) => row?.emptyLines[i] ?? style.newline).join("");
  const sourceFor = (line: string, at: number): string => {
    const [row, was] = [rows[at], old[at]];
    if (!row || was === undefined) return margin + line + style.newline;
    if (was === line) return row.source;
    const inner = row.source.slice(indent).replace(/(?<![\r\n])[\r\n]+$/, "");
    const canFold = inner !== was && isFoldable(line) && !/[ \t]$/.test(line);
    const encoded = canFold ? spliceWords(inner, was, line, (text) => text) : line;
    return margin + encoded + row.source.slice(indent + inner.length);
  };

  let [text, index, count] = ["", 0, 0];
  for (const line of lines) {
    if (line === "") count += 1;
    else {
      // A folded block needs an empty line for a line end, except around an indented line.
      if (blockStyle === ">" && isFoldable(line) && isFoldable(now[index - 1])) count += 1;
      const at = oldIndexes[index++] ?? -1;
      text += emptyLines(count, rows[at]) + sourceFor(line, at);
      count = 0;
    }
  }
  return {
    head,
    below: {
      text: text + emptyLines(count, rows.at(-1)),
      trailingScalar: { indent: margin.length, keepsEmptyLines },
    },
  };
}
