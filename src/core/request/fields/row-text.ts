// Parses and prints one row. Both directions are here because they must agree.

import { posix } from "node:path";
import { cleanPastedPath } from "../../base/files/upload-path";
import { ONLY_VARIABLES, outermostVariablePattern } from "../../base/variable-syntax";
import { LineError, quoteIfNeeded, readQuoted, skipBlanks } from "./quoting";
import type { Part, QueryRow, Row } from "./rows";

export interface Range {
  from: number;
  to: number;
}

/** A header has `:`, the others `=`. A query key may lack a value, and a form field's if it is a variable. */
export type RowSyntax = "header" | "pair" | "field" | "query" | "part";

export interface ReadRow extends Pick<Part, "key" | "file" | "contentType" | "filename"> {
  value: string | null;
  keyRange: Range;
  valueRange: Range;
}

/** A leading colon allows the pseudo-headers that browsers show. */
const HEADER_NAME = new RegExp(`^:?(?:${/[!#$%&'*+.^_`|~\w-]/.source}|${outermostVariablePattern()})+`);
const ATTRIBUTE = /;(type|filename)=/;

/** Reads a quoted or literal value that runs to `stop` or to the end of the line. */
export function readValue(
  line: string,
  from: number,
  stop?: RegExp,
): { text: string; quoted: boolean; end: number } {
  const start = skipBlanks(line, from);
  const quoted = readQuoted(line, start);
  const restStart = quoted?.end ?? start;
  const stopsAt = stop ? line.slice(restStart).search(stop) : -1;
  const end = stopsAt === -1 ? line.length : restStart + stopsAt;
  const rest = line.slice(restStart, end).trim();
  if (quoted && rest)
    throw new LineError('Nothing may follow a $"…" string. Move it inside the quotes.', restStart);
  return { text: quoted?.text ?? rest, quoted: quoted !== undefined, end };
}

export function readPath(line: string, from: number, stop?: RegExp): { text: string; end: number } {
  const { text, quoted, end } = readValue(line, from, stop);
  return { text: quoted ? text : cleanPastedPath(text), end };
}

function readPart(line: string, start: number): Pick<ReadRow, "value" | "file" | "contentType" | "filename"> {
  const file = line[start] === "@";
  const value = file ? readPath(line, start + 1, ATTRIBUTE) : readValue(line, start, ATTRIBUTE);
  const read = { value: value.text, file, contentType: "", filename: "" };
  for (let at = value.end; at < line.length; ) {
    const attribute = readValue(line, line.indexOf("=", at) + 1, ATTRIBUTE);
    read[line.startsWith(";type=", at) ? "contentType" : "filename"] = attribute.text;
    at = attribute.end;
  }
  return read;
}

function readKey(line: string, start: number, syntax: RowSyntax): { text: string; end: number } | undefined {
  const quoted = readQuoted(line, start);
  if (quoted) return quoted;
  const rest = line.slice(start);
  const text = syntax === "header" ? HEADER_NAME.exec(rest)?.[0] : rest.split("=", 1)[0]?.trimEnd();
  return text === undefined ? undefined : { text, end: start + text.length };
}

/** Reads the row that begins at column `start`. Returns undefined if the line is not a row. */
export function readRow(line: string, start: number, syntax: RowSyntax): ReadRow | undefined {
  const key = readKey(line, start, syntax);
  if (!key) return undefined;
  const base = {
    key: key.text,
    keyRange: { from: start, to: key.end },
    file: false,
    contentType: "",
    filename: "",
  };
  const separator = skipBlanks(line, key.end);
  const mayStandAlone = syntax === "query" || (syntax === "field" && ONLY_VARIABLES.test(key.text));
  if (mayStandAlone && separator === line.length) {
    return { ...base, value: null, valueRange: { from: key.end, to: key.end } };
  }
  if (line[separator] !== (syntax === "header" ? ":" : "=")) return undefined;
  if (syntax === "header" && line.startsWith("://", separator)) return undefined;

  const from = skipBlanks(line, separator + 1);
  const valueRange = { from, to: Math.max(from, line.trimEnd().length) };
  if (syntax === "part") return { ...base, valueRange, ...readPart(line, from) };
  return { ...base, valueRange, value: readValue(line, from).text };
}

export function writeHeader({ key, value }: Row): string {
  const name = quoteIfNeeded(key, HEADER_NAME.exec(key)?.[0] !== key || key.startsWith("#"));
  return `${name}: ${quoteIfNeeded(value)}`.trimEnd();
}

export function writePair({ key, value }: Pick<QueryRow, "key" | "value">): string {
  const isAmbiguous = /=|^#|^\/\//.test(key) || (value === null && /^$|^\[|\s/.test(key));
  const name = quoteIfNeeded(key, isAmbiguous);
  return value === null ? name : `${name}=${quoteIfNeeded(value)}`;
}

export function writePath(path: string): string {
  // More backslashes are escapes on Unix than on Windows, and the text may be read on either.
  return `@${quoteIfNeeded(path, cleanPastedPath(path, posix) !== path || ATTRIBUTE.test(path))}`;
}

export function writePart({ key, value, file, contentType, filename }: Part): string {
  const attribute = (name: string, text: string): string =>
    text && `;${name}=${quoteIfNeeded(text, ATTRIBUTE.test(text))}`;
  const content = file
    ? writePath(value)
    : quoteIfNeeded(value, value.startsWith("@") || ATTRIBUTE.test(value));
  return (
    writePair({ key, value: "" }) + content + attribute("type", contentType) + attribute("filename", filename)
  );
}

export function renderNotes(description: string): string[] {
  return description === "" ? [] : description.split("\n").map((line) => (line ? `// ${line}` : "//"));
}

export function renderRows<T extends QueryRow>(
  rows: readonly T[],
  write: (row: T) => string = writePair,
): string[] {
  return rows.flatMap((row) => [...renderNotes(row.description), (row.disabled ? "# " : "") + write(row)]);
}
