// Splits a command as a POSIX shell would, without running or expanding anything.
import { syntaxError } from "../../base/errors";
import { positionAt } from "../../base/text";

const ANSI_ESCAPES: Record<string, string> = {
  a: "\x07",
  b: "\b",
  e: "\x1b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
  "\\": "\\",
  "'": "'",
  '"': '"',
  "?": "?",
};

function decodeAnsi(text: string): string {
  return text.replace(
    /((?:\\x[\da-f]{1,2}|\\[0-7]{1,3})+)|\\u([\da-f]{1,4})|\\(.)/gis,
    (whole, bytes?: string, unit?: string, char?: string) => {
      if (unit) return String.fromCharCode(Number.parseInt(unit, 16));
      if (!bytes) return ANSI_ESCAPES[char ?? ""] ?? whole;
      const codes = Buffer.from(
        bytes
          .split("\\")
          .slice(1)
          .map((code) => (/^x/i.test(code) ? Number.parseInt(code.slice(1), 16) : Number.parseInt(code, 8))),
      );
      // In Bash these are UTF-8 bytes, but Firefox writes Latin-1 characters this way.
      return codes.toString(codes.toString().includes("\ufffd") ? "latin1" : "utf8");
    },
  );
}

/** `$NAME` becomes `{{NAME}}`, so that nothing is read from the environment. */
function asVariables(text: string): string {
  return text.replace(
    /\\([\\"$`\n])|\$(?:\{([A-Za-z_]\w*)\}|([A-Za-z_]\w*))/g,
    (_whole, escaped?: string, braced?: string, bare?: string) =>
      escaped === undefined ? `{{${braced ?? bare}}}` : escaped.replace("\n", ""),
  );
}

export interface Command {
  words: string[];
  /** Whatever follows a pipe, a redirection or the command's end. */
  rest: string;
}

/** A final semicolon does not count as more text. */
export function restOfCommand(text: string): string {
  return text.replace(/^;\s*$/, "").trim();
}

export function closingQuoteError(text: string, from: number, quote: string): Error {
  return syntaxError(
    positionAt(text, from).line,
    `the quote ${quote} is never closed. Copy the whole command.`,
  );
}

function closingQuote(text: string, from: number, quote: string, escapes: boolean): number {
  for (let at = from; at < text.length; at++) {
    if (text[at] === quote) return at;
    if (escapes && text[at] === "\\") at += 1;
  }
  throw closingQuoteError(text, from, quote);
}

/** Takes the here-document off a command that reads standard input. */
export function withoutHeredoc(command: string): { text: string; input?: string } {
  const opening = command.includes("@-") ? /<<-? *(['"]?)(\w+)\1(.*)\r?\n/.exec(command) : null;
  if (!opening) return { text: command };
  const [whole, quote, marker, flags] = opening;
  const lines = command.slice(opening.index + whole.length).split(/\r?\n/);
  const end = lines.findIndex((line) => line.trim() === marker);
  const input = (end === -1 ? lines : lines.slice(0, end)).join("\n");
  return {
    text: command.slice(0, opening.index) + flags,
    input: quote ? input : input.replace(/(?:[^\\]|\\[^"])+/g, asVariables),
  };
}

/** The words of the first command. */
export function splitCommand(command: string): Command {
  const text = command.replaceAll("\r\n", "\n");
  const words: string[] = [];
  let word: string | undefined;
  const endWord = (): void => {
    if (word !== undefined) words.push(word);
    word = undefined;
  };
  const plain = /(?:[^\s'"\\|;$]|\$(?!'))+/y;

  for (let at = 0; at < text.length; ) {
    const char = text.charAt(at);
    const isAnsi = text.startsWith("$'", at);
    if (char === "\\") {
      // Pasted commands often have blanks after the backslash, or lost the line break altogether.
      const continuation =
        /^\\[ \t]*\n/.exec(text.slice(at, at + 80))?.[0] ??
        (word === undefined && text[at + 1] === " " ? "\\" : "");
      if (!continuation) word = (word ?? "") + text.charAt(at + 1);
      at += continuation.length || 2;
    } else if (/\s/.test(char)) {
      endWord();
      at += 1;
    } else if (char === "'" || char === '"' || isAnsi) {
      const start = at + (isAnsi ? 2 : 1);
      const end = closingQuote(text, start, text.charAt(start - 1), char !== "'");
      const inner = text.slice(start, end);
      word = (word ?? "") + (isAnsi ? decodeAnsi(inner) : char === '"' ? asVariables(inner) : inner);
      at = end + 1;
    } else if (char === "#" && word === undefined) at = `${text}\n`.indexOf("\n", at);
    else if (
      /[|;]/.test(char) ||
      (word === undefined && /^(&|\d?>|<(?![\w-]+>))/.test(text.slice(at, at + 80)))
    ) {
      endWord();
      return { words, rest: restOfCommand(text.slice(at)) };
    } else {
      plain.lastIndex = at;
      const [run = char] = plain.exec(text) ?? [];
      word = (word ?? "") + asVariables(run);
      at += run.length;
    }
  }
  endWord();
  return { words, rest: "" };
}
