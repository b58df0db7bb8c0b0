// Decides an assert, and the value that a capture sets. The code that formats/postman/checks generates must
// give the same results.

import { compactJson, plainText } from "../../base/json/print";
import { type Json, sameJson } from "../../base/json/value";
import { type Assertion, isAlwaysText, isOrdering, operandValue } from "./assertion";
import { matchPattern } from "./pattern";
import { asNumber, jsonTypeOf } from "./values";

/** Lists, objects and long integers become their JSON text, so that `{{name}}` sends them unchanged. */
export function capturedValue(value: Json): Json {
  return typeof value === "object" && value !== null ? compactJson(value) : value;
}

/** A variable does not say whether it holds text or JSON, so it may match as either. */
function equals(value: Json, { subject, operand }: Assertion, text: string): boolean {
  if (isAlwaysText(subject)) return value === text;
  return (operand.hasVariables && value === text) || sameJson(value, operandValue({ ...operand, text }));
}

/**
 * Whether the assert holds for the actual value, or else why the two cannot be compared. `text` is the
 * right side with its variables filled in.
 */
export function verdictOf(assertion: Assertion, value: Json, text: string): boolean | string {
  const { operator } = assertion;
  if (isOrdering(operator)) {
    const [left, right] = [asNumber(value), asNumber(text)];
    if (left === undefined || right === undefined) return `${operator} compares only numbers.`;
    return { "<": left < right, "<=": left <= right, ">": left > right, ">=": left >= right }[operator];
  }
  switch (operator) {
    case "exists":
    case "missing":
      return operator === "exists";
    case "==":
    case "!=":
      return equals(value, assertion, text) === (operator === "==");
    case "is":
      return jsonTypeOf(value) === text;
    case "matches":
      return matchPattern(text, plainText(value));
    case "contains":
      if (typeof value === "string") return value.includes(text);
      return Array.isArray(value)
        ? value.some((item) => equals(item, assertion, text))
        : '"contains" looks only into text and lists.';
  }
}
