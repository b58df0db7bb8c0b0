// The schema features for a body of JSON text.

import { syntaxError } from "../../base/errors";
import type { Json } from "../../base/json/value";
import { withRequired } from "../../base/schema/sample";
import { validate } from "../../base/schema/validate";
import type { LocatedValue } from "../../base/structured/located";
import { positionAt } from "../../base/text";
import { JSON_CODE } from "../../request/bodies/json-code";
import type { CodeLanguage } from "../../request/bodies/kind";
import type { Range } from "../../request/fields/row-text";
import { offsetFrom, positionAfter } from "../contract/columns";
import { replaceLine } from "../contract/edits";
import type { BodyFeatures } from "./body-view";
import { completeJson, fieldAtOffset } from "./complete-json";
import { insertFields } from "./fill-json";
import { jsonWarnings } from "./fixes";
import { parseTree, parseValidTree, valueOfNode } from "./tolerant-parser";

/** Fields can be added only to valid JSON. */
export function requireValidJson(language: CodeLanguage, text: string, firstLine: number): void {
  const fault = language.findSyntaxError(text);
  if (!fault) return;
  const line = firstLine + positionAt(text, fault.offset).line;
  throw syntaxError(line, `Invalid JSON: ${fault.message}. Fix it, then run :Perseus fill again.`);
}

/** The JSON runs from `firstLine` to the end. `within` limits completion to a range of it. */
export function jsonView(
  schema: LocatedValue,
  lines: string[],
  firstLine: number,
  within?: Range,
): BodyFeatures {
  const text = lines.slice(firstLine).join("\n");
  const start = { line: firstLine, column: 0 };
  const fill = (value: Json): Json => withRequired(schema, value);

  return {
    check() {
      const root = parseValidTree(text);
      if (!root) return [];
      const mismatches = validate(schema, valueOfNode(root), { direction: "request" });
      return jsonWarnings({ lines, start, text, root, fill }, mismatches);
    },

    complete(at) {
      const from = within?.from ?? 0;
      const offset = offsetFrom(lines, firstLine, at) - from;
      const found = completeJson(schema, text.slice(from, within?.to), offset);
      if (!found) return undefined;
      const { commaAt, ...completion } = found;
      if (commaAt === undefined) return completion;
      const { line, column } = positionAfter(start, text.slice(0, from + commaAt));
      const old = lines[line] ?? "";
      const edits = [replaceLine(line, `${old.slice(0, column)},${old.slice(column)}`)];
      return { ...completion, items: completion.items.map((item) => ({ ...item, edits })) };
    },

    fieldAt: (at) => fieldAtOffset(schema, text, offsetFrom(lines, firstLine, at)),

    withRequired() {
      requireValidJson(JSON_CODE, text, firstLine);
      const filled = fill(valueOfNode(parseTree(text).root));
      return [...lines.slice(0, firstLine), ...insertFields(text, filled, true).split("\n")];
    },
  };
}
