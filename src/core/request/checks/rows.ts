// Captures and asserts as rows. A capture's key is the variable, and its value the subject. An assert's key
// is the subject, and its value the operator with the right side.

import { memoized } from "../../base/memo";
import { LineError, quoteIfNeeded } from "../fields/quoting";
import { type ReadRow, readValue, writePair } from "../fields/row-text";
import type { Row } from "../fields/rows";
import { type Assertion, readAssertion } from "./assertion";
import { readCapture } from "./subject";

/** In the order that they are evaluated. */
export const CHECK_SECTIONS = ["captures", "asserts"] as const;
export type CheckSection = (typeof CHECK_SECTIONS)[number];
export type Checks = Record<CheckSection, Row[]>;

/** A row, and the zero-based line that it is written on. */
export interface PlacedCheck {
  line: number;
  section: CheckSection;
  row: Row;
}

export function noChecks(): Checks {
  return { captures: [], asserts: [] };
}

export function checksIn({ captures, asserts }: Checks): Checks {
  return { captures, asserts };
}

export function hasChecks({ captures, asserts }: Checks): boolean {
  return captures.length + asserts.length > 0;
}

export function isCheckSection(section: string): section is CheckSection {
  return section === "captures" || section === "asserts";
}

/** Returns what `read` does, or the `LineError` that it throws. */
export function orLineError<T>(read: () => T): T | LineError {
  try {
    return read();
  } catch (error) {
    if (error instanceof LineError) return error;
    throw error;
  }
}

export function assertText({ key, value }: Pick<Row, "key" | "value">): string {
  return value ? `${key} ${value}` : key;
}

export function isAssertion(text: string): boolean {
  return !(orLineError(() => readAssertion(text)) instanceof LineError);
}

/** Any line is a row. One that is not a valid assert has all its text as the key. */
export function readAssertRow(line: string, start: number): ReadRow {
  const { text, quoted } = readValue(line, start);
  const read = orLineError(() => readAssertion(text));
  const end = line.trimEnd().length;
  const base = {
    keyRange: { from: start, to: end },
    valueRange: { from: end, to: end },
    file: false,
    contentType: "",
    filename: "",
  };
  if (read instanceof LineError) return { ...base, key: text, value: "" };
  const { subjectEnd, operator, operand } = read.columns;
  return {
    ...base,
    key: text.slice(0, subjectEnd),
    value: `${read.operator} ${text.slice(operand)}`.trimEnd(),
    ...(!quoted && {
      keyRange: { from: start, to: start + subjectEnd },
      valueRange: { from: start + operator, to: end },
    }),
  };
}

/** An invalid row is quoted where it would be read as a note, a section or a body. */
export function writeAssertRow(row: Row): string {
  const text = assertText(row);
  return quoteIfNeeded(text, /^(?:[#[{<]|\/\/|$)/.test(text) || (row.disabled && !isAssertion(text)));
}

export function writeCheckRow(section: CheckSection, row: Row): string {
  return section === "captures" ? writePair(row) : writeAssertRow(row);
}

/** The row as a buffer shows it when it is enabled. */
export function checkText(section: CheckSection, row: Row): string {
  return writeCheckRow(section, { ...row, disabled: false });
}

/** The name of the row's test, also in the script that a Postman collection stores for it. */
export function testNameOf(section: CheckSection, row: Row): string {
  return section === "captures" ? `Capture ${row.key}` : assertText(row);
}

type ParsedCheck = Pick<Assertion, "subject"> | Assertion;
type Parser = (row: Pick<Row, "key" | "value">) => ParsedCheck | LineError;

const PARSERS: Record<CheckSection, Parser> = {
  captures: memoized(({ key, value }) =>
    key && value && !/[{}]/.test(key)
      ? orLineError(() => ({ subject: readCapture(value) }))
      : new LineError("Write a capture as name=subject, without braces, such as token=$.token."),
  ),
  asserts: memoized((row) => orLineError(() => readAssertion(assertText(row)))),
};

/** A `LineError`'s column counts from the start of an assert, or of a capture's subject. */
export function parseCheck(section: CheckSection, row: Pick<Row, "key" | "value">): ParsedCheck | LineError {
  return PARSERS[section](row);
}
