// Splits a `.proto` file into tokens, each with its line and the comments around it.

import { PerseusError } from "../../base/errors";
import { quoted } from "../../base/schema/mismatch";

const TOKEN =
  /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|"(?:[^"\\\n]|\\.)*"?|'(?:[^'\\\n]|\\.)*'?|\.?\d(?:[eE][+-]|[\w.])*|\w+|\S|\n/g;
const STRING = /^(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')$/;
const ESCAPE = /\\(?:([0-7]{1,3})|[xX]([\da-fA-F]{1,2})|(.))/g;
const UNICODE_ESCAPE = /\\(?:u([\da-fA-F]{4})|U(00(?:0[\da-fA-F]|10)[\da-fA-F]{4})|.)/g;
const CONTROLS: Record<string, string> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

export interface ProtoToken {
  text: string;
  /** Zero-based. */
  line: number;
  /** The comments directly above the token, and the one that follows it on its line. */
  leadingComment?: string;
  trailingComment?: string;
}

export function errorAt(source: string, line: number, message: string): PerseusError {
  return new PerseusError("format", `${source}:${line + 1}: ${message}`);
}

function commentText(token: string): string {
  return token.startsWith("//")
    ? token.replace(/^\/+ ?/, "").trimEnd()
    : token
        .replace(/^\/\*+|(?<!\*)\*+\/$/g, "")
        .replace(/^[ \t]*\*? ?/gm, "")
        .trim();
}

function tokenize(text: string): ProtoToken[] {
  const tokens: ProtoToken[] = [];
  let comments: string[] = [];
  let [line, commentLine] = [0, -1];
  for (const [match] of text.matchAll(TOKEN)) {
    const last = tokens.at(-1);
    if (line - commentLine > 1) comments = [];
    if (match === "\n") line++;
    else if (/^\/[/*]/.test(match)) {
      const end = line + match.split("\n").length - 1;
      if (last?.line === line) last.trailingComment ??= commentText(match);
      else {
        comments.push(commentText(match));
        commentLine = end;
      }
      line = end;
    } else {
      tokens.push({ text: match, line, leadingComment: comments.join("\n").trim() || undefined });
      comments = [];
    }
  }
  return tokens;
}

/** Octal and hexadecimal escapes stand for bytes of UTF-8. */
function stringValue(literal: string): string {
  const text = literal.slice(1, -1).replace(UNICODE_ESCAPE, (typed, short, long) => {
    const code = Number.parseInt(short ?? long, 16);
    if (Number.isNaN(code)) return typed;
    return code === 0x5c ? "\\\\" : String.fromCodePoint(code);
  });
  const bytes = Buffer.from(text)
    .toString("latin1")
    .replace(ESCAPE, (_, octal, hex, char) =>
      char ? (CONTROLS[char] ?? char) : String.fromCharCode(Number.parseInt(octal ?? hex, octal ? 8 : 16)),
    );
  return Buffer.from(bytes, "latin1").toString();
}

/** Each method that reads something throws an error with the file and the line if it is not there. */
export class TokenReader {
  readonly #tokens: ProtoToken[];
  #at = 0;

  constructor(
    private readonly source: string,
    text: string,
  ) {
    this.#tokens = tokenize(text);
  }

  get isAtEnd(): boolean {
    return this.#at >= this.#tokens.length;
  }

  /** The token that was read last. */
  get previous(): ProtoToken | undefined {
    return this.#tokens[this.#at - 1];
  }

  /** Past the end, this is an empty token on the last line. */
  peek(ahead = 0): ProtoToken {
    return this.#tokens[this.#at + ahead] ?? { text: "", line: this.#tokens.at(-1)?.line ?? 0 };
  }

  error(cause: string, { line } = this.peek()): PerseusError {
    return errorAt(this.source, line, `${cause}. Fix that line first.`);
  }

  unexpected(expected: string): PerseusError {
    return this.error(
      this.isAtEnd ? "the file ends too soon" : `expected ${expected}, but found ${quoted(this.peek().text)}`,
    );
  }

  /** Reads the next token if it is `text`. */
  accept(text: string): boolean {
    const isNext = this.peek().text === text;
    if (isNext) this.#at++;
    return isNext;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(`"${text}"`);
  }

  match(pattern: RegExp, expected: string): string {
    const { text } = this.peek();
    if (!pattern.test(text)) throw this.unexpected(expected);
    this.#at++;
    return text;
  }

  name(): string {
    return this.match(/^[A-Za-z_]\w*$/, "a name");
  }

  /** Such as `Item` or `.shop.Item`. */
  dottedName(): string {
    let name = (this.accept(".") ? "." : "") + this.name();
    while (this.accept(".")) name += `.${this.name()}`;
    return name;
  }

  integer(): number {
    const isNegative = this.accept("-");
    const digits = this.match(/^(?:0[xX][\da-fA-F]+|0[0-7]*|[1-9]\d*)$/, "a number");
    const value = Number(digits.replace(/^0(?=\d)/, "0o"));
    return isNegative ? 0 - value : value;
  }

  get isAtString(): boolean {
    return STRING.test(this.peek().text);
  }

  /** Adjacent strings are one. */
  string(): string {
    let value = "";
    do value += stringValue(this.match(STRING, "a string"));
    while (this.isAtString);
    return value;
  }

  /** Skips to the bracket that closes the one that was just read. */
  skipBrackets(open: string, close: string): void {
    for (let depth = 1; depth > 0; ) {
      const text = this.match(/./, `"${close}"`);
      depth += Number(text === open) - Number(text === close);
    }
  }
}
