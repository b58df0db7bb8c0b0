import { asText, entriesOf, isObject, type Json } from "../json/value";
import { joinLines, type Lines, prefixFirstMember, spaces } from "./lines";
import {
  blockLines,
  canBeBlock,
  needsIndentIndicator,
  POSTMAN_STYLE,
  printInline,
  type YamlStyle,
} from "./scalars";

/** A longer key needs the explicit `?` form. */
const MAX_KEY_LENGTH = 1000;

/** A value's position: after the key or dash at `column`, which is -1 for the root. */
export interface YamlPosition {
  column: number;
  isItem: boolean;
}

/** A value's text: the part on the line of its key or dash, and the lines below. */
export interface Printed {
  head: string;
  below?: Lines;
}

/** A member of a map, or without a key an item of a list. */
export type YamlEntry = readonly [key: string | undefined, value: Json];

export function yamlEntriesOf(value: Json): YamlEntry[] {
  if (Array.isArray(value)) return value.map((item) => [undefined, item]);
  return isObject(value) ? entriesOf(value) : [];
}

export function isLongKey(key: string): boolean {
  return key.length > MAX_KEY_LENGTH;
}

export function printFlowMember([key, value]: YamlEntry, style: YamlStyle): string {
  if (key === undefined) return printFlow(value, style);
  const name = printInline(key, style, true);
  return `${isLongKey(name) ? "? " : ""}${name}: ${printFlow(value, style)}`;
}

export function printFlow(value: Json, style: YamlStyle): string {
  if (typeof value === "string") return printInline(value, style, true);
  const members = yamlEntriesOf(value).map((entry) => printFlowMember(entry, style));
  if (Array.isArray(value)) return `[${members.join(", ")}]`;
  if (isObject(value)) return members.length > 0 ? `{ ${members.join(", ")} }` : "{}";
  return asText(value) || "null";
}

function printText(text: string, { column }: YamlPosition, style: YamlStyle): Printed {
  if (column < 0 || !text.includes("\n") || !canBeBlock(text, style))
    return { head: printInline(text, style, false) };
  const { lines, chomping } = blockLines(text);
  const indent = column + style.step;
  return {
    head: `|${needsIndentIndicator(text) ? style.step : ""}${chomping}`,
    below: {
      text: lines.map((line) => (line && spaces(indent) + line) + style.newline).join(""),
      trailingScalar: { indent, keepsEmptyLines: chomping === "+" },
    },
  };
}

/** The column for the members of a collection at `place`. */
export function columnBelow({ column, isItem }: YamlPosition, value: Json, style: YamlStyle): number {
  if (column < 0) return 0;
  return column + (isItem ? 2 : Array.isArray(value) ? style.listStep : style.step);
}

export function printValue(value: Json, place: YamlPosition, style: YamlStyle): Printed {
  if (typeof value === "string") return printText(value, place, style);
  const members = yamlEntriesOf(value);
  if (members.length === 0) return { head: printFlow(value, style) };
  const column = columnBelow(place, value, style);
  return { head: "", below: joinLines(members.map((entry) => printMember(entry, column, style))) };
}

export function printMember([key, value]: YamlEntry, column: number, style: YamlStyle): Lines {
  const margin = spaces(column);
  const { head, below } = printValue(value, { column, isItem: key === undefined }, style);
  if (key === undefined && !head && below) return prefixFirstMember(`${margin}- `, below);
  const name = printInline(key ?? "", style, false);
  const label =
    key === undefined ? "-" : isLongKey(name) ? `? ${name}${style.newline}${margin}:` : `${name}:`;
  return joinLines([margin + label + (head && ` ${head}`) + style.newline, below ?? ""]);
}

/**
 * Prints a file as Postman does: indented lists, no folding, `|-` for multi-line strings, and quotes only
 * where needed. Postman's environments and globals use `quote: "'"`.
 */
export function printYaml(value: Json, choices: Partial<YamlStyle> = {}): string {
  const style = { ...POSTMAN_STYLE, ...choices };
  const { head, below } = printValue(value, { column: -1, isItem: false }, style);
  return below?.text ?? head + style.newline;
}
