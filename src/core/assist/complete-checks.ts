// Completes a capture or an assert: its subject, its operator and a JSON type.

import type { Json } from "../base/json/value";
import { OPERATORS } from "../request/checks/assertion";
import { type CheckSection, orLineError } from "../request/checks/rows";
import { type PathStep, readSubject, SUBJECT_WORDS, writeSubject } from "../request/checks/subject";
import { JSON_TYPES } from "../request/checks/values";
import { LineError } from "../request/fields/quoting";
import type { ParsedText } from "../request/text/parse";
import type { Header } from "../wire/http/message";
import type { AssistContext } from "./analyze";
import { askAssistant } from "./ask-assistant";
import { type ResponseShape, shapeOfSchema, shapeOfValue } from "./checks/shapes";
import { RESPONSE_HEADERS } from "./common-headers";
import type { CompletionItem, CompletionList } from "./contract/assistant";

const MAX_PATHS = 200;
/** A schema may be recursive. Deeper paths appear as the user types on. */
const MAX_DEPTH = 3;
/** The step of a path that is still being typed. */
const OPEN_STEP = /(?:\["(?:[^"\\]|\\.)*"?|\['[^']*'?|\[-?\d*|\.[^\s.[\]"'=!<>]*)$/;

export interface LastResponse {
  status: number;
  headers: readonly Header[];
  /** Undefined if the body is not JSON. */
  json(): Json | undefined;
}

function keywords(words: readonly string[], needsMore = (_word: string) => false): CompletionItem[] {
  return words.map((label) => ({ word: needsMore(label) ? `${label} ` : label, label, kind: "keyword" }));
}

/** Shallowest first. */
function pathsBelow(root: ResponseShape, start: readonly PathStep[]): CompletionItem[] {
  const parent = start.reduce<ResponseShape | undefined>((shape, step) => shape?.child(step), root);
  const found = parent ? [{ shape: parent, path: start }] : [];
  for (const { shape, path } of found) {
    if (path.length - start.length === MAX_DEPTH || found.length > MAX_PATHS) break;
    for (const step of shape.steps().slice(0, MAX_PATHS)) {
      const child = shape.child(step);
      if (child) found.push({ shape: child, path: [...path, step] });
    }
  }
  return found.slice(1).map(({ shape, path }) => {
    const { type, markdown } = shape.describe();
    return { word: writeSubject({ type: "json", path }), menu: type, info: markdown, kind: "field" };
  });
}

function pathItems(start: readonly PathStep[], parsed: ParsedText, context: AssistContext): CompletionItem[] {
  const last = context.lastResponse?.();
  const json = last?.json();
  const seen = json === undefined ? [] : pathsBelow(shapeOfValue(json), start);
  // An error's body says nothing about the fields of a success.
  if (last && json !== undefined && last.status < 400) return seen;
  const described = askAssistant(context.assistant, (each) => {
    const schema = each.successResponse?.(parsed)?.schema;
    return schema && pathsBelow(shapeOfSchema(schema), start);
  });
  const isNew = ({ word }: CompletionItem): boolean => !seen.some((each) => each.word === word);
  return [...seen, ...(described ?? []).filter(isNew)];
}

function fieldItems(type: "header" | "cookie", parsed: ParsedText, context: AssistContext): CompletionItem[] {
  const headers = context.lastResponse?.()?.headers ?? [];
  const described = (): string[] =>
    askAssistant(context.assistant, (each) => each.successResponse?.(parsed)?.headers) ?? [];
  const names =
    type === "cookie"
      ? headers.flatMap(({ name, value }) => (/^set-cookie$/i.test(name) && cookieName(value)) || [])
      : [...headers.map(({ name }) => name), ...described(), ...RESPONSE_HEADERS];
  const unique = names.filter(
    (name, index) => names.findIndex((each) => each.toLowerCase() === name.toLowerCase()) === index,
  );
  return unique.map((name) => ({ word: writeSubject({ type, name }).slice(type.length + 1), kind: "field" }));
}

/** The name in a Set-Cookie header's value. */
export function cookieName(header: string): string | undefined {
  return /^([^=;]*)=/.exec(header)?.[1]?.trim();
}

function completeSubject(
  typed: string,
  parsed: ParsedText,
  context: AssistContext,
): CompletionList | undefined {
  const [, field, name = ""] = /^(header|cookie)\s+([^\s=!<>]*)$/.exec(typed) ?? [];
  if (field === "header" || field === "cookie")
    return { typed: name, items: fieldItems(field, parsed, context) };
  if (/^\w*$/.test(typed)) {
    const words = keywords(SUBJECT_WORDS, (word) => word === "header" || word === "cookie");
    return { typed, items: [...words, ...pathItems([], parsed, context)] };
  }
  const parent = typed.replace(OPEN_STEP, "");
  const read = orLineError(() => readSubject(parent));
  if (read instanceof LineError || read.end < parent.length) return undefined;
  const { subject } = read;
  if (subject.type !== "json" || subject.isLength) return undefined;
  return { typed, items: pathItems(subject.path, parsed, context) };
}

function completeOperator(section: CheckSection, typed: string): CompletionList | undefined {
  const word = /\S*$/.exec(typed)?.[0] ?? "";
  const before = typed.slice(0, typed.length - word.length).trimEnd();
  const read = orLineError(() => readSubject(before));
  if (read instanceof LineError) return undefined;
  const between = before.slice(read.end).trim();
  if (between === "is" && section === "asserts") return { typed: word, items: keywords(JSON_TYPES) };
  if (between !== "") return undefined;
  const { type, isLength } = read.subject;
  const length = isLength || type === "status" || type === "time" ? [] : ["length"];
  const words = section === "asserts" ? [...OPERATORS, ...length] : length;
  const needsMore = (each: string): boolean =>
    section === "asserts" && each !== "exists" && each !== "missing";
  return { typed: word, items: keywords(words, needsMore) };
}

/** `row` is the row's text before the cursor. */
export function completeCheck(
  section: CheckSection,
  row: string,
  parsed: ParsedText,
  context: AssistContext,
): CompletionList {
  const typed = section === "asserts" ? row : /^[^=]*=\s*(.*)$/s.exec(row)?.[1];
  const found =
    typed !== undefined && (completeSubject(typed, parsed, context) ?? completeOperator(section, typed));
  return found || { typed: "", items: [] };
}
