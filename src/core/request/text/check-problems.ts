// Diagnostics for captures and asserts. An invalid row does not stop a send; it fails as a test.

import { readAssertion } from "../checks/assertion";
import { compilePattern } from "../checks/pattern";
import { isCheckSection, orLineError, parseCheck } from "../checks/rows";
import { readSubject } from "../checks/subject";
import { LineError } from "../fields/quoting";
import type { Problem, RowPlace } from "./outline";
import type { ParsedText } from "./parse";

function assertError(text: string, start: number): LineError | undefined {
  const read = orLineError(() => readAssertion(text, start));
  if (read instanceof LineError) {
    const subject = orLineError(() => readSubject(text, start));
    const isSubjectAlone = !(subject instanceof LineError) && subject.end === text.length;
    return isSubjectAlone ? new LineError(read.message, read.column, " ") : read;
  }
  const { operator, operand, columns } = read;
  const pattern = operator === "matches" && !operand.hasVariables ? compilePattern(operand.text) : undefined;
  return typeof pattern === "string" ? new LineError(pattern, columns.operand) : undefined;
}

function rowError({ section, name, content, key, value }: RowPlace, line: string): LineError | undefined {
  if (!isCheckSection(section)) return undefined;
  const { from } = section === "asserts" ? key : value;
  const isQuoted = line.startsWith('$"', from);
  if (section === "asserts" && !isQuoted) return assertError(line.slice(0, value.to), from);
  const read = parseCheck(section, { key: name, value: content });
  if (!(read instanceof LineError)) return undefined;
  return new LineError(read.message, isQuoted || read.column === 0 ? key.from : from + read.column);
}

export function problemsInChecks({ outline, lines }: ParsedText): Problem[] {
  return outline.rows.flatMap((place) => {
    const { line, disabled, value } = place;
    const error = disabled ? undefined : rowError(place, lines[line] ?? "");
    if (!error) return [];
    const missing = lines[line]?.length === value.to ? error.missing : undefined;
    return { line, from: error.column, to: value.to, severity: "error", message: error.message, missing };
  });
}
