// Checks and formats JSON bodies, which may contain comments and variables.
import { format } from "jsonc-parser";
import stripJsonComments from "strip-json-comments";
import { findJsonSyntaxProblem, type SyntaxProblem } from "../../base/json/parse";
import { containerEnd } from "../../base/json/scan";
import { JsonTokenizer } from "../../base/json/tokenizer";
import { outermostVariablePattern } from "../../base/variable-syntax";
import type { CodeLanguage } from "./kind";

const MAX_FORMATTED_DEPTH = 500;
/** At exactly this indent, jsonc-parser reads past the end of its table and returns no text. */
const BROKEN_INDENT = 200;

const BARE_VARIABLES = new RegExp(String.raw`[\w.+-]{0,40}(?:${outermostVariablePattern()}[\w.+-]*)+`, "g");

/** Writes each bare `{{variable}}` as a string of the same length, so offsets stay valid. */
function withVariablesAsStrings(typed: string): string {
  if (!typed.includes("{{")) return typed;
  const tokenizer = new JsonTokenizer(typed);
  const { text } = tokenizer;
  let result = "";
  for (let token = tokenizer.next(0); token; token = tokenizer.next(token.to)) {
    if (token.type !== "word" || !token.text.includes("{{")) continue;
    const quoted = token.text.replace(BARE_VARIABLES, (bare) => `"${"_".repeat(bare.length - 2)}"`);
    result += text.slice(result.length, token.from) + quoted;
  }
  return result + text.slice(result.length);
}

/** Returns the first syntax error. Comments and unquoted variables are allowed. */
function checkJson(text: string): SyntaxProblem | undefined {
  const quoted = withVariablesAsStrings(text);
  try {
    JSON.parse(quoted);
    return undefined;
  } catch {
    return findJsonSyntaxProblem(quoted, "allowed");
  }
}

/** Changes only white space. Very deep JSON is skipped, since its indentation grows quadratically. */
function formatJsonBody(text: string, indent: string): string | undefined {
  const quoted = withVariablesAsStrings(text);
  if (containerEnd(quoted, 0, MAX_FORMATTED_DEPTH).tooDeep) return undefined;
  const options = { insertSpaces: indent !== "\t", tabSize: indent.length, eol: "\n" };
  const edits = format(quoted, undefined, options);
  // The library's applyEdits copies the whole text for each edit.
  let result = "";
  let copied = 0;
  for (const edit of edits) {
    result +=
      text.slice(copied, edit.offset) + (edit.content ?? `\n${indent.charAt(0).repeat(BROKEN_INDENT)}`);
    copied = edit.offset + edit.length;
  }
  return result + text.slice(copied);
}

export const JSON_CODE: CodeLanguage = { name: "JSON", findSyntaxError: checkJson, format: formatJsonBody };

export function withoutComments(json: string): string {
  return /\/[/*]/.test(json) ? stripJsonComments(json, { whitespace: false }) : json;
}
