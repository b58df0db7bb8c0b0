// Runs a JSONPath on JSON text.

import { PerseusError } from "../errors";
import { lazy } from "../lazy";
import { parseJson } from "./parse";
import { type JsonStep, readJsonPath } from "./path";
import { type JsonMember, membersOf, type Span, skipSpace } from "./scan";

const jsonPathLibrary = lazy<typeof import("jsonpath-rfc9535")>(() => require("jsonpath-rfc9535"));

/** The library reports keys as they are written in a normalized path. */
function unescapeKey(key: string): string {
  return key.replace(/\\(u....|.)/g, (sequence, rest) => (rest === "'" ? rest : JSON.parse(`"${sequence}"`)));
}

export interface JsonMatch {
  /** A slice of the text, so numbers and key order are unchanged. */
  source: string;
  steps: JsonStep[];
}

/** Filters records, such as NDJSON lines, as one list (`$[0]`). If nothing matches, each is tried alone. */
export function filterRecords(records: readonly string[], expression: string): JsonMatch[] {
  const list = `[${records.join(",")}]`;
  const matches = matchJson(list, expression);
  return matches.length > 0 ? matches : matchJson(list, `$[*]${readJsonPath(expression).standard.slice(1)}`);
}

export function filterJson(text: string, expression: string): string[] {
  return matchJson(text, expression).map(({ source }) => source);
}

export function matchJson(text: string, expression: string): JsonMatch[] {
  const value = parseJson(text, "The response");
  const containers = new Map<number, Map<string, JsonMember>>();
  const child = ({ start }: Span, step: string | number): Span => {
    const members =
      containers.get(start) ?? new Map(membersOf(text, start).map((member) => [member.key, member]));
    containers.set(start, members);
    const member = members.get(unescapeKey(String(step))) ?? members.get(String(step));
    return { start: member?.valueStart ?? 0, end: member?.end ?? 0 };
  };

  const { exec } = jsonPathLibrary();
  const matches: JsonMatch[] = [];
  try {
    exec(value as Parameters<typeof exec>[0], readJsonPath(expression).standard, (_match, steps) => {
      const { start, end } = steps.reduce(child, { start: skipSpace(text, 0), end: text.length });
      matches.push({
        source: text.slice(start, end),
        steps: steps.map((step) => (typeof step === "string" ? unescapeKey(step) : step)),
      });
    });
  } catch {
    throw new PerseusError("usage", `"${expression}" is not a valid JSONPath. Try $.items[0].id.`);
  }
  return matches;
}

/** Returns the first match: a string's content, or else JSON on one line. Throws if the path is invalid. */
export function pickJson(text: string, path: string): string | undefined {
  const [match] = filterJson(text, path);
  if (match?.startsWith('"')) return JSON.parse(match);
  if (match) return match.replace(/("[^"\\]*(?:\\.[^"\\]*)*")|\s+/g, "$1");
  // Other clients allow `.length` after a string or a list.
  const measured = /^(.*?)(?:^|\.)length$/s.exec(path)?.[1];
  const [whole = ""] = measured === undefined ? [] : filterJson(text, measured);
  return /^["[]/.test(whole) ? String(JSON.parse(whole).length) : undefined;
}
