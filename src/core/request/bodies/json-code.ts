import { format } from "jsonc-parser";
import stripJsonComments from "strip-json-comments";
import { type Fault, findJsonFault } from "../../base/json/parse";
import { stringEnd } from "../../base/json/scan";
import type { CodeLanguage } from "./kind";

const STRING_COMMENT_OR_VARIABLE =
  /"|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|[\w.+-]{0,40}(?:\{\{(?:[^{}\n"]|\{\{[^{}\n"]*\}\})*\}\}[\w.+-]*)+/g;

/** The quotes in `{{$datetime "YYYY"}}` are no part of the JSON. Offsets stay true. */
export function withoutQuotesInVariables(text: string): string {
  return text.replace(/\{\{\$\w[^{}\n]*\}\}/g, (variable) => variable.replace(/["\\]/g, "_"));
}

/** Writes each bare `{{variable}}` as a string of the same length, so offsets stay true. */
function withVariablesAsStrings(typed: string): string {
  if (!typed.includes("{{")) return typed;
  const text = withoutQuotesInVariables(typed);
  const token = new RegExp(STRING_COMMENT_OR_VARIABLE);
  let result = "";
  for (let match = token.exec(text); match; match = token.exec(text)) {
    const [source] = match;
    if (source === '"') token.lastIndex = stringEnd(text, match.index);
    else if (!source.startsWith("/"))
      result += `${text.slice(result.length, match.index)}"${"_".repeat(source.length - 2)}"`;
  }
  return result + text.slice(result.length);
}

/** The first mistake in a JSON body, where comments and bare variables are none. */
function checkJson(text: string): Fault | undefined {
  const masked = withVariablesAsStrings(text);
  try {
    JSON.parse(masked);
    return undefined;
  } catch {
    return findJsonFault(masked, "allowed");
  }
}

/** Changes white space only. */
function formatJsonBody(text: string, indent: string): string {
  const options = { insertSpaces: indent !== "\t", tabSize: indent.length, eol: "\n" };
  const edits = format(withVariablesAsStrings(text), undefined, options);
  // The library's applyEdits copies the whole text for each edit.
  let result = "";
  let copied = 0;
  for (const edit of edits) {
    result += text.slice(copied, edit.offset) + edit.content;
    copied = edit.offset + edit.length;
  }
  return result + text.slice(copied);
}

export const JSON_CODE: CodeLanguage = { name: "JSON", check: checkJson, format: formatJsonBody };

export function withoutComments(json: string): string {
  return /\/[/*]/.test(json) ? stripJsonComments(json, { whitespace: false }) : json;
}
