// Helpers for lines of YAML text.

/** A block scalar at the end of some lines. Following text would join it, if indented as far. */
export interface TrailingScalar {
  indent: number;
  /** Whether it keeps trailing empty lines (`|+`). */
  keepsEmptyLines: boolean;
}

/** Whole lines of YAML, or the rest of one and those below it. */
export interface Lines {
  text: string;
  trailingScalar?: TrailingScalar;
}

export const spaces = (count: number): string => " ".repeat(Math.max(count, 0));

/** Each line keeps its line end. */
export function splitLines(text: string): string[] {
  return text.match(/[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g) ?? [];
}

/** Joins lines, so that no comment or blank line becomes a part of a block scalar above it. */
export function joinLines(parts: readonly (Lines | string)[]): Lines {
  let text = "";
  let open: TrailingScalar | undefined;
  for (const part of parts) {
    const next = typeof part === "string" ? { text: part } : part;
    let rest = next.text;
    while (open && rest) {
      const [line = "", blanks = "", end] = /^([ \t]*)(\r\n?|\n)?/.exec(rest) ?? [];
      const isSafe = !blanks.includes("\t") && blanks.length < open.indent + (end ? 1 : 0);
      if (!end) text += isSafe ? blanks : spaces(open.indent - 2);
      else if (!open.keepsEmptyLines) text += isSafe ? line : end;
      rest = rest.slice(line.length);
      if (!end) open = undefined;
    }
    text += rest;
    if (rest) open = next.trailingScalar;
  }
  return { text, trailingScalar: open };
}

/** Replaces the first member's indentation with `prefix`, such as `  - `. */
export function prefixFirstMember(prefix: string, { text, trailingScalar }: Lines): Lines {
  const at = text.search(/^ *[^ \t\r\n#]/m);
  return { text: text.slice(0, at) + prefix + text.slice(at + prefix.length), trailingScalar };
}

export function lineStart(text: string, offset: number): number {
  let at = offset;
  while (at > 0 && text[at - 1] !== "\n" && text[at - 1] !== "\r") at -= 1;
  return at;
}

const REST_OF_LINE = /[^\r\n]*(?:\r\n?|\n)?/y;

/** Where the next line starts. */
export function lineEnd(text: string, offset: number): number {
  REST_OF_LINE.lastIndex = offset;
  return offset + (REST_OF_LINE.exec(text)?.[0].length ?? 0);
}
