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
import { allowedValues, findKey, type ParameterKey, parameterKeysOf, sameName } from "./parameter-keys";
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
  const parameterKey = findKey(
    keys,
    (location === "path" && parameterOfRow(match, name)) || percentDecode(name),
  );
  const isType = location === "header" && isContentType({ key: name });
  const types = match.operation.body()?.contents.map(({ type }) => type) ?? [];
  const values = isType
    ? types.filter((type) => !type.includes("*"))
    : parameterKey
      ? allowedValues(parameterKey)
      : [];
  const encoded = (value: string): string =>
    location === "query" ? value.replace(/[%&#+]/g, encodeURIComponent) : value;
  const typed = text.slice(text.lastIndexOf(parameterKey?.parameter.separator ?? ",") + 1).trimStart();
  const info = parameterKey && describeKey(parameterKey);
  const items = values.map(
    (value): CompletionItem => ({ word: encoded(value), label: value, kind: "value", info }),
  );
  return items.length > 0 ? { typed, items } : undefined;
}

export function completeParameter(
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
  const items = keys.flatMap((parameterKey): CompletionItem | [] => {
    const bound = match.bindings.find(({ name }) => name === parameterKey.name)?.value;
    const name = location !== "path" ? parameterKey.name : bound?.startsWith(":") && bound.slice(1);
    const isPresent = given.some((field) => sameName(location, field.name, parameterKey.name));
    if (!name || (isPresent && !isRepeatable(parameterKey))) return [];
    return {
      word: name + (rest === undefined ? separator.replace(":", ": ") : ""),
      label: name,
      menu: typeOfKey(parameterKey),
      info: describeKey(parameterKey),
      kind: "field",
      deprecated: parameterKey.parameter.deprecated,
    };
  });
  return items.length > 0 ? { typed, charsAfterCursor: restOfName.trimEnd().length, items } : undefined;
}
