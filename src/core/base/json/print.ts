import { ExactNumber, isObject, type Json, type JsonObject } from "./value";

export interface JsonStyle {
  /** Empty for a file on one line. */
  indent: string;
  newline: string;
  colon: string;
}

const PLAIN_STYLE: JsonStyle = { indent: "  ", newline: "\n", colon: ": " };
const COMPACT_STYLE: JsonStyle = { indent: "", newline: "", colon: ":" };

export function detectStyle(text: string): JsonStyle {
  const head = text.slice(0, 4096);
  const colon = /"(?:[^"\\]|\\.)*"([ \t]*:[ \t]*)/.exec(head)?.[1] ?? ": ";
  const firstBreak = /[{[,][ \t]*(\r?\n|\r)(?:[ \t]*\r?\n)*([ \t]*)["{[]/.exec(head);
  return { indent: firstBreak?.[2] ?? "", newline: firstBreak?.[1] ?? "", colon };
}

const sources = new WeakMap<object, string>();

/** Returns an object that `printJson` prints as `source`, so that a moved value keeps its formatting. */
export function verbatim(source: string): JsonObject {
  const value: JsonObject = JSON.parse(source);
  sources.set(value, source);
  return value;
}

/** `margin` is the indentation of the line on which the value starts. */
export function printJson(value: Json, style: JsonStyle = PLAIN_STYLE, margin = ""): string {
  if (value instanceof ExactNumber) return value.source;
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  const source = sources.get(value);
  if (source !== undefined) return source.replaceAll("\n", `\n${margin}`);

  const inner = margin + style.indent;
  const members = isObject(value)
    ? Object.entries(value).flatMap(([key, item]) =>
        item === undefined ? [] : [JSON.stringify(key) + style.colon + printJson(item, style, inner)],
      )
    : value.map((item) => printJson(item, style, inner));
  const [open, close] = Array.isArray(value) ? "[]" : "{}";
  if (members.length === 0 || !style.newline) return `${open}${members.join(inlineComma(style))}${close}`;
  const lead = style.newline + inner;
  return `${open}${lead}${members.join(`,${lead}`)}${style.newline}${margin}${close}`;
}

export function inlineComma(style: JsonStyle): string {
  return style.colon.endsWith(" ") ? ", " : ",";
}

export function compactJson(value: Json): string {
  return printJson(value, COMPACT_STYLE);
}

/** Returns a string unchanged, and anything else as JSON on one line, in which numbers keep their digits. */
export function plainText(value: Json): string {
  return typeof value === "string" ? value : compactJson(value);
}
