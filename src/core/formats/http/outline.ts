// Presents a .http block as parsed request text, at the same lines and columns, for completion and diagnostics.

import { type Body, bodyInMode } from "../../request/bodies/kinds";
import { rawBody } from "../../request/bodies/text";
import { enabled, type Row, row } from "../../request/fields/rows";
import type { Outline, RowPlace } from "../../request/text/outline";
import type { ParsedText } from "../../request/text/parse";
import { COMMENT } from "./blocks";
import { type BlockLayout, contentTypeIn } from "./layout";

/** Turns a line into a JSON comment. The invisible character distinguishes it from a user's comment. */
const HIDDEN_MARK = "//\u2063";
const VARIABLES = "[Variables]";
const PART_NAME = /^(content-disposition:.*?[;\s]name="?)([^";]*)/i;
const SETTING = /^(.*@perseus setting )([^=]+)=(.*)$/;

/** Restores the lines that `outlineOf` hid. */
export function revealHiddenLines(lines: readonly string[]): string[] {
  return lines.flatMap((line, i) => {
    if (line === VARIABLES) return lines[i - 1]?.trim() === "" ? [] : "";
    return line.includes(HIDDEN_MARK) ? line.slice(line.indexOf(HIDDEN_MARK) + HIDDEN_MARK.length) : line;
  });
}

function rowAt({ name, content, disabled }: RowPlace): Row {
  return { ...row(name, content), disabled };
}

/** Each part is a row on the line that names it. */
function outlineParts(lines: string[], first: number, end: number, body: Body | null): RowPlace[] {
  const parts = body?.kind === "multipart" ? body.parts : [];
  const rows: RowPlace[] = [];
  for (let line = first; line < end; line++) {
    const [, lead, name = ""] = PART_NAME.exec(lines[line] ?? "") ?? [];
    lines[line] = lead ? `${" ".repeat(lead.length)}${name}=` : HIDDEN_MARK + lines[line];
    if (!lead) continue;
    const key = { from: lead.length, to: lead.length + name.length };
    const { file, value: content = "" } = parts[rows.length] ?? {};
    const source = file ? "file" : "text";
    rows.push({ line, section: "body", disabled: false, key, value: key, source, name, content });
  }
  return rows;
}

function outlineGraphql(lines: string[], first: number, end: number): Body {
  const split = lines.findIndex(
    (line, i) => i > first && i < end && line.trim() === "" && /^\{\s*(["}]|$)/.test(lines[i + 1] ?? ""),
  );
  const text = (from: number, to?: number): string => lines.slice(from, to).join("\n");
  if (split === -1) return { kind: "graphql", disabled: false, query: text(first), variables: "" };
  lines[split] = VARIABLES;
  return { kind: "graphql", disabled: false, query: text(first, split), variables: text(split + 1) };
}

/** Changes `lines` to hide whatever is not in the body's own language. */
function outlineBody(layout: BlockLayout, lines: string[], rows: RowPlace[]): Body | null {
  const { body: range, mode, blockLines, request } = layout;
  if (!range || !mode) return layout.isRawHttp ? null : request.body;
  const { first, end } = range;
  if (mode.kind === "multipart") {
    rows.push(...outlineParts(lines, first, end, request.body));
    return request.body;
  }
  if (mode.kind === "binary") return request.body;
  if (mode.kind === "form")
    return {
      kind: "form",
      disabled: false,
      rows: rows.filter(({ section }) => section === "body").map(rowAt),
    };
  for (let line = first; line < end; line++)
    if (!blockLines.has(line) || (mode.name === "json" && COMMENT.test(lines[line] ?? "")))
      lines[line] = HIDDEN_MARK + lines[line];
  if (mode.kind === "graphql") return outlineGraphql(lines, first, end);
  const text = lines.slice(first).join("\n");
  const isOneValue = !/nd-?json|jsonl|json-seq/i.test(contentTypeIn(rows) ?? "");
  const plain = rawBody(text);
  return isOneValue && !/^<@?\w*\s+[.~/{]/m.test(text) ? bodyInMode(mode, plain) : plain;
}

function settingRows(lines: readonly string[], notes: readonly number[]): RowPlace[] {
  return notes.flatMap((line): RowPlace[] => {
    const [all, lead = "", name = "", content = ""] = SETTING.exec(lines[line] ?? "") ?? [];
    if (!all) return [];
    const key = { from: lead.length, to: lead.length + name.length };
    const value = { from: key.to + 1, to: all.length };
    return [{ line, section: "settings", disabled: false, key, value, name, content }];
  });
}

/** The result stops after the request and its trailing blank lines, so that the body runs to the end. */
export function outlineOf(layout: BlockLayout): ParsedText {
  const { start, headEnd, body: range, request } = layout;
  let end = range?.end ?? headEnd;
  while (layout.lines[end]?.trim() === "") end++;
  const lines = layout.lines.slice(0, end);
  const notes = [...layout.blockLines].filter(
    (line) => line < (start ?? end) && COMMENT.test(lines[line] ?? ""),
  );
  const rows = [...settingRows(lines, notes), ...layout.rows, ...layout.checks];
  const body = outlineBody(layout, lines, rows);

  const pieces = rows.filter(({ section }) => section === "query");
  const onRequestLine = request.query.slice(0, request.query.length - enabled(pieces).length);
  const query = [...onRequestLine, ...pieces.map(rowAt)];
  const sections: Outline["sections"] = [];
  if (start !== undefined) sections.push({ name: "request", line: start });
  for (let line = (start ?? end) + 1; line < Math.min(headEnd + 1, range?.first ?? end); line++) {
    const name = /^\s*((#|\/\/)\s*)?[?&]/.test(lines[line] ?? "") ? "query" : "headers";
    if (sections.at(-1)?.name !== name) sections.push({ name, line });
  }
  if (range) sections.push({ name: "body", line: range.first });
  const place = range && body ? { firstLine: range.first } : undefined;
  const malformed = { line: start ?? 0, from: 0, to: 0, severity: "error" as const, message: "Malformed." };
  return {
    lines,
    request: { ...request, query, body },
    variables: [],
    outline: { requestLine: start, sections, rows, notes, body: place, isRawHttp: true },
    problems: layout.isMalformed ? [malformed] : [],
  };
}
