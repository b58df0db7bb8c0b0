// Edits to rows: turning them on and off, and attaching files.

import { PerseusError } from "../base/errors";
import { kindOf } from "../request/bodies/kinds";
import { isAssertion } from "../request/checks/rows";
import { quote } from "../request/fields/quoting";
import { writePart, writePath } from "../request/fields/row-text";
import type { Part } from "../request/fields/rows";
import { bodyLayoutOf, type ParsedText, parse } from "../request/text/parse";
import type { BufferTextKind } from "../request/text/sections";
import { switchBody } from "./body-edits";
import { type BufferEdits, endOfText, type LineEdit, replaceLine } from "./contract/edits";

/** Turns each row in the range, and the [Body] line, on or off. Other lines stay. */
export function toggleRows(text: string, kind: BufferTextKind, first: number, last: number): BufferEdits {
  const { lines, outline, request } = parse(text, kind);
  const rows = outline.rows.filter(
    ({ section }) => section !== "body" || bodyLayoutOf({ request })?.type !== "path",
  );
  const header = outline.body?.headerLine;
  const isHeaderAlone =
    header !== undefined &&
    request.body &&
    first === header &&
    (last === header || !rows.some(({ line }) => line > header));
  const targets = isHeaderAlone
    ? [{ line: header, disabled: request.body?.disabled, name: "", section: "body" }]
    : rows.filter(({ line }) => line >= first && line <= last);
  return {
    edits: targets.map(({ line, disabled, name, section }) => {
      const row = lines[line] ?? "";
      if (disabled) return replaceLine(line, row.replace(/^(\s*)#\s*/, "$1"));
      // After a "#", a bare key with spaces or an invalid assert would be parsed as a comment.
      const isProse = row.trim() === name && (section === "asserts" ? !isAssertion(name) : /\s/.test(name));
      return replaceLine(line, `# ${isProse ? quote(name) : row}`);
    }),
  };
}

/** The rows of a multipart body. */
function partsOf({ request: { body } }: ParsedText): Part[] | undefined {
  const layout = body && kindOf(body).layout;
  return body && layout?.type === "rows" && layout.syntax === "part"
    ? (layout.rowsOf(body) as Part[])
    : undefined;
}

function partAt(parsed: ParsedText, line: number): Part | undefined {
  const places = parsed.outline.rows.filter(({ section }) => section === "body");
  return partsOf(parsed)?.[places.findIndex((place) => place.line === line)];
}

function rewritePart(line: number, part: Part): LineEdit {
  return replaceLine(line, (part.disabled ? "# " : "") + writePart(part));
}

export function togglePartSource(text: string, line: number): BufferEdits {
  const part = partAt(parse(text), line);
  if (!part)
    throw new PerseusError("usage", "Only a row of a multipart body can switch between text and file.");
  return { edits: [rewritePart(line, { ...part, file: !part.file })] };
}

/** Puts a file into the multipart row at `line`, a file row without a path, a new row, or the binary body. */
export function attachFile(text: string, line: number, path: string): BufferEdits {
  const parsed = parse(text);
  const { lines, outline, request } = parsed;
  const part = partAt(parsed, line);
  if (part && (part.file || part.value === ""))
    return { edits: [rewritePart(line, { ...part, file: true, value: path })] };
  if (bodyLayoutOf(parsed)?.type === "path") {
    const at = outline.rows.find(({ section }) => section === "body")?.line;
    const start = at ?? outline.body?.firstLine ?? lines.length;
    return {
      edits: [{ start, end: at === undefined ? start : start + 1, lines: [writePath(path)] }],
      cursor: [start, 0],
    };
  }
  for (const { line: at } of part ? [] : outline.rows) {
    const other = partAt(parsed, at);
    if (other?.file && !other.disabled && other.value === "")
      return { edits: [rewritePart(at, { ...other, value: path })], cursor: [at, 0] };
  }
  const row = `file=${writePath(path)}`;
  if (partsOf(parsed)) {
    const start = part ? line + 1 : endOfText(lines);
    return {
      edits: [{ start, end: lines[start]?.trim() === "" ? start + 1 : start, lines: [row] }],
      cursor: [start, 0],
    };
  }
  if (request.body)
    throw new PerseusError(
      "usage",
      "Files go into a multipart or binary body. Choose one with :Perseus body first.",
    );
  const added = switchBody(text, "multipart", []);
  return { ...added, edits: added.edits.map((edit) => ({ ...edit, lines: edit.lines.with(-1, row) })) };
}
