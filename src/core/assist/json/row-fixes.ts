// The fixes for a mismatch in the rows of a form or multipart body.

import { asText } from "../../base/json/value";
import { formatPath, type Mismatch } from "../../base/schema/mismatch";
import { withRequired } from "../../base/schema/sample";
import { writePair, writePart } from "../../request/fields/row-text";
import { part } from "../../request/fields/rows";
import type { Fix, RowPlace } from "../../request/text/outline";
import { diffLines } from "../contract/edits";
import { changeTo, textValueFixes } from "../contract/fixes";
import { withRequiredRows } from "./fill-rows";
import { addedMember, memberAt, nestedAt } from "./fixes";
import { type FormBody, formValue } from "./form";

function encoderFor({ isMultipart, isUrlEncodedText }: FormBody): (text: string) => string {
  if (isUrlEncodedText) return encodeURIComponent;
  const write = isMultipart ? writePart : writePair;
  return (text) => write(part("", text)).slice(write(part("", "")).length);
}

export function missingRowFixes(form: FormBody, { path, expected }: Mismatch): Fix[] {
  if (expected?.field === undefined) return [];
  const value = formValue(form);
  const filled = withRequired(form.schema, value);
  const added = addedMember(memberAt(value, path), memberAt(filled, path), expected.field);
  if (!added) return [];
  const fieldPath = [...path, added[0]];
  const lines = withRequiredRows(form, nestedAt(fieldPath, added[1]));
  const [bodyEdit] = diffLines(form.parsed.lines, lines).edits;
  if (!bodyEdit) return [];
  const text = bodyEdit.lines[0] ?? "";
  const column = (form.isUrlEncodedText ? text.lastIndexOf("=") : text.indexOf("=")) + 1;
  const cursor = { line: bodyEdit.start, column };
  return [{ title: `Add the field ${formatPath(fieldPath)}`, bodyEdit, cursor }];
}

/** Only the mistyped part of a key such as `pet[nmae]` is replaced. */
export function keyFixes(form: FormBody, row: RowPlace, { path, suggestion }: Mismatch): Fix[] {
  const typed = path.at(-1) ?? "";
  const at = (form.parsed.lines[row.line] ?? "").slice(row.key.from, row.key.to).lastIndexOf(typed);
  if (suggestion === undefined || at === -1) return [];
  const from = row.key.from + at;
  const text = form.isUrlEncodedText ? encodeURIComponent(suggestion) : suggestion;
  return [changeTo({ line: row.line, from, to: from + typed.length }, typed, suggestion, text)];
}

/** `path` is what remains of the mismatch's path inside the row. */
export function rowValueFixes(
  form: FormBody,
  { line, key, value, content }: RowPlace,
  { path, expected }: Mismatch,
): Fix[] {
  const { lines } = form.parsed;
  // In a raw message, a part's value is not on the line that names it.
  if (!expected?.values || value.from === key.from) return [];
  // A part's type and file name follow its value, and must stay.
  if (form.isMultipart && !lines[line]?.startsWith(content, value.from)) return [];
  const span = { line, from: value.from, to: form.isMultipart ? value.from + content.length : value.to };
  const values = expected.values.filter((each) => each !== null).map(asText);
  return textValueFixes(lines, span, values, encoderFor(form), path.length > 0 ? "," : undefined);
}
