import { asText, entriesOf, isObject, type Json } from "../json/value";
import { joinLines, type Lines, spaces, startWith } from "./lines";
import { blockLines, canBeBlock, inlineText, needsIndicator, POSTMAN_STYLE, type Style } from "./scalars";

/** A longer key must be announced by `?`. */
const MAX_KEY_LENGTH = 1000;

/** Where a value stands: after the key or dash at `column`, or alone in the file at -1. */
export interface Place {
  column: number;
  isItem: boolean;
}

/** A value's text: what stands on the line of its key or dash, and the lines below that. */
export interface Printed {
  head: string;
  below?: Lines;
}

/** A member of a map, or without a key an item of a list. */
export type Entry = readonly [key: string | undefined, value: Json];

export function membersIn(value: Json): Entry[] {
  if (Array.isArray(value)) return value.map((item) => [undefined, item]);
  return isObject(value) ? entriesOf(value) : [];
}

export function isLongKey(spelling: string): boolean {
  return spelling.length > MAX_KEY_LENGTH;
}

export function printFlowMember([key, value]: Entry, style: Style): string {
  if (key === undefined) return printFlow(value, style);
  const name = inlineText(key, style, true);
  return `${isLongKey(name) ? "? " : ""}${name}: ${printFlow(value, style)}`;
}

export function printFlow(value: Json, style: Style): string {
  if (typeof value === "string") return inlineText(value, style, true);
  const members = membersIn(value).map((entry) => printFlowMember(entry, style));
  if (Array.isArray(value)) return `[${members.join(", ")}]`;
  if (isObject(value)) return members.length > 0 ? `{ ${members.join(", ")} }` : "{}";
  return asText(value) || "null";
}

function printText(text: string, { column }: Place, style: Style): Printed {
  if (column < 0 || !text.includes("\n") || !canBeBlock(text, style))
    return { head: inlineText(text, style, false) };
  const { lines, chomping } = blockLines(text);
  const indent = column + style.step;
  return {
    head: `|${needsIndicator(text) ? style.step : ""}${chomping}`,
    below: {
      text: lines.map((line) => (line && spaces(indent) + line) + style.newline).join(""),
      open: { indent, keeps: chomping === "+" },
    },
  };
}

/** The column for the members of a collection at `place`. */
export function columnBelow({ column, isItem }: Place, value: Json, style: Style): number {
  if (column < 0) return 0;
  return column + (isItem ? 2 : Array.isArray(value) ? style.listStep : style.step);
}

export function printValue(value: Json, place: Place, style: Style): Printed {
  if (typeof value === "string") return printText(value, place, style);
  const members = membersIn(value);
  if (members.length === 0) return { head: printFlow(value, style) };
  const column = columnBelow(place, value, style);
  return { head: "", below: joinLines(members.map((entry) => printMember(entry, column, style))) };
}

export function printMember([key, value]: Entry, column: number, style: Style): Lines {
  const margin = spaces(column);
  const { head, below } = printValue(value, { column, isItem: key === undefined }, style);
  if (key === undefined && !head && below) return startWith(`${margin}- `, below);
  const name = inlineText(key ?? "", style, false);
  const label =
    key === undefined ? "-" : isLongKey(name) ? `? ${name}${style.newline}${margin}:` : `${name}:`;
  return joinLines([margin + label + (head && ` ${head}`) + style.newline, below ?? ""]);
}

/**
 * A whole file as Postman writes it: lists indented, no line folded, `|-` for a text of several lines,
 * and quotes only where they are needed. Its environments and globals have `quote: "'"`.
 */
export function printYaml(value: Json, choices: Partial<Style> = {}): string {
  const style = { ...POSTMAN_STYLE, ...choices };
  const { head, below } = printValue(value, { column: -1, isItem: false }, style);
  return below?.text ?? head + style.newline;
}
