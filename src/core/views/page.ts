import { byteColumn } from "../assist/contract/columns";
import { oneLine } from "../base/text";

/** How a piece of a page is coloured. */
export type Tone = "key" | "title" | "dim" | "good" | "warn" | "bad";

interface Mark {
  line: number;
  from: number;
  to: number;
  tone: Tone;
  /** Virtual text beside the line. */
  note?: string;
}

/** Read-only text for a buffer. Columns are in bytes. */
export interface Page {
  lines: string[];
  marks: Mark[];
  filetype: string;
  /** Notices to show above the text. */
  banner: { text: string; tone: Tone }[];
}

export type Piece = string | readonly [text: string, tone: Tone];

export class PageBuilder {
  readonly page: Page = { lines: [], marks: [], filetype: "", banner: [] };

  /** Adds one line. Line breaks become spaces, so that text from a server cannot forge another line. */
  line(pieces: Piece[] = [], note?: string): this {
    const { lines, marks } = this.page;
    let text = "";
    for (const piece of pieces) {
      const from = byteColumn(text, text.length);
      text += (typeof piece === "string" ? piece : piece[0]).replace(/[\r\n]+/g, " ");
      if (typeof piece !== "string")
        marks.push({ line: lines.length, from, to: byteColumn(text, text.length), tone: piece[1] });
    }
    if (note) marks.push({ line: lines.length, from: 0, to: 0, tone: "dim", note });
    lines.push(text);
    return this;
  }

  text(text: string, indent = ""): this {
    for (const line of text.split(/\r?\n/)) this.page.lines.push(indent + line);
    return this;
  }
}

export function bannerLines(texts: readonly string[], tone: Tone): Page["banner"] {
  return texts.map((text) => ({ text: oneLine(text), tone }));
}

export function toneOfStatus(status: number): Tone {
  return status >= 400 ? "bad" : status >= 300 ? "warn" : "good";
}

/** The lines and marks of several pages, one below the other. */
export function joinPages(pages: readonly Page[]): Page {
  const { page } = new PageBuilder();
  for (const { lines, marks } of pages) {
    for (const mark of marks) page.marks.push({ ...mark, line: mark.line + page.lines.length });
    for (const line of lines) page.lines.push(line);
  }
  return page;
}
