// The tokens of JSON as users write it: with comments, variables and mistakes.

import { createScanner, type JSONScanner } from "jsonc-parser";
import { innermostVariablePattern, outermostVariablePattern } from "../variable-syntax";

const DYNAMIC_VARIABLE = new RegExp(String.raw`(?=\{\{\$\w)${innermostVariablePattern("\n")}`, "g");
const WORD = new RegExp(String.raw`(?:[^\s\p{Cc}"{}[\]:,/]+|${outermostVariablePattern('\n"')})+`, "uy");
const SPACE = /\s/;

export interface JsonToken {
  /** A word is a number, a literal or any other bare text, with the variables in it. */
  type: "string" | "word" | "comment" | "invalid" | "{" | "}" | "[" | "]" | ":" | ",";
  from: number;
  to: number;
  /** A string's content, or else the token as it is written. */
  text: string;
}

export class JsonTokenizer {
  /** Has `_` for the quotes in `{{$datetime "YYYY"}}`, since they are not JSON. Offsets are kept. */
  readonly text: string;
  readonly #scanner: JSONScanner;

  constructor(typed: string) {
    this.text = typed.replace(DYNAMIC_VARIABLE, (variable) => variable.replace(/["\\]/g, "_"));
    this.#scanner = createScanner(this.text);
  }

  /** The first token from `offset` on. A string that is left open ends with its line. */
  next(offset: number): JsonToken | undefined {
    const { text } = this;
    let from = offset;
    while (text[from] === " " || text[from] === "\n" || SPACE.test(text.charAt(from))) from++;
    const first = text[from];
    if (first === undefined) return undefined;
    if (first === '"' || first === "/") {
      this.#scanner.setPosition(from);
      this.#scanner.scan();
      // The scanner steps past the end of a comment that is left open.
      const to = Math.min(this.#scanner.getPosition(), text.length);
      if (first === '"') return { type: "string", from, to, text: this.#scanner.getTokenValue() };
      return { type: to - from > 1 ? "comment" : "invalid", from, to, text: text.slice(from, to) };
    }
    const isPunctuation = "{}[]:,".includes(first);
    WORD.lastIndex = from;
    if ((!isPunctuation || first === "{") && WORD.test(text))
      return { type: "word", from, to: WORD.lastIndex, text: text.slice(from, WORD.lastIndex) };
    return {
      type: isPunctuation ? (first as JsonToken["type"]) : "invalid",
      from,
      to: from + 1,
      text: first,
    };
  }
}
