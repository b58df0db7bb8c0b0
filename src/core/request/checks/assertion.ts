// Parses an assert: a subject, an operator, and for most operators a right side.

import type { Json } from "../../base/json/value";
import { VARIABLE } from "../../base/variable-syntax";
import { LineError, skipBlanks } from "../fields/quoting";
import { matchAt, readString, readSubject, type Subject } from "./subject";
import { asNumber, JSON_TYPES, parseIfJson } from "./values";

export const OPERATORS = [
  ...(["==", "!=", "<", "<=", ">", ">="] as const),
  ...(["contains", "matches", "exists", "missing", "is"] as const),
];
type Operator = (typeof OPERATORS)[number];

/** The right side of an assert. */
interface Operand {
  /** A quoted string's content, or else what is written. */
  text: string;
  isQuoted: boolean;
  hasVariables: boolean;
}

export interface Assertion {
  subject: Subject;
  operator: Operator;
  /** Its text is empty after `exists` and `missing`. */
  operand: Operand;
  /** The columns where the subject ends, and where the operator and the right side start. */
  columns: { subjectEnd: number; operator: number; operand: number };
}

const OPERATOR = /[=!<>]+|[a-z]+(?!\S)/y;

export function isOrdering(operator: Operator): operator is "<" | "<=" | ">" | ">=" {
  return /^[<>]/.test(operator);
}

/** Whether the subject's value is always text, so that `header Content-Length == 5` compares with "5". */
export function isAlwaysText({ type, isLength }: Subject): boolean {
  return !isLength && (type === "body" || type === "header" || type === "cookie");
}

/** The value of a right side whose variables are filled in: JSON, else text. */
export function operandValue({ text, isQuoted }: Operand): Json {
  const parsed = isQuoted ? undefined : parseIfJson(text);
  return parsed === undefined ? text : parsed;
}

function operandProblem(operator: Operator, written: string, operand: Operand): string | undefined {
  if (operator === "exists" || operator === "missing")
    return written ? `"${operator}" takes no value. Remove the text after it.` : undefined;
  if (operator === "is")
    return JSON_TYPES.some((type) => type === written)
      ? undefined
      : `"is" takes one of: ${JSON_TYPES.join(", ")}. Compare with a value by ==.`;
  if (!written) return `Write a value after ${operator}. Empty text is "".`;
  if (isOrdering(operator) && !operand.hasVariables && asNumber(operand.text) === undefined)
    return `${operator} compares numbers. Write a number here, with no unit.`;
  if (operator === "matches" && /^\/\^|\$\/[a-z]*$/.test(written))
    return "Write the regular expression without slashes or flags.";
  return undefined;
}

/** Reads the assert that runs from column `start` to the end. Throws a `LineError` that names the fix. */
export function readAssertion(text: string, start = 0): Assertion {
  const { subject, end } = readSubject(text, start);
  const at = skipBlanks(text, end);
  const word = matchAt(OPERATOR, text, at)?.[0];
  const operator = OPERATORS.find((each) => each === word);
  if (!operator)
    throw new LineError(`Follow the subject with one of: ${OPERATORS.join(", ")}.`, word ? at : start);
  const from = skipBlanks(text, at + operator.length);
  const written = text.slice(from).trimEnd();
  const isQuoted = written.startsWith('"');
  const content = isQuoted ? readString(written, from) : written;
  const operand = { text: content, isQuoted, hasVariables: content.search(VARIABLE) !== -1 };
  const problem = operandProblem(operator, written, operand);
  if (problem) throw new LineError(problem, written ? from : at);
  return { subject, operator, operand, columns: { subjectEnd: end, operator: at, operand: from } };
}
