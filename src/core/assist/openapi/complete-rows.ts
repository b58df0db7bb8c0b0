// Completing the names and values of parameters, in the URL and in rows.

import { unescape as percentDecode } from "node:querystring";
import { shapeOf } from "../../base/schema/shape";
import { splitOnce } from "../../base/text";
import type { OperationMatch } from "../../formats/openapi/model/match";
import { enabled } from "../../request/fields/rows";
import { isContentType } from "../../request/model/content-type";
import type { ParsedText } from "../../request/text/parse";
import type { CompletionItem, CompletionList } from "../contract/assistant";
import { describeKey, typeOfKey } from "./docs";
import { findKey, type ParameterKey, parameterKeysOf, sameName, valuesOf } from "./parameter-keys";
import { parameterOfRow, parameterValuesOf } from "./parameter-values";

interface RowAtCursor {
  /** The parameter's `in`: "query", "header" or "path". */
  location: string;
  line: number;
  /** The row or pair on either side of the cursor. */
  before: string;
  after: string;
}

function completeValue(
  match: OperationMatch,
  keys: ParameterKey[],
  location: string,
  name: string,
  text: string,
): CompletionList | undefined {
  const key = findKey(keys, (location === "path" && parameterOfRow(match, name)) || percentDecode(name));
  const isType = location === "header" && isContentType({ key: name });
  const types = match.operation.body()?.contents.map(({ type }) => type) ?? [];
  const values = isType ? types.filter((type) => !type.includes("*")) : key ? valuesOf(key) : [];
  const encoded = (value: string): string =>
    location === "query" ? value.replace(/[%&#+]/g, encodeURIComponent) : value;
  const typed = text.slice(text.lastIndexOf(key?.parameter.separator ?? ",") + 1).trimStart();
  const info = key && describeKey(key);
  const items = values.map(
    (value): CompletionItem => ({ word: encoded(value), label: value, kind: "value", info }),
  );
  return items.length > 0 ? { typed, items } : undefined;
}

export function completeRow(
  parsed: ParsedText,
  match: OperationMatch,
  { location, line, before, after }: RowAtCursor,
): CompletionList | undefined {
  const separator = location === "header" ? ":" : "=";
  const keys = parameterKeysOf(match.operation, location);
  const [typed, value] = splitOnce(before, separator);
  if (value !== undefined) return completeValue(match, keys, location, typed.trim(), value);

  const [restOfName, rest] = splitOnce(after, separator);
  const isBeingTyped = (field: { line: number; name: string }): boolean =>
    field.line === line && (location !== "query" || field.name === typed + restOfName);
  const given = enabled(parameterValuesOf(parsed, match)).filter(
    (field) =>
      field.in === location &&
      !isBeingTyped(field) &&
      (location !== "path" || field.line !== parsed.outline.requestLine),
  );
  const isRepeatable = ({ parameter, schema }: ParameterKey): boolean =>
    parameter.explode && shapeOf(schema).items !== undefined;
  const items = keys.flatMap((key): CompletionItem | [] => {
    const bound = match.bindings.find(({ name }) => name === key.name)?.value;
    const name = location !== "path" ? key.name : bound?.startsWith(":") && bound.slice(1);
    const isPresent = given.some((field) => sameName(location, field.name, key.name));
    if (!name || (isPresent && !isRepeatable(key))) return [];
    return {
      word: name + (rest === undefined ? separator.replace(":", ": ") : ""),
      label: name,
      menu: typeOfKey(key),
      info: describeKey(key),
      kind: "field",
      deprecated: key.parameter.deprecated,
    };
  });
  return items.length > 0 ? { typed, after: restOfName.trimEnd().length, items } : undefined;
}
