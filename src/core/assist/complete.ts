import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { expandHome } from "../base/files/upload-path";
import { MODES } from "../request/bodies/kinds";
import type { SectionName } from "../request/text/outline";
import { layoutOf, type Parsed, parse } from "../request/text/parse";
import { COMMON_METHODS } from "../request/text/request-line";
import { SECTION_TITLES, SECTIONS } from "../request/text/sections";
import { loadGenerators } from "../request/variables/dynamic";
import { SCOPE_NAMES } from "../request/variables/scopes";
import { AUTH_TYPES } from "../wire/auth/types";
import { SETTING_VALUES } from "../wire/http/settings";
import type { Context } from "./analyze";
import { byteColumn, charColumn } from "./contract/columns";
import type { Item } from "./contract/guide";
import { HEADER_VALUES } from "./vocabulary";

/** The text before the cursor that is to be replaced, and what may replace it. */
type Offer = [typed: string, items: Item[]];

function words(list: readonly string[], suffix = ""): Item[] {
  return list.map((word) => ({ word: word + suffix }));
}

async function variables(typed: string, after: string, { scopes }: Context): Promise<Offer> {
  const close = after.startsWith("}}") ? "" : "}}";
  if (typed.startsWith("$"))
    return [typed, [...words(await loadGenerators(), close), { word: "$processEnv " }]];
  const origins = new Map(
    SCOPE_NAMES.flatMap((scope) => [...scopes[scope]].map(([name, { origin }]) => [name, origin] as const)),
  );
  return [
    typed,
    [
      ...[...origins].map(([name, menu]) => ({ word: name + close, menu })),
      ...words(["$guid", "$timestamp", "$isoTimestamp"], close),
    ],
  ];
}

function paths(typed: string, { folders }: Context): Offer {
  const name = typed.replace(/^.*[/\\]/, "");
  const parent = expandHome(typed.slice(0, typed.length - name.length));
  const found = folders.flatMap((folder) => {
    try {
      return readdirSync(resolve(folder, parent), { withFileTypes: true }).map(
        (entry) => entry.name + (entry.isDirectory() ? "/" : ""),
      );
    } catch {
      return [];
    }
  });
  return [
    name,
    words([...new Set(found)].filter((each) => name.startsWith(".") || !each.startsWith(".")).sort()),
  ];
}

function sectionHeaders(before: string, after: string, { kind }: Context): Offer | undefined {
  const close = after.startsWith("]") ? "" : "]";
  const [, section, typed = ""] = /^\s*(?:#\s*)?\[\s*(body|auth)\s*:\s*(.*)$/i.exec(before) ?? [];
  if (section)
    return [
      typed,
      words(/body/i.test(section) ? MODES.map(({ name }) => name) : Object.keys(AUTH_TYPES), close),
    ];
  const name = /^\s*\[(\w*)$/.exec(before)?.[1];
  if (name === undefined) return undefined;
  return [
    name,
    SECTIONS[kind].map((each) => ({
      word: SECTION_TITLES[each] + (each === "auth" || each === "body" ? ": " : close),
    })),
  ];
}

function rowVocabulary(section: SectionName, { request }: Parsed): Record<string, string[]> {
  if (section === "auth") return AUTH_TYPES[request.auth?.type ?? ""]?.params ?? {};
  if (section === "path")
    return Object.fromEntries([...request.url.matchAll(/\/:([^./]+)/g)].map(([, name]) => [name, []]));
  return section === "headers" ? HEADER_VALUES : section === "settings" ? SETTING_VALUES : {};
}

async function offer(
  parsed: Parsed,
  line: number,
  before: string,
  after: string,
  context: Context,
): Promise<Offer> {
  const { outline } = parsed;
  const variable = /\{\{([^{}]*)$/.exec(before)?.[1];
  if (variable !== undefined) return variables(variable, after, context);
  if (outline.body && line > (outline.body.headerLine ?? outline.body.firstLine)) {
    const layout = layoutOf(parsed);
    const takesFiles = layout?.type === "rows" && layout.syntax === "part";
    const pattern = layout?.type === "path" ? /^\s*@?(.*)$/ : takesFiles ? /^[^=]*=\s*@([^;]*)$/ : undefined;
    const path = pattern?.exec(before)?.[1];
    return path === undefined ? ["", []] : paths(path, context);
  }
  const headers = sectionHeaders(before, after, context);
  if (headers) return headers;
  const row = before.replace(/^\s*(#\s*)?/, "");
  if (context.kind === "request" && line <= (outline.requestLine ?? line))
    return [row, words(COMMON_METHODS, after.startsWith(" ") ? "" : " ")];

  const section =
    outline.sections.findLast((each) => each.line <= line && each.name !== "request")?.name ?? "headers";
  const vocabulary = Object.entries(rowVocabulary(section, parsed));
  const separator = section === "headers" ? ":" : "=";
  const at = row.indexOf(separator);
  if (at === -1)
    return [
      row,
      words(
        vocabulary.map(([key]) => key),
        after ? "" : separator.replace(":", ": "),
      ),
    ];
  const values = vocabulary.find(([key]) => key.toLowerCase() === row.slice(0, at).trim().toLowerCase())?.[1];
  return [
    row
      .slice(at + 1)
      .replace(/^.*,/, "")
      .trimStart(),
    words(values ?? []),
  ];
}

/** Completions for the cursor, and the byte column where they start. */
export async function complete(
  text: string,
  line: number,
  column: number,
  context: Context,
): Promise<{ start: number; items: Item[] }> {
  const parsed = parse(text, context.kind);
  const current = parsed.lines[line] ?? "";
  const at = charColumn(current, column);
  const [typed, items] = await offer(parsed, line, current.slice(0, at), current.slice(at), context);
  const prefix = typed.toLowerCase();
  return {
    start: byteColumn(current, at - typed.length),
    items: items.filter(({ word }) => word.toLowerCase().startsWith(prefix)),
  };
}
