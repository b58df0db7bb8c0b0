import type { Body, Language } from "../model/request";

export interface Mode {
  /** As written in `[Body: NAME]`. */
  name: string;
  kind: Body["kind"];
  language?: Language;
  contentType?: string;
}

const RAW: Mode = { name: "raw", kind: "text", language: "none" };

export const MODES: readonly Mode[] = [
  RAW,
  { name: "json", kind: "text", language: "json", contentType: "application/json" },
  { name: "xml", kind: "text", language: "xml", contentType: "application/xml" },
  { name: "form", kind: "form", contentType: "application/x-www-form-urlencoded" },
  { name: "multipart", kind: "multipart", contentType: "multipart/form-data" },
  { name: "binary", kind: "binary", contentType: "application/octet-stream" },
  { name: "graphql", kind: "graphql", contentType: "application/json" },
  { name: "raw text", kind: "text", language: "text", contentType: "text/plain" },
  { name: "raw html", kind: "text", language: "html", contentType: "text/html" },
  { name: "raw javascript", kind: "text", language: "javascript", contentType: "application/javascript" },
];

const ALIASES = new Map([
  ["urlencoded", "form"],
  ["x-www-form-urlencoded", "form"],
  ["formdata", "multipart"],
  ["form-data", "multipart"],
  ["file", "binary"],
  ["rawjson", "json"],
  ["rawxml", "xml"],
]);

/** Names of sections, modes and auth types ignore case and spaces. */
export function foldName(name: string): string {
  return name.toLowerCase().replace(/\s/g, "");
}

export function findMode(name: string): Mode | undefined {
  const wanted = ALIASES.get(foldName(name)) ?? foldName(name);
  return MODES.find((mode) => foldName(mode.name) === wanted);
}

export function unknownMode(name: string): string {
  return `Unknown body type "${name.trim()}". Choose from: ${MODES.map((mode) => mode.name).join(", ")}.`;
}

export function modeOf(body: Body): Mode {
  const language = body.kind === "text" ? body.language : undefined;
  return MODES.find((mode) => mode.kind === body.kind && mode.language === language) ?? RAW;
}

/** The text language that a Content-Type names, if it is JSON or XML. */
export function languageOfType(contentType = ""): "json" | "xml" | undefined {
  const type = mediaType(contentType);
  if (/[/+]json$/.test(type)) return "json";
  return /[/+]xml$/.test(type) ? "xml" : undefined;
}

export function mediaType(contentType: string): string {
  return (contentType.split(";", 1)[0] ?? "").trim().toLowerCase();
}

/** A parameter of a header such as Content-Type, without its quotes. */
export function headerParameter(header: string, name: string): string | undefined {
  for (const [, key, quoted, bare] of header.matchAll(
    /;\s*([^\s=;]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))/g,
  )) {
    if (key?.toLowerCase() === name) return quoted?.replace(/\\(["\\])/g, "$1") ?? bare?.trim();
  }
  return undefined;
}

/** The mode of a body that came without a mode header. */
export function guessMode(contentType: string | undefined, text: string): Mode {
  const start = text.trimStart();
  if (contentType === undefined) {
    return findMode(/^[{[]/.test(start) ? "json" : start.startsWith("<") ? "xml" : "raw") ?? RAW;
  }
  const named = findMode(languageOfType(contentType) ?? "");
  const listed = MODES.find((mode) => mode.contentType === mediaType(contentType));
  const isHandWritten = listed?.kind === "multipart" && start.startsWith("--");
  const isLiteral = listed?.kind === "binary" && !start.startsWith("@");
  return named ?? (isHandWritten || isLiteral ? RAW : listed) ?? RAW;
}

export function emptyBody(mode: Mode): Body {
  switch (mode.kind) {
    case "text":
      return { kind: "text", disabled: false, language: mode.language ?? "none", text: "" };
    case "form":
      return { kind: "form", disabled: false, rows: [] };
    case "multipart":
      return { kind: "multipart", disabled: false, parts: [] };
    case "binary":
      return { kind: "binary", disabled: false, path: "" };
    case "graphql":
      return { kind: "graphql", disabled: false, query: "", variables: "" };
  }
}

export function hasContent(body: Body): boolean {
  switch (body.kind) {
    case "text":
      return body.text !== "";
    case "form":
      return body.rows.length > 0;
    case "multipart":
      return body.parts.length > 0;
    case "binary":
      return body.path !== "";
    case "graphql":
      return body.query !== "" || body.variables !== "";
  }
}
