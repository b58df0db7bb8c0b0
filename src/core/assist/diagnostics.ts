// The checks that need no schema. Their diagnostics never stop a request from being sent.

import { messageOf } from "../base/errors";
import { maskerFor } from "../base/mask";
import { DEFAULT_OPTIONS } from "../base/options";
import { positionAt } from "../base/text";
import { OUTERMOST_VARIABLE } from "../base/variable-syntax";
import { JSON_CODE } from "../request/bodies/json-code";
import { JSON_STREAM_CODE } from "../request/bodies/json-stream";
import type { CodeLanguage } from "../request/bodies/kind";
import { contentTypeMismatch, kindOf } from "../request/bodies/kinds";
import { UnsentError } from "../request/chain/reference";
import { row } from "../request/fields/rows";
import { misplacedPathVariable } from "../request/fields/url";
import { isContentType } from "../request/model/content-type";
import { hasSeparator, isJsonOrXml, splitMessages } from "../request/model/messages";
import { protocolOf } from "../request/model/protocol";
import { problemsInChecks } from "../request/text/check-problems";
import type { Problem, RowPlace } from "../request/text/outline";
import type { ParsedText } from "../request/text/parse";
import type { Substituter } from "../request/variables/substitute";
import { AUTH_TYPES, isCredentialParam, unsupportedAuth } from "../wire/auth/auth-types";
import { SETTING_VALUES, settingsFor } from "../wire/http/settings";
import type { Captures } from "./checks/capture-sources";
import { lineWarning } from "./contract/warnings";

const MAX_VARIABLE_WARNINGS = 100;

/** The JSON or XML in the body, if any, and the line that it starts on. */
export async function bodyCodeOf({ request, outline, lines }: ParsedText) {
  const { body } = request;
  const first = outline.body?.firstLine ?? 0;
  const code = body ? await kindOf(body).code?.(body, lines.slice(first)) : undefined;
  if (!code?.text.trim()) return undefined;
  const isStream = code.language === JSON_CODE && protocolOf(request) === "grpc";
  return { ...code, language: isStream ? JSON_STREAM_CODE : code.language, line: first + code.line };
}

/** Each message is checked alone. */
function checkMessages(language: CodeLanguage, text: string): ReturnType<CodeLanguage["findSyntaxError"]> {
  if (!hasSeparator(text)) return language.findSyntaxError(text);
  for (const message of splitMessages(text)) {
    const fault = isJsonOrXml(message.text) && language.findSyntaxError(message.text);
    if (fault) return { ...fault, offset: message.offset + Math.min(fault.offset, message.text.length - 1) };
  }
  return undefined;
}

/** Checks the syntax of the body. Returns undefined if the body has no JSON or XML. */
export async function checkBodyText(parsed: ParsedText): Promise<{ problem?: Problem } | undefined> {
  const code = await bodyCodeOf(parsed);
  if (!code) return undefined;
  const { language, text, line: firstLine } = code;
  const fault = protocolOf(parsed.request) ? checkMessages(language, text) : language.findSyntaxError(text);
  if (!fault) return {};
  // An error at the end of the text, or of a line, is shown on the last character.
  const { line, column } = positionAt(text, Math.min(fault.offset, text.trimEnd().length - 1));
  const message = `Invalid ${language.name}: ${fault.message}.`;
  const { length } = parsed.lines[firstLine + line] ?? "";
  const from = Math.max(0, Math.min(column, length - 1));
  const to = Math.min(column + Math.max(fault.length, 1), length);
  return { problem: { line: firstLine + line, from, to, message, severity: "error" } };
}

/** Reports undefined and cyclic variables in the lines that would be sent. */
export function checkVariables(
  { lines, outline, request }: ParsedText,
  substituter: Substituter,
  { captures, normalize = (typed) => typed }: { captures?: Captures; normalize?(typed: string): string } = {},
): Problem[] {
  const unsent = new Set([
    ...outline.notes,
    ...outline.rows.filter(({ disabled }) => disabled).map(({ line }) => line),
  ]);
  const end = request.body?.disabled ? outline.body?.firstLine : lines.length;
  type CheckResult = Pick<Problem, "message" | "code" | "variable"> & { severity?: "hint" };
  const results = new Map<string, CheckResult>();
  const checkVariable = (typed: string): CheckResult => {
    try {
      substituter.undefinedNames.clear();
      const left = substituter.expand(normalize(typed)).match(OUTERMOST_VARIABLE) ?? [];
      const undefinedNames = [...substituter.undefinedNames].filter((name) => !captures?.of(name).length);
      // Braces inside a literal value are not a variable.
      const missing = left.find((each) => undefinedNames.some((name) => each.includes(`{{${name}}}`)));
      if (!missing) return { message: "" };
      const message =
        missing === normalize(typed)
          ? `${typed} is not defined.`
          : `${typed} needs ${maskerFor(substituter.secrets)(missing)}, which is not defined.`;
      const variable = [...substituter.undefinedNames].find((name) => missing.includes(`{{${name}}}`));
      return { message, code: "undefined-variable", variable };
    } catch (error) {
      return { message: messageOf(error), ...(error instanceof UnsentError && { severity: "hint" }) };
    }
  };
  const problems: Problem[] = [];
  for (const [line, text] of lines.slice(0, end).entries()) {
    if (!text.includes("{{") || unsent.has(line)) continue;
    for (const { 0: typed, index: from } of text.matchAll(OUTERMOST_VARIABLE)) {
      const result = results.get(typed) ?? checkVariable(typed);
      results.set(typed, result);
      if (result.message)
        problems.push({ line, from, to: from + typed.length, severity: "warning", ...result });
      if (problems.length === MAX_VARIABLE_WARNINGS) return problems;
    }
  }
  return problems;
}

function checkRow(
  { request: { auth, body, url } }: ParsedText,
  { section, name, content }: RowPlace,
): [Problem["severity"], string] | undefined {
  const isLiteral = content !== "" && !content.includes("{{");
  if (section === "auth" && auth) {
    if (isLiteral && isCredentialParam(auth.type, name))
      return ["hint", "Use a {{variable}} from .env here, to keep the secret out of git."];
    const keys = Object.keys(AUTH_TYPES[auth.type]?.params ?? {});
    if (["bearer", "basic", "apikey"].includes(auth.type) && !keys.includes(name))
      return ["hint", `${auth.type} auth reads: ${keys.join(", ")}.`];
  }
  if (section === "settings" && isLiteral) {
    if (!Object.hasOwn(SETTING_VALUES, name))
      return [
        "hint",
        `This setting is kept, but has no effect. Perseus reads: ${Object.keys(SETTING_VALUES).join(", ")}.`,
      ];
    try {
      settingsFor(DEFAULT_OPTIONS, [row(name, content)]);
    } catch (error) {
      return ["error", messageOf(error)];
    }
  }
  const isType = section === "headers" && isContentType({ key: name }) && isLiteral;
  const mistake = isType && body && !body.disabled && contentTypeMismatch(content, body);
  if (mistake) return ["warning", mistake];
  const misplaced = section === "path" && misplacedPathVariable(url, name);
  if (misplaced) return ["warning", misplaced];
  return undefined;
}

export function checkRows(parsed: ParsedText): Problem[] {
  const { request, outline, lines } = parsed;
  const problems = outline.rows.flatMap((place): Problem[] => {
    const found = place.disabled ? undefined : checkRow(parsed, place);
    return found ? [{ line: place.line, ...place.value, severity: found[0], message: found[1] }] : [];
  });
  problems.push(...problemsInChecks(parsed));
  const message = request.auth && unsupportedAuth(request.auth.type);
  const line = outline.sections.find(({ name }) => name === "auth")?.line ?? 0;
  return message ? [...problems, lineWarning(lines, line, message)] : problems;
}
