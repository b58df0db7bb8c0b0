// Completion. The built-in words, variables and paths are merged with the items from the schema.

import { resolve } from "node:path";
import { readableEntries } from "../base/files/inspect";
import { expandHome } from "../base/files/upload-path";
import { splitOnce } from "../base/text";
import { OPEN_VARIABLE } from "../base/variable-syntax";
import type { FormatCompletion } from "../formats/contract/request-block";
import { MODES } from "../request/bodies/kinds";
import { isCheckSection } from "../request/checks/rows";
import { PROTOCOL_METHODS } from "../request/model/protocol";
import type { SectionName } from "../request/text/outline";
import { bodyLayoutOf, type ParsedText, parse } from "../request/text/parse";
import { COMMON_METHODS } from "../request/text/request-line";
import { type BufferTextKind, SECTION_TITLES, SECTIONS } from "../request/text/sections";
import { dynamicNames } from "../request/variables/dynamic";
import { SCOPE_NAMES } from "../request/variables/scopes";
import { AUTH_TYPES } from "../wire/auth/auth-types";
import { SETTING_VALUES } from "../wire/http/settings";
import type { AssistContext } from "./analyze";
import { askAssistant } from "./ask-assistant";
import { describeCaptureSource } from "./checks/capture-sources";
import { HEADER_VALUES } from "./common-headers";
import { completeCheck } from "./complete-checks";
import type { CompletionItem, CompletionList } from "./contract/assistant";
import { byteColumn, charColumn } from "./contract/columns";
import { type MergedCompletion, mergeCompletions } from "./merge-completions";

const NOTHING: CompletionList = { typed: "", items: [] };

function wordItems(kind: CompletionItem["kind"], words: readonly string[], suffix = ""): CompletionItem[] {
  return words.map((label) => ({ word: label + suffix, label, kind }));
}

function variableItems(typed: string, after: string, context: AssistContext): CompletionItem[] {
  const { scopes, captures, declared = [] } = context;
  const close = after.startsWith("}}") ? "" : "}}";
  if (typed.startsWith("$")) {
    const names = [...dynamicNames(), ...(scopes.suppliers ?? []).flatMap(({ offers = [] }) => offers)];
    return [...wordItems("variable", names, close), ...wordItems("variable", ["$processEnv"], " ")];
  }
  const origins = new Map(
    SCOPE_NAMES.flatMap((scope) => [...scopes[scope]].map(([name, { origin }]) => [name, origin] as const)),
  );
  for (const name of captures?.names() ?? []) {
    const [source] = captures?.of(name) ?? [];
    if (source && !origins.has(name)) origins.set(name, `captured by ${describeCaptureSource(source)}`);
  }
  return [
    ...[...origins].map(([label, menu]) => ({ word: label + close, label, menu, kind: "variable" as const })),
    ...declared.flatMap(({ name }) =>
      origins.has(name) ? [] : wordItems("variable", [name], name.endsWith(".") ? "" : close),
    ),
    ...wordItems("variable", ["$guid", "$timestamp", "$isoTimestamp"], close),
  ];
}

function completeFile(path: string, { folders }: AssistContext): CompletionList {
  const typed = path.replace(/^.*[/\\]/, "");
  const parent = expandHome(path.slice(0, path.length - typed.length));
  const found = folders
    .flatMap((folder) => readableEntries(resolve(folder, parent)))
    .map((entry) => entry.name + (entry.isDirectory() ? "/" : ""));
  const shown = [...new Set(found)].filter((each) => typed.startsWith(".") || !each.startsWith("."));
  return {
    typed,
    items: shown.sort().map((word) => ({ word, kind: word.endsWith("/") ? "folder" : "file" })),
  };
}

function completeSection(before: string, after: string, kind: BufferTextKind): CompletionList | undefined {
  const close = after.startsWith("]") ? "" : "]";
  const [, section, typed = ""] = /^\s*(?:#\s*)?\[\s*(body|auth)\s*:\s*(.*)$/i.exec(before) ?? [];
  if (section) {
    const types = /body/i.test(section) ? MODES.map(({ name }) => name) : Object.keys(AUTH_TYPES);
    return { typed, items: wordItems("keyword", types, close) };
  }
  const name = /^\s*\[(\w*)$/.exec(before)?.[1];
  if (name === undefined) return undefined;
  const items = SECTIONS[kind].flatMap((each) =>
    wordItems("keyword", [SECTION_TITLES[each]], each === "auth" || each === "body" ? ": " : close),
  );
  return { typed: name, items };
}

function knownRows(section: SectionName, { request }: ParsedText): Record<string, string[]> {
  if (section === "auth") return AUTH_TYPES[request.auth?.type ?? ""]?.params ?? {};
  if (section === "path")
    return Object.fromEntries([...request.url.matchAll(/\/:([^./]+)/g)].map(([, name]) => [name, []]));
  return section === "headers" ? HEADER_VALUES : section === "settings" ? SETTING_VALUES : {};
}

/** Only a `@schema` note has completions. */
function completeNote(typed: string, context: AssistContext): CompletionList {
  const source = /^@schema\s+(.*)$/.exec(typed)?.[1];
  if (source !== undefined) return completeFile(source, context);
  return typed.startsWith("@") ? { typed, items: wordItems("keyword", ["@schema"], " ") } : NOTHING;
}

function completeFormatSyntax(
  { typed, words, check }: FormatCompletion,
  parsed: ParsedText,
  context: AssistContext,
): CompletionList {
  if (check) return completeCheck(check, typed, parsed, context);
  return words ? { typed, items: wordItems("keyword", words) } : completeFile(typed, context);
}

function builtInCompletions(
  parsed: ParsedText,
  line: number,
  before: string,
  after: string,
  context: AssistContext,
): CompletionList {
  const { outline } = parsed;
  if (outline.isRawHttp && line >= (outline.body?.firstLine ?? Infinity)) return NOTHING;
  const note = /^\s*\/\/\s*(.*)$/.exec(before)?.[1];
  if (note !== undefined && outline.notes.includes(line)) return completeNote(note, context);
  if (outline.body && line > (outline.body.headerLine ?? outline.body.firstLine)) {
    const layout = bodyLayoutOf(parsed);
    const takesFiles = layout?.type === "rows" && layout.syntax === "part";
    const pattern = layout?.type === "path" ? /^\s*@?(.*)$/s : takesFiles ? /^[^=]*=\s*@([^;]*)$/ : undefined;
    const path = pattern?.exec(before)?.[1];
    return path === undefined ? NOTHING : completeFile(path, context);
  }
  const sections = !outline.isRawHttp && completeSection(before, after, context.kind);
  if (sections) return sections;
  const row = before.replace(/^\s*(#\s*)?/, "");
  if (context.kind === "request" && line <= (outline.requestLine ?? line)) {
    const methods = [...COMMON_METHODS, ...Object.values(PROTOCOL_METHODS)];
    return { typed: row, items: wordItems("keyword", methods, after.startsWith(" ") ? "" : " ") };
  }

  const section =
    outline.sections.findLast((each) => each.line <= line && each.name !== "request")?.name ?? "headers";
  if (isCheckSection(section)) return completeCheck(section, row, parsed, context);
  const known = knownRows(section, parsed);
  const separator = section === "headers" ? ":" : "=";
  const [key, value] = splitOnce(row, separator);
  if (value === undefined)
    return {
      typed: row,
      items: wordItems("field", Object.keys(known), after ? "" : separator.replace(":", ": ")),
    };
  const values = Object.entries(known).find(([name]) => name.toLowerCase() === key.trim().toLowerCase())?.[1];
  return { typed: value.replace(/^.*,/, "").trimStart(), items: wordItems("value", values ?? []) };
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
  const merged = (...lists: CompletionList[]) => {
    const { typed, items } = mergeCompletions(lists);
    return { start: byteColumn(current, at - typed.length), items };
  };
  const variable = OPEN_VARIABLE.exec(before)?.[1];
  if (variable !== undefined) {
    // A .http file allows spaces inside the braces.
    const [typed, rest] = requestBlock ? [variable.trimStart(), after.trimStart()] : [variable, after];
    return merged({ typed, items: variableItems(typed, rest, context) });
  }
  const ofFormat = requestBlock?.completionAt(line, before);
  if (ofFormat) return merged(completeFormatSyntax(ofFormat, parsed, context));
  const ofSchema = askAssistant(context.assistant, (each) => each.complete(parsed, { line, column: at }));
  return merged(ofSchema ?? NOTHING, builtInCompletions(parsed, line, before, after, context));
}
