// Computes what a buffer shows beside its text, such as diagnostics and highlights. Columns are in bytes.

import { NEEDS_PERMISSION, PermissionError } from "../base/files/gate";
import { exists, statsOf } from "../base/files/inspect";
import { locateFile } from "../base/files/upload-path";
import { formatSize } from "../base/text";
import type { DeclaredVariable, RequestBlock } from "../formats/contract/request-block";
import { kindOf, modeOf } from "../request/bodies/kinds";
import type { Problem, RowPlace } from "../request/text/outline";
import { bodyLayoutOf, type ParsedText, parse } from "../request/text/parse";
import { locateNotes } from "../request/text/row-notes";
import { type BufferTextKind, SECTION_TITLES } from "../request/text/sections";
import type { Inheritance } from "../request/tree/inheritance";
import type { Scopes } from "../request/variables/scopes";
import { Substituter, withSubstituter } from "../request/variables/substitute";
import { checkWithAssistant } from "./ask-assistant";
import { checkAuthConflicts } from "./auth-conflicts";
import type { Captures } from "./checks/capture-sources";
import type { LastResponse } from "./complete-checks";
import type { Assistant } from "./contract/assistant";
import { byteColumn } from "./contract/columns";
import { checkBodyText, checkRows, checkVariables } from "./diagnostics";
import { type RowTable, tablesOf } from "./table";

/** What the editing features need besides the buffer's text. */
export interface AssistContext {
  kind: BufferTextKind;
  scopes: Scopes;
  inheritance: Inheritance;
  folders: string[];
  /** Present once the request's schema is loaded. */
  assistant?: Assistant;
  /** The parsed text, if the schema lookup has already parsed it. */
  parsed?: ParsedText;
  /** In a file of many requests, the current one. `parsed` and line numbers then refer to this block. */
  requestBlock?: RequestBlock;
  declared?: DeclaredVariable[];
  captures?: Captures;
  lastResponse?(): LastResponse | undefined;
  /** Converts a variable from the format's own syntax to the one that substitution reads. */
  normalize?(text: string): string;
}

export interface RowMark {
  line: number;
  disabled?: true;
  /** The first line of the row's note, which is the `//` comment above it. */
  note?: number;
  /** Where the key starts and ends, and then the value. */
  columns: [number, number, number, number];
  /** The row is the path of a binary body, which has no key and cannot be toggled. */
  bare?: boolean;
  source?: "text" | "file";
  file?: { status: string; path?: string };
}

export interface Analysis {
  diagnostics: Problem[];
  sections: { title: string; line: number }[];
  tables: RowTable[];
  rows: RowMark[];
  /** The first and last line of each group of notes that belongs to no row. */
  notes: [number, number][];
  /** The 'commentstring' from each of these lines on. Earlier lines use the one for rows. */
  commentForms: { line: number; form: string }[];
  /** Lines to show under the request line. */
  inherited: string[];
  requestLine?: number;
  body?: NonNullable<ParsedText["outline"]["body"]> & {
    /** The cluster in syntax/perseus.vim that highlights the body. */
    colours?: string;
    disabled: boolean;
    valid?: boolean;
  };
  /** Example text for each empty section, and the line to show it below. */
  placeholders: { line: number; text: string }[];
}

function describeFile(typed: string, { scopes, folders }: AssistContext): RowMark["file"] {
  if (typed === "") return { status: "No file selected" };
  let path: string | undefined;
  try {
    const written = new Substituter(scopes).expand(typed);
    path = locateFile(written, folders);
    const stats = statsOf(scopes.gate.checkRead("file", path, written));
    return stats ? { status: formatSize(stats.size), path } : { status: "File not found" };
  } catch (error) {
    if (error instanceof PermissionError) return { status: NEEDS_PERMISSION, path };
    return { status: path && exists(path) ? "Not a file" : "File not found" };
  }
}

function markRow(
  { line, disabled, key, value, source, content }: RowPlace,
  note: number | undefined,
  parsed: ParsedText,
  context: AssistContext,
): RowMark {
  const text = parsed.lines[line] ?? "";
  return {
    line,
    disabled: disabled || undefined,
    note,
    columns: [
      byteColumn(text, key.from),
      byteColumn(text, key.to),
      byteColumn(text, value.from),
      byteColumn(text, value.to),
    ],
    bare: (source && bodyLayoutOf(parsed)?.type === "path") || undefined,
    source,
    file: source === "file" ? describeFile(content, context) : undefined,
  };
}

function inheritedLines(
  { request }: ParsedText,
  { inheritance: { auth, scripts } }: AssistContext,
): string[] {
  const scriptLine = (title: string, phase: string): string => {
    const owners = scripts
      .filter((script) => script.phase === phase)
      .map(({ owner, ownerKind }) => (ownerKind === "request" ? "this request" : owner));
    return owners.length > 0 ? `${title}: ${owners.join(", ")}` : "";
  };
  return [
    !request.auth && auth && auth.auth.type !== "none" ? `Auth: ${auth.auth.type}, from ${auth.from}` : "",
    scriptLine("Pre-request script", "prerequest"),
    scriptLine("Test script", "test"),
  ].filter(Boolean);
}

function placeholdersOf(parsed: ParsedText, kind: BufferTextKind): Analysis["placeholders"] {
  const { outline, lines } = parsed;
  const layout = bodyLayoutOf(parsed);
  if (kind === "request" && lines.length === 1 && lines[0] === "")
    return [{ line: -1, text: "GET https://example.com" }];
  if (kind === "environment") return outline.rows.length === 0 ? [{ line: -1, text: "key=value" }] : [];
  const examples: Record<string, string | undefined> = {
    query: "key=value",
    path: "id=value",
    variables: "key=value",
    captures: "token=$.access_token",
    asserts: "status == 200",
    body: layout?.type === "text" ? undefined : layout?.example,
  };
  const filled = new Set(outline.rows.map(({ section }) => section));
  return outline.sections.flatMap(({ name, line }) => {
    const text = examples[name];
    return text && !filled.has(name) && (name !== "body" || outline.body?.headerLine !== undefined)
      ? [{ line, text }]
      : [];
  });
}

function consecutiveRanges(lines: Iterable<number>): [number, number][] {
  const ranges: [number, number][] = [];
  for (const line of lines) {
    const last = ranges.at(-1);
    if (last?.[1] === line - 1) last[1] = line;
    else ranges.push([line, line]);
  }
  return ranges;
}

function commentFormsOf({ request: { body }, outline, lines }: ParsedText): Analysis["commentForms"] {
  if (!body || !outline.body) return [];
  const { firstLine } = outline.body;
  const forms = kindOf(body).commentForms?.(body, lines.slice(firstLine)) ?? [];
  return forms.map(({ line, form }) => ({ line: firstLine + line, form }));
}

export function withByteColumns(problem: Problem, lines: readonly string[]): Problem {
  const line = lines[problem.line] ?? "";
  return { ...problem, from: byteColumn(line, problem.from), to: byteColumn(line, problem.to) };
}

export async function analyze(text: string, context: AssistContext): Promise<Analysis> {
  const parsed = context.parsed ?? parse(text, context.kind);
  const { lines, outline, request } = parsed;
  const isRequest = context.kind === "request";
  const bodyCheck = await checkBodyText(parsed);
  const variables =
    isRequest && text.includes("{{")
      ? await withSubstituter(context.scopes, (each) => checkVariables(parsed, each, context))
      : [];
  // An empty buffer gets no diagnostics.
  const problems =
    text.trim() === ""
      ? []
      : [
          ...parsed.problems,
          ...(bodyCheck?.problem ? [bodyCheck.problem] : []),
          ...checkRows(parsed),
          ...(isRequest ? checkAuthConflicts(parsed, context.inheritance) : []),
          ...variables,
          ...checkWithAssistant(context.assistant, parsed),
        ];
  const { body } = request;
  const notes = locateNotes(parsed);
  const mode = body ? modeOf(body) : undefined;
  return {
    diagnostics: problems.map((problem) => withByteColumns(problem, lines)),
    sections: outline.sections.map(({ name, line }) => ({
      title: SECTION_TITLES[name] + (name === "body" && mode?.label ? ` (${mode.label})` : ""),
      line,
    })),
    tables: tablesOf(parsed),
    rows: outline.rows.map((place) => markRow(place, notes.starts.get(place.line), parsed, context)),
    notes: consecutiveRanges(notes.loose),
    commentForms: commentFormsOf(parsed),
    inherited: isRequest ? inheritedLines(parsed, context) : [],
    requestLine: outline.requestLine,
    body:
      body && outline.body
        ? {
            ...outline.body,
            colours: mode?.colours,
            disabled: body.disabled,
            valid: bodyCheck && !bodyCheck.problem,
          }
        : undefined,
    placeholders: placeholdersOf(parsed, context.kind),
  };
}
