import { skipSpace, stringEnd } from "../../base/json/scan";
import { unescapeLetters } from "../../base/unicode-escapes";

const MAX_DEPTH = 200;
const MARGINS = Array.from({ length: MAX_DEPTH + 1 }, (_, depth) => "  ".repeat(depth));
const SCALAR = /[^\s,:[\]{}"]+|\s/y;

export function linesOfText(text: string): string[] {
  return text.replace(/\r?\n$/, "").split(/\r?\n/);
}

/**
 * Indents JSON, and shows escaped letters as letters. It accepts truncated text, and is several times faster
 * than a general formatter. Text that nests too deeply, or has a line break in a string, keeps its own lines.
 */
export function prettyJsonLines(json: string): string[] {
  const text = unescapeLetters(json);
  const lines: string[] = [];
  let line = "";
  let depth = 0;
  const breakLine = (): void => {
    lines.push(line);
    line = MARGINS[depth] ?? "";
  };
  for (let at = skipSpace(text, 0); at < text.length; ) {
    const char = text.charAt(at);
    let end = at + 1;
    if (char === "{" || char === "[") {
      const next = skipSpace(text, end);
      line += char;
      if (text[next] === "}" || text[next] === "]") {
        line += text[next];
        end = next + 1;
      } else if (++depth > MAX_DEPTH) return linesOfText(json);
      else breakLine();
    } else if (char === "}" || char === "]") {
      depth -= 1;
      breakLine();
      line += char;
    } else if (char === ",") {
      line += char;
      breakLine();
    } else if (char === ":") line += ": ";
    else {
      SCALAR.lastIndex = at;
      end = char === '"' ? stringEnd(text, at) : SCALAR.test(text) ? SCALAR.lastIndex : end;
      const token = text.slice(at, end);
      if (token.includes("\n")) return linesOfText(json);
      line += token;
    }
    at = skipSpace(text, end);
  }
  lines.push(line);
  return lines;
}
