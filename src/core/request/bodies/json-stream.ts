// A body of several JSON values, one after another, as a gRPC client stream has.

import { stringEnd } from "../../base/json/scan";
import type { Range } from "../fields/row-text";
import { JSON_CODE, withoutQuotesInVariables } from "./json-code";
import type { CodeLanguage } from "./kind";

const TOKEN = /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|(?:[^\s"{}[\]/]|\{\{(?:[^{}\n"]|\{\{[^{}\n"]*\}\})*\}\})+|\S/g;

/** Where each value is. One that is left open runs to the end. */
export function jsonValuesIn(typed: string): Range[] {
  const text = withoutQuotesInVariables(typed);
  const token = new RegExp(TOKEN);
  const values: Range[] = [];
  let [from, depth] = [0, 0];
  for (let match = token.exec(text); match; match = token.exec(text)) {
    const [source] = match;
    if (/^\/[/*]/.test(source)) continue;
    if (depth === 0) from = match.index;
    if (source === '"') token.lastIndex = stringEnd(text, match.index);
    else if (source === "{" || source === "[") depth++;
    else if (source === "}" || source === "]") depth = Math.max(0, depth - 1);
    if (depth === 0) values.push({ from, to: token.lastIndex });
  }
  return depth > 0 ? [...values, { from, to: text.length }] : values;
}

export const JSON_STREAM_CODE: CodeLanguage = {
  name: JSON_CODE.name,
  check(text) {
    for (const { from, to } of jsonValuesIn(text)) {
      const fault = JSON_CODE.check(text.slice(from, to));
      if (fault) return { ...fault, offset: from + fault.offset };
    }
    return undefined;
  },
  format(text, indent) {
    let [result, copied] = ["", 0];
    for (const { from, to } of jsonValuesIn(text)) {
      const value = text.slice(from, to);
      result += text.slice(copied, from) + (JSON_CODE.format(value, indent) ?? value);
      copied = to;
    }
    return result + text.slice(copied);
  },
};
