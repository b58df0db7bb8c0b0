// A body of several JSON values, one after another, as a gRPC client stream has.

import { JsonTokenizer } from "../../base/json/tokenizer";
import type { Range } from "../fields/row-text";
import { JSON_CODE } from "./json-code";
import type { CodeLanguage } from "./kind";

/** Returns the range of each value. An unclosed value runs to the end. */
export function jsonValuesIn(text: string): Range[] {
  const tokenizer = new JsonTokenizer(text);
  const values: Range[] = [];
  let [from, depth] = [0, 0];
  for (let token = tokenizer.next(0); token; token = tokenizer.next(token.to)) {
    if (token.type === "comment") continue;
    if (depth === 0) from = token.from;
    if (token.type === "{" || token.type === "[") depth++;
    else if (token.type === "}" || token.type === "]") depth = Math.max(0, depth - 1);
    if (depth === 0) values.push({ from, to: token.to });
  }
  return depth > 0 ? [...values, { from, to: text.length }] : values;
}

export const JSON_STREAM_CODE: CodeLanguage = {
  name: JSON_CODE.name,
  findSyntaxError(text) {
    for (const { from, to } of jsonValuesIn(text)) {
      const problem = JSON_CODE.findSyntaxError(text.slice(from, to));
      if (problem) return { ...problem, offset: from + problem.offset };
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
