import { normalizeName } from "../fields/quoting";
import type { SectionName } from "./outline";

/** What a text describes: a request, a folder or collection, or an environment. */
export type BufferTextKind = "request" | "group" | "environment";

export const SECTIONS: Record<BufferTextKind, readonly SectionName[]> = {
  request: ["query", "path", "auth", "settings", "captures", "asserts", "body"],
  group: ["auth", "variables", "settings", "captures", "asserts"],
  environment: [],
};

export const SECTION_TITLES: Record<SectionName, string> = {
  request: "URL",
  headers: "Headers",
  query: "Query",
  path: "Path",
  auth: "Auth",
  settings: "Settings",
  variables: "Variables",
  captures: "Captures",
  asserts: "Asserts",
  body: "Body",
};

const HEADER = /^\[([A-Za-z\s]+)(?::([^\]=]*))?\]$/;

/** Reads `[Name]` or `[Name: argument]` from a trimmed line. */
export function readSectionHeader(text: string): { name: string; argument?: string } | undefined {
  const [, name = "", argument] = HEADER.exec(text) ?? [];
  // `[true]` is a JSON body.
  return /^(true|false|null|)$/.test(name.trim()) ? undefined : { name: normalizeName(name), argument };
}

export function sectionChoices(kind: BufferTextKind): string {
  const argument: Partial<Record<SectionName, string>> = { auth: ": TYPE", body: ": MODE" };
  return SECTIONS[kind].map((name) => `[${SECTION_TITLES[name]}${argument[name] ?? ""}]`).join(", ");
}

export function normalAuthType(type: string): string {
  const name = type
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^a-z0-9_-]/g, "");
  return name === "noauth" ? "none" : name;
}
