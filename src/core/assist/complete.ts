// Completion. The built-in words, variables and paths are merged with the items from the schema.

import { resolve } from "node:path";
import { readableEntries } from "../base/files/inspect";
import { expandHome } from "../base/files/upload-path";
import { OPEN_VARIABLE } from "../base/variable-syntax";
import type { FormatCompletion } from "../formats/contract/request-block";
import { MODES } from "../request/bodies/kinds";
import { type CheckSection, isCheckSection } from "../request/checks/rows";
import { PROTOCOL_METHODS } from "../request/model/protocol";
import type { SectionName } from "../request/text/outline";
import { bodyLayoutOf, type ParsedText, parse } from "../request/text/parse";
import { COMMON_METHODS } from "../request/text/request-line";
import { SECTION_TITLES, SECTIONS } from "../request/text/sections";
import { dynamicNames } from "../request/variables/dynamic";
import { SCOPE_NAMES } from "../request/variables/scopes";
import { AUTH_TYPES } from "../wire/auth/auth-types";
import { SETTING_VALUES } from "../wire/http/settings";
import type { AssistContext } from "./analyze";
import { askAssistant } from "./ask-assistant";
import { describeCaptureSource } from "./checks/capture-sources";
import { HEADER_VALUES } from "./common-headers";
import { completeCheck } from "./complete-checks";
import type { CompletionItem } from "./contract/assistant";
import { byteColumn, charColumn } from "./contract/columns";
import { type MergedCompletion, mergeCompletions } from "./merge-completions";

/** The text before the cursor that is to be replaced, and what may replace it. */
type BuiltInCompletions = [typed: string, items: CompletionItem[]];

function words(kind: CompletionItem["kind"], list: readonly string[], suffix = ""): CompletionItem[] {
  return list.map((label) => ({ word: label + suffix, label, kind }));
}

function variables(
  typed: string,
  after: string,
  { scopes, captures, declared = [] }: AssistContext,
): BuiltInCompletions {
  const close = after.startsWith("}}") ? "" : "}}";
  if (typed.startsWith("$"))
    return [
      typed,
      [
        ...words(
          "variable",
          [...dynamicNames(), ...(scopes.suppliers ?? []).flatMap(({ offers = [] }) => offers)],
          close,
        ),
        ...words("variable", ["$processEnv"], " "),
      ],
    ];
  const origins = new Map(
    SCOPE_NAMES.flatMap((scope) => [...scopes[scope]].map(([name, { origin }]) => [name, origin] as const)),
  );
  for (const name of captures?.names() ?? []) {
    const [captureSource] = captures?.of(name) ?? [];
    if (captureSource && !origins.has(name))
      origins.set(name, `captured by ${describeCaptureSource(captureSource)}`);
  }
  return [
    typed,
    [
      ...[...origins].map(([name, menu]) => ({
        word: name + close,
        label: name,
        menu,
        kind: "variable" as const,
      })),
      ...declared.flatMap(({ name }) =>
        origins.has(name) ? [] : words("variable", [name], name.endsWith(".") ? "" : close),
      ),
      ...words("variable", ["$guid", "$timestamp", "$isoTimestamp"], close),
    ],
  ];
}

function paths(typed: string, { folders }: AssistContext): BuiltInCompletions {
  const name = typed.replace(/^.*[/\\]/, "");
  const parent = expandHome(typed.slice(0, typed.length - name.length));
  const found = folders
    .flatMap((folder) => readableEntries(resolve(folder, parent)))
    .map((entry) => entry.name + (entry.isDirectory() ? "/" : ""));
  const shown = [...new Set(found)].filter((each) => name.startsWith(".") || !each.startsWith("."));
  return [name, shown.sort().map((word) => ({ word, kind: word.endsWith("/") ? "folder" : "file" }))];
}

function sectionHeaders(
  before: string,
  after: string,
  { kind }: AssistContext,
): BuiltInCompletions | undefined {
  const close = after.startsWith("]") ? "" : "]";
  const [, section, typed = ""] = /^\s*(?:#\s*)?\[\s*(body|auth)\s*:\s*(.*)$/i.exec(before) ?? [];
  if (section)
    return [
      typed,
      words(
        "keyword",
        /body/i.test(section) ? MODES.map(({ name }) => name) : Object.keys(AUTH_TYPES),
        close,
      ),
    ];
  const name = /^\s*\[(\w*)$/.exec(before)?.[1];
  if (name === undefined) return undefined;
  return [
    name,
    SECTIONS[kind].map((each) => ({
      word: SECTION_TITLES[each] + (each === "auth" || each === "body" ? ": " : close),
      label: SECTION_TITLES[each],
      kind: "keyword",
    })),
  ];
}

function knownRows(section: SectionName, { request }: ParsedText): Record<string, string[]> {
  if (section === "auth") return AUTH_TYPES[request.auth?.type ?? ""]?.params ?? {};
  if (section === "path")
    return Object.fromEntries([...request.url.matchAll(/\/:([^./]+)/g)].map(([, name]) => [name, []]));
  return section === "headers" ? HEADER_VALUES : section === "settings" ? SETTING_VALUES : {};
}

/** Only a `@schema` note has completions. */
function inNote(note: string, context: AssistContext): BuiltInCompletions {
  const source = /^@schema\s+(.*)$/.exec(note)?.[1];
  if (source !== undefined) return paths(source, context);
  return [note, note.startsWith("@") ? words("keyword", ["@schema"], " ") : []];
}

function inCheck(
  section: CheckSection,
  row: string,
  parsed: ParsedText,
  context: AssistContext,
): BuiltInCompletions {
  const { typed, items } = completeCheck(section, row, parsed, context);
  return [typed, items];
}

function inRequestBlock(
  { typed, words: list, check }: FormatCompletion,
  parsed: ParsedText,
  context: AssistContext,
): BuiltInCompletions {
  if (check) return inCheck(check, typed, parsed, context);
  return list ? [typed, words("keyword", list)] : paths(typed, context);
}

function builtInCompletions(
  parsed: ParsedText,
  line: number,
  before: string,
  after: string,
  context: AssistContext,
): BuiltInCompletions {
  const { outline } = parsed;
  if (outline.isMessage && line >= (outline.body?.firstLine ?? Infinity)) return ["", []];
  const note = /^\s*\/\/\s*(.*)$/.exec(before)?.[1];
  if (note !== undefined && outline.notes.includes(line)) return inNote(note, context);
  if (outline.body && line > (outline.body.headerLine ?? outline.body.firstLine)) {
    const layout = bodyLayoutOf(parsed);
    const takesFiles = layout?.type === "rows" && layout.syntax === "part";
    const pattern = layout?.type === "path" ? /^\s*@?(.*)$/s : takesFiles ? /^[^=]*=\s*@([^;]*)$/ : undefined;
    const path = pattern?.exec(before)?.[1];
    return path === undefined ? ["", []] : paths(path, context);
  }
  const headers = !outline.isMessage && sectionHeaders(before, after, context);
  if (headers) return headers;
  const row = before.replace(/^\s*(#\s*)?/, "");
  if (context.kind === "request" && line <= (outline.requestLine ?? line))
    return [
      row,
      words(
        "keyword",
        [...COMMON_METHODS, ...Object.values(PROTOCOL_METHODS)],
        after.startsWith(" ") ? "" : " ",
      ),
    ];

  const section =
    outline.sections.findLast((each) => each.line <= line && each.name !== "request")?.name ?? "headers";
  if (isCheckSection(section)) return inCheck(section, row, parsed, context);
  const known = Object.entries(knownRows(section, parsed));
  const separator = section === "headers" ? ":" : "=";
  const at = row.indexOf(separator);
  if (at === -1)
    return [
      row,
      words(
        "field",
        known.map(([key]) => key),
        after ? "" : separator.replace(":", ": "),
      ),
    ];
  const values = known.find(([key]) => key.toLowerCase() === row.slice(0, at).trim().toLowerCase())?.[1];
  return [
    row
      .slice(at + 1)
      .replace(/^.*,/, "")
      .trimStart(),
    words("value", values ?? []),
  ];
}

/** Returns the completions at the cursor, best first, and the byte column where they start. */
export async function complete(
  text: string,
  line: number,
  column: number,
  context: AssistContext,
): Promise<{ start: number; items: MergedCompletion[] }> {
  const { requestBlock } = context;
  const parsed = requestBlock?.parsedForTypingAt(line) ?? context.parsed ?? parse(text, context.kind);
  const current = (requestBlock ?? parsed).lines[line] ?? "";
  const at = charColumn(current, column);
  const [before, after] = [current.slice(0, at), current.slice(at)];
  const variable = OPEN_VARIABLE.exec(before)?.[1];
  const ofFormat = requestBlock?.completionAt(line, before);
  const builtIn =
    variable !== undefined
      ? variables(
          requestBlock ? variable.trimStart() : variable,
          requestBlock ? after.trimStart() : after,
          context,
        )
      : ofFormat
        ? inRequestBlock(ofFormat, parsed, context)
        : builtInCompletions(parsed, line, before, after, context);
  const assistant = variable === undefined && !ofFormat ? context.assistant : undefined;
  const ofSchema = askAssistant(assistant, (each) => each.complete(parsed, { line, column: at }));
  const { typed, items } = mergeCompletions([
    ...(ofSchema ? [ofSchema] : []),
    { typed: builtIn[0], items: builtIn[1] },
  ]);
  return { start: byteColumn(current, at - typed.length), items };
}
