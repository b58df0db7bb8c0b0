// The `pm.*` code of one capture or assert. It must agree with request/checks/evaluate.ts.
//
// A generated block in a test script is recognized by generating it again. So whatever changes the output
// for existing rows, including a grammar that accepts more, needs a new version beside this one.

import { compactJson } from "../../../base/json/print";
import { asUnicodeEscape } from "../../../base/text";
import { type Assertion, isAlwaysText, isOrdering, operandValue } from "../../../request/checks/assertion";
import { type CheckSection, parseCheck, testNameOf } from "../../../request/checks/rows";
import type { Subject } from "../../../request/checks/subject";
import { asNumber } from "../../../request/checks/values";
import { LineError } from "../../../request/fields/quoting";
import type { Row } from "../../../request/fields/rows";
import type { Helpers } from "./helpers";

const INVALID_ROW = 'pm.expect.fail("This row is invalid. Correct it in Perseus.");';
const CHAI_ORDERINGS = { "<": "below", "<=": "at.most", ">": "above", ">=": "at.least" };

/** JSON leaves these raw, though JavaScript ends a line at some and YAML cannot hold others. */
export const UNPRINTABLE = /[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g;

/** Every text from a row enters the code through this. */
export function literal(value: string | number): string {
  return JSON.stringify(value).replace(UNPRINTABLE, asUnicodeEscape);
}

function isAlwaysNumber({ type, isLength }: Subject): boolean {
  return isLength || type === "status" || type === "time";
}

function rawValueCode(subject: Subject, helpers: Helpers): string {
  switch (subject.type) {
    case "status":
      return `${helpers.call("response")}.code`;
    case "time":
      return `${helpers.call("response")}.responseTime`;
    case "body":
      return helpers.call("body");
    case "header":
    case "cookie":
      return helpers.call(subject.type, literal(subject.name));
    case "json":
      return helpers.call("json", ...subject.path.map(literal));
  }
}

function subjectCode(subject: Subject, helpers: Helpers): string {
  const source = rawValueCode(subject, helpers);
  return subject.isLength ? helpers.call("length", source) : source;
}

/** Code that gives the subject's value, or fails the test if there is none. */
function requiredValueCode(subject: Subject, helpers: Helpers): string {
  const code = subjectCode(subject, helpers);
  const isAlwaysThere = !subject.isLength && ["status", "time", "body"].includes(subject.type);
  return isAlwaysThere ? code : helpers.call("found", code);
}

/** JSON is parsed at run time if JavaScript would read it otherwise, or if it has characters to escape. */
function jsonCode(text: string, helpers: Helpers): string {
  const isPlain = !/\d{16}|\d[eE]|__proto__|\\|[^ -~]/.test(text);
  return isPlain
    ? compactJson(operandValue({ text, isQuoted: false, hasVariables: false }))
    : helpers.call("parseExact", literal(text));
}

function textCode({ operand }: Assertion, helpers: Helpers): string {
  return operand.hasVariables ? helpers.call("fill", literal(operand.text)) : literal(operand.text);
}

function orderingCode(assertion: Assertion, operator: keyof typeof CHAI_ORDERINGS, helpers: Helpers): string {
  const { subject, operand } = assertion;
  const expectation = `pm.expect(${requiredValueCode(subject, helpers)}).to`;
  const number = operand.hasVariables ? undefined : asNumber(operand.text);
  const isPlain = typeof number === "number" && Number.isFinite(number);
  if (isPlain && isAlwaysNumber(subject)) return `${expectation}.be.${CHAI_ORDERINGS[operator]}(${number});`;
  const right = isPlain ? number : helpers.call("toNumber", textCode(assertion, helpers));
  return `${expectation}.satisfy((value) => ${helpers.call("toNumber", "value")} ${operator} ${right});`;
}

function comparisonCode(assertion: Assertion, helpers: Helpers): string[] {
  const { subject, operator, operand } = assertion;
  const [value, text] = [requiredValueCode(subject, helpers), textCode(assertion, helpers)];
  const verb = operator === "contains" ? "include" : operator === "==" ? "eql" : "not.eql";
  const isText =
    operand.isQuoted ||
    isAlwaysText(subject) ||
    (!operand.hasVariables && typeof operandValue(operand) === "string");
  if (isText) return [`pm.expect(${value}).to.${verb}(${text});`];
  const compare = (left: string, asText: string, asJson: string): string =>
    operator === "contains"
      ? `${helpers.call("expectToContain", left, asText, asJson)};`
      : `pm.expect(${left}).to.${verb}(${asJson});`;
  if (!operand.hasVariables) return [compare(value, text, jsonCode(operand.text, helpers))];
  return [
    `const value = ${value};`,
    `const text = ${text};`,
    compare("value", "text", helpers.call("textOrJson", "text", "value")),
  ];
}

function assertCode(assertion: Assertion, helpers: Helpers): string[] {
  const { subject, operator, operand } = assertion;
  if (isOrdering(operator)) return [orderingCode(assertion, operator, helpers)];
  if (operator === "exists" || operator === "missing")
    return [
      `pm.expect(${subjectCode(subject, helpers)}).to.${operator === "exists" ? "not." : ""}be.undefined;`,
    ];
  if (operator === "is") {
    const value = subjectCode(subject, helpers);
    // `parseExact` turns a long integer into a symbol.
    return operand.text === "number"
      ? [`pm.expect(typeof ${value}).to.be.oneOf(["number", "symbol"]);`]
      : [`pm.expect(${value}).to.be.a(${literal(operand.text)});`];
  }
  if (operator !== "matches") return comparisonCode(assertion, helpers);
  const value = requiredValueCode(subject, helpers);
  const text = isAlwaysText(subject) ? value : helpers.call("toText", value);
  return [`pm.expect(${text}).to.match(new RegExp(${textCode(assertion, helpers)}));`];
}

function captureCode(name: string, subject: Subject, helpers: Helpers): string {
  const value = requiredValueCode(subject, helpers);
  const isAnyJson = subject.type === "json" && !subject.isLength;
  return `pm.environment.set(${literal(name)}, ${isAnyJson ? helpers.call("toVariable", value) : value});`;
}

/** The lines of the row's test. */
export function testCode(section: CheckSection, row: Row, helpers: Helpers): string[] {
  const check = parseCheck(section, row);
  let statements = [INVALID_ROW];
  if (!(check instanceof LineError))
    statements =
      "operator" in check ? assertCode(check, helpers) : [captureCode(row.key, check.subject, helpers)];
  return [
    `pm.test(${literal(testNameOf(section, row))}, () => {`,
    ...statements.map((each) => `  ${each}`),
    "});",
  ];
}
