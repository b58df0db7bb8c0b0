// Translates httpyac's `??` asserts and kulala.nvim's checking directives into our rows. Whatever would get
// another meaning is left untranslated, and so is reported as not run.

import { compactJson } from "../../base/json/print";
import { escapeRegExp } from "../../base/text";
import { isAssertion } from "../../request/checks/rows";
import { writeSubject } from "../../request/checks/subject";
import { parseIfJson } from "../../request/checks/values";
import { type Row, row } from "../../request/fields/rows";
import type { Directive } from "./blocks";

const NAME = String.raw`[A-Za-z_$][\w$]*`;
const PATH = String.raw`${NAME}(?:\.${NAME}|\[(?:\d+|"[^"\\]*"|'[^'\\]*')\])*`;
const ASSERT = new RegExp(
  String.raw`^\?\?\s+(?:(status|duration|body)|header\s+([\w-]+)|(?:body\s+|js\s+response\.parsedBody\.)(${PATH}))` +
    String.raw`\s+([=!]==?|[<>]=?|(?:(?:not )?equals|contains|includes|(?:starts|ends)With|matches|exists|is[A-Z]\w+)(?!\S))\s*(.*?)\s*$`,
);
const SYNONYMS = new Map([
  ["===", "=="],
  ["equals", "=="],
  ["!==", "!="],
  ["not equals", "!="],
  ["includes", "contains"],
  ["isTrue", "exists"],
]);
/** httpyac's `exists` means truthy. */
const TRUTHY = "^(?!(null|false|0|)$)";

/** httpyac takes quotes as part of the text. */
function asOperand(text: string): string {
  return text.startsWith('"') ? JSON.stringify(text) : text;
}

/** httpyac converts the right side to the type of the value, so `== 5` also holds for "5". */
function equalityOf(operator: string, expected: string, isPath: boolean): string | undefined {
  const value = isPath ? parseIfJson(expected) : undefined;
  if (value === undefined || typeof value === "string" || /^[[{]|^null$/.test(expected))
    return `${operator} ${asOperand(expected)}`;
  return operator === "==" && compactJson(value) === expected
    ? `matches ^${escapeRegExp(expected)}$`
    : undefined;
}

function conditionOf(
  operator: string,
  expected: string,
  isPath: boolean,
  isText: boolean,
): string | undefined {
  const type = /^is(Array|Boolean|Number|String)$/.exec(operator)?.[1];
  if (type && !expected) return `is ${type.toLowerCase()}`;
  if (operator === "exists" && !expected)
    return isPath ? `matches ${TRUTHY}` : isText ? "length > 0" : operator;
  if (operator === "==" || operator === "!=") return equalityOf(operator, expected, isPath);
  if (/^[<>]/.test(operator)) return `${operator} ${expected}`;
  // httpyac matches in Unicode mode.
  if (operator === "matches")
    return /\\[pPu]\{/.test(expected) ? undefined : `matches ${asOperand(expected)}`;
  const hasVariables = expected.includes("{{");
  if (operator === "contains" && (isText || hasVariables)) return `contains ${asOperand(expected)}`;
  const escaped = escapeRegExp(expected);
  const pattern = { contains: escaped, startsWith: `^${escaped}`, endsWith: `${escaped}$` }[operator];
  return pattern && expected && !hasVariables ? `matches ${asOperand(pattern)}` : undefined;
}

/** The text of our assert for a `??` line. */
export function assertFromHttpyac(line: string): string | undefined {
  const [, word, header, path, operator = "", expected = ""] = ASSERT.exec(line) ?? [];
  const subject = path
    ? `$.${path}`.replace(/\.length$/, " length")
    : header
      ? `header ${header}`
      : word?.replace("duration", "time");
  const isPath = path !== undefined && !subject?.endsWith(" length");
  const isText = header !== undefined || word === "body";
  const condition = subject && conditionOf(SYNONYMS.get(operator) ?? operator, expected, isPath, isText);
  return condition && isAssertion(`${subject} ${condition}`) ? `${subject} ${condition}` : undefined;
}

/** Reads `@kulala-expect-status-code 200` or `200, 201`. */
export function assertFromKulala({ name, value }: Directive): string | undefined {
  if (name !== "kulala-expect-status-code" || !/^\d{3}(\s*,\s*\d{3})*$/.test(value)) return undefined;
  const codes = value.split(/\s*,\s*/);
  return codes.length === 1 ? `status == ${value}` : `status matches ^(${codes.join("|")})$`;
}

/** Reads `@env-json-key NAME a.b` and `@env-header-key NAME HEADER`. */
export function captureFromKulala({ name, value }: Directive): Row | undefined {
  const [, variable, source] = /^([\w.-]+)\s+([\w.-]+)$/.exec(value) ?? [];
  if (!variable || !source) return undefined;
  if (name === "env-header-key") return row(variable, writeSubject({ type: "header", name: source }));
  const isNames = name === "env-json-key" && !/(^|\.)\d*(\.|$)/.test(source);
  return isNames ? row(variable, writeSubject({ type: "json", path: source.split(".") })) : undefined;
}
