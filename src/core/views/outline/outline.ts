// Maps the positions of a JSON or XML page to its values, and finds its folds.

import { charColumn } from "../../assist/contract/columns";
import { lazy } from "../../base/lazy";
import { type Folds, foldsOf, NO_FOLDS } from "./folds";
import { jsonValueOf, outlineJson, type StepsInResponse, summarizeJson } from "./json";
import { type Ancestor, ancestorsAt, type OutlineNode, type PageValue } from "./node";

export interface PageOutline {
  /** The line is counted from 0, and the column in bytes. */
  valueAt(line: number, column: number, withValue: boolean): Promise<PageValue | undefined>;
  folds?(): Folds;
}

/** A page's text, and the lines that show it. One line of the text may be split over several. */
interface OutlinedText {
  textLines: readonly string[];
  shownLines: readonly string[];
}

function layOut({ textLines, shownLines }: OutlinedText) {
  const text = textLines.join("\n");
  let offset = 0;
  const lineStarts = shownLines.map(({ length }) => {
    const start = offset;
    offset += length + (text[start + length] === "\n" ? 1 : 0);
    return start;
  });
  /** Indentation and a final comma count as part of the line's value. */
  const offsetOf = (line: number, column: number): number => {
    const shown = shownLines[line] ?? "";
    const first = shown.length - shown.trimStart().length;
    const last = shown.trimEnd().replace(/,$/, "").length - 1;
    const start = lineStarts[line] ?? text.length;
    return start + Math.max(Math.min(charColumn(shown, column), last), first, shown[0] === "\x1e" ? 1 : 0);
  };
  return { text, lineStarts, offsetOf };
}

interface Syntax {
  parse(text: string): OutlineNode[];
  valueAt(
    text: string,
    ancestors: Ancestor[],
    withValue: boolean,
    offset: number,
  ): Promise<PageValue | undefined>;
  summarize(text: string, node: OutlineNode): string | undefined;
}

/** The text is parsed on first use. */
function outlineOf(source: OutlinedText, { parse, valueAt, summarize }: Syntax): PageOutline {
  const parsed = lazy(() => {
    const layout = layOut(source);
    return { ...layout, roots: parse(layout.text) };
  });
  return {
    valueAt(line, column, withValue) {
      const { text, roots, offsetOf } = parsed();
      const offset = offsetOf(line, column);
      return valueAt(text, ancestorsAt(roots, offset), withValue, offset);
    },
    folds() {
      if (source.textLines.length === 1) return NO_FOLDS;
      const { text, roots, lineStarts } = parsed();
      return foldsOf(roots, lineStarts, (node) => summarize(text, node));
    },
  };
}

export function jsonOutline(source: OutlinedText, toResponseSteps: StepsInResponse): PageOutline {
  return outlineOf(source, {
    parse: outlineJson,
    valueAt: (text, ancestors, withValue) => jsonValueOf(text, ancestors, toResponseSteps, withValue),
    summarize: summarizeJson,
  });
}

export async function xmlOutline(source: OutlinedText): Promise<PageOutline> {
  const { outlineXml, summarizeXml, xmlValueOf } = await import("./xml");
  return outlineOf(source, { parse: outlineXml, valueAt: xmlValueOf, summarize: summarizeXml });
}
