// Chooses a scalar style (plain, quoted or block) for a string, and escapes it.

export type Quote = '"' | "'";

/** How a file is written. New text follows it. */
export interface YamlStyle {
  newline: string;
  /** How far a map is indented below its key. */
  step: number;
  /** How far a list's dashes are indented below its key. */
  listStep: number;
  quote: Quote;
  /** Whether the file's encoding has all these characters. Others are escaped. */
  canEncode(text: string): boolean;
}

export const POSTMAN_STYLE: YamlStyle = {
  newline: "\n",
  step: 2,
  listStep: 2,
  quote: '"',
  canEncode: () => true,
};

/** Characters that YAML forbids, or that some version treats as a line end, except for tab and LF. */
const NEEDS_ESCAPE =
  /[^\t\n\x20-\x7e\xa0-\u2027\u202a-\ud7ff\ue000-\ufefe\uff00-\ufffd\u{10000}-\u{10ffff}]/u;

/** Plain scalars that YAML 1.1 or 1.2 would not parse as strings. */
const OTHER_TYPES = [
  /^(?:~|null|true|false|y|n|yes|no|on|off|<<|=|[-+]?\.(?:inf|nan))$/i,
  /^[-+]?(?:0b[01_]+|0o[0-7_]+|0x[\da-fA-F_]+)$/,
  /^[-+]?(?=[\d.eE])(?:\d[\d_]*(?::[0-5]?\d)*)?(?:\.[\d_]*)?(?:[eE][-+]?\d+)?$/,
  /^\d{4}-\d\d?-\d\d?(?:(?:[tT]| +)\d\d?:\d\d?:\d\d?(?:\.\d*)?(?: *(?:Z|[-+]\d\d?(?::\d\d)?))?)?$/,
];
const NOT_PLAIN = /^$|^[\s,[\]{}#&*!|>'"%@`]|^[-?:](?: |$)|^---|^\.\.\.|: | #|[\t\n]|[\s:]$/;
const NOT_PLAIN_IN_FLOW = /[,[\]{}]|^[?:]/;

export function needsEscapes(text: string, style: YamlStyle): boolean {
  return NEEDS_ESCAPE.test(text) || !style.canEncode(text);
}

export function canBePlain(text: string, style: YamlStyle, inFlow: boolean): boolean {
  if (NOT_PLAIN.test(text) || (inFlow && NOT_PLAIN_IN_FLOW.test(text))) return false;
  return !needsEscapes(text, style) && !OTHER_TYPES.some((type) => type.test(text));
}

/** Parsers disagree on a block scalar that is blank, or whose last line is blank. */
export function canBeBlock(text: string, style: YamlStyle): boolean {
  let end = text.length;
  while (text[end - 1] === "\n") end -= 1;
  const lastLine = text.slice(text.lastIndexOf("\n", end - 1) + 1, end);
  return /[^ \t]/.test(lastLine) && !needsEscapes(text, style);
}

const SHORT_ESCAPES: Record<string, string> = {
  '"': '\\"',
  "\\": "\\\\",
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
};

/** Returns the text between the quotes. */
export function escapeQuoted(text: string, quote: Quote, style: YamlStyle): string {
  if (quote === "'") return text.replaceAll("'", "''");
  const isEncodable = style.canEncode(text);
  return text.replace(/["\\]|[^ -~]/gu, (character) => {
    const short = SHORT_ESCAPES[character];
    if (short) return short;
    if (!NEEDS_ESCAPE.test(character) && (isEncodable || style.canEncode(character))) return character;
    const hex = (character.codePointAt(0) ?? 0).toString(16);
    return hex.length > 4 ? `\\U${hex.padStart(8, "0")}` : `\\u${hex.padStart(4, "0")}`;
  });
}

/** Prints a string on one line, with the `preferred` quotes if they can hold it. */
export function printInline(text: string, style: YamlStyle, inFlow: boolean, preferred?: Quote): string {
  if (!preferred && canBePlain(text, style, inFlow)) return text;
  const [hasDouble, hasSingle] = [text.includes('"'), text.includes("'")];
  const simplest = hasDouble === hasSingle ? style.quote : hasDouble ? "'" : '"';
  const quote = text.includes("\n") || needsEscapes(text, style) ? '"' : (preferred ?? simplest);
  return quote + escapeQuoted(text, quote, style) + quote;
}

type Chomping = "-" | "" | "+";

/** Splits a string into the lines of a block scalar, and its chomping indicator. */
export function blockLines(text: string): { lines: string[]; chomping: Chomping } {
  const lines = text.split("\n");
  if (lines.at(-1) !== "") return { lines, chomping: "-" };
  lines.pop();
  return { lines, chomping: lines.at(-1) === "" ? "+" : "" };
}

/** Whether a parser would mistake the string's leading blanks for indentation. */
export function needsIndentIndicator(text: string): boolean {
  return /^\n*[ \t]/.test(text);
}
