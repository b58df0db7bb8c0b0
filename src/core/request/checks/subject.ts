// Parses and prints a subject: the part of a response that a capture or an assert reads, such as `status`.

import { stringEnd } from "../../base/json/scan";
import { LineError, skipBlanks } from "../fields/quoting";

/** A name, or an index. A negative index counts from the end. */
export type PathStep = string | number;

export type Source =
  | { type: "status" | "time" | "body" }
  | { type: "header" | "cookie"; name: string }
  | { type: "json"; path: readonly PathStep[] };

export type Subject = Source & { isLength?: boolean };

export const SUBJECT_WORDS = ["status", "time", "body", "header", "cookie"] as const;

const WORD = /[a-z]+(?![^\s=!<>])/y;
const FIELD_NAME = /[^\s=!<>"{}]+/y;
const DOTTED_NAME = /\.([^\s.[\](){}*?'"=!<>,|&\\]+)/y;
const BRACKETED = /\[\s*(?:(0|-?[1-9]\d{0,14})|("(?:[^"\\]|\\.)*")|'((?:[^'\\]|\\.)*)')\s*\]/sy;
const LENGTH = /\s+length(?![^\s=!<>])/y;
const SUBJECT_END = /[\s=!<>]|$/y;

export function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

export function readString(json: string, column: number): string {
  try {
    return JSON.parse(json);
  } catch {
    throw new LineError(
      'Quoted text must be a JSON string: close the quote, and write \\" and \\\\.',
      column,
    );
  }
}

function readStep(text: string, at: number): { step: PathStep; end: number } {
  const dotted = matchAt(DOTTED_NAME, text, at);
  if (dotted) return { step: dotted[1] ?? "", end: at + dotted[0].length };
  const [whole, index, double, single = ""] = matchAt(BRACKETED, text, at) ?? [];
  if (!whole) {
    const message = /^.\{\{/.test(text.slice(at))
      ? "Variables are filled in only after the operator. Write the name or index itself."
      : 'A path leads to one value, by names and indexes. Write it as $.items[0].id or $["a b"].';
    throw new LineError(message, at);
  }
  const requoted = (): string =>
    `"${single.replace(/\\.|"/gs, (each) => ({ "\\'": "'", '"': '\\"' })[each] ?? each)}"`;
  return { step: index ? Number(index) : readString(double ?? requoted(), at), end: at + whole.length };
}

function readSource(text: string, start: number): { source: Source; end: number } {
  if (text[start] === "$") {
    const path: PathStep[] = [];
    let end = start + 1;
    while (!matchAt(SUBJECT_END, text, end)) {
      const read = readStep(text, end);
      path.push(read.step);
      end = read.end;
    }
    return { source: { type: "json", path }, end };
  }
  const word = matchAt(WORD, text, start)?.[0];
  const type = SUBJECT_WORDS.find((each) => each === word);
  if (!type)
    throw new LineError(
      "Name a part of the response: status, time, body, header NAME, cookie NAME, or a path such as $.id.",
      start,
    );
  if (type !== "header" && type !== "cookie") return { source: { type }, end: start + type.length };
  const at = skipBlanks(text, start + type.length);
  const isQuoted = text[at] === '"';
  const written = isQuoted ? text.slice(at, stringEnd(text, at)) : (matchAt(FIELD_NAME, text, at)?.[0] ?? "");
  const name = isQuoted ? readString(written, at) : written;
  const end = at + written.length;
  if (!name || !matchAt(SUBJECT_END, text, end))
    throw new LineError(
      `Name the ${type}, as in ${type === "header" ? "header ETag" : "cookie session"}.`,
      start,
    );
  return { source: { type, name }, end };
}

/** Reads the subject that begins at column `start`. Throws a `LineError` that names the fix. */
export function readSubject(text: string, start = 0): { subject: Subject; end: number } {
  const { source, end } = readSource(text, start);
  const length = matchAt(LENGTH, text, end)?.[0];
  return length
    ? { subject: { ...source, isLength: true }, end: end + length.length }
    : { subject: source, end };
}

/** Reads what follows the `=` of a capture. */
export function readCapture(text: string): Subject {
  const { subject, end } = readSubject(text);
  const rest = skipBlanks(text, end);
  if (rest < text.length)
    throw new LineError("A capture ends after its subject. Remove this, or move it to [Asserts].", rest);
  return subject;
}

function writeStep(step: PathStep): string {
  return typeof step === "string" && /^[A-Za-z_][\w-]*$/.test(step)
    ? `.${step}`
    : `[${JSON.stringify(step)}]`;
}

function writeSource(source: Source): string {
  if (source.type === "json") return `$${source.path.map(writeStep).join("")}`;
  if (!("name" in source)) return source.type;
  return `${source.type} ${/^[\w.-]+$/.test(source.name) ? source.name : JSON.stringify(source.name)}`;
}

/** The text that `readSubject` reads back as `subject`. */
export function writeSubject(subject: Subject): string {
  return writeSource(subject) + (subject.isLength ? " length" : "");
}
