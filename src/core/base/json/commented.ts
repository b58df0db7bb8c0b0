import stripJsonComments from "strip-json-comments";
import { parseExactJson } from "./parse";
import type { Json } from "./value";

/** As `parseExactJson`, with comments and trailing commas. A file with nothing else is an empty object. */
export function parseCommentedJson(text: string, path: string): Json {
  const plain = stripJsonComments(text, { trailingCommas: true });
  return plain.trim() === "" ? {} : parseExactJson(plain, path);
}
