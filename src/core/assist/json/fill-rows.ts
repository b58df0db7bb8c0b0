// Adds the missing required fields to a form or multipart body.

import { syntaxError } from "../../base/errors";
import { isObject, type Json } from "../../base/json/value";
import { withRequired } from "../../base/schema/sample";
import { shapeOf } from "../../base/schema/shape";
import { childEntries } from "../../base/schema/values";
import { bracketedPairs, fieldRows } from "../../request/bodies/example";
import { JSON_CODE } from "../../request/bodies/json-code";
import { writePair, writePart } from "../../request/fields/row-text";
import { type Part, part } from "../../request/fields/rows";
import type { RowPlace } from "../../request/text/outline";
import { insertFields } from "./fill-json";
import { type FormBody, type FormNode, formTreeOf, formValue, holdsUnquotedJson } from "./form";

function fillJsonRow(form: FormBody, lines: string[], row: RowPlace, filled: Json | undefined): void {
  const line = lines[row.line] ?? "";
  if (!holdsUnquotedJson(form, row) || JSON_CODE.findSyntaxError(row.content) || filled === undefined) return;
  const value = Array.isArray(filled) && row.content.startsWith("{") ? (filled[0] ?? {}) : filled;
  const rest = line.slice(row.value.from + row.content.length);
  lines[row.line] = line.slice(0, row.value.from) + insertFields(row.content, value, false) + rest;
}

/** Enables or adds the missing required rows. With `only`, it adds just the fields of that value. */
export function withRequiredRows(form: FormBody, only?: Json): string[] {
  const { parsed } = form;
  const firstLine = parsed.outline.body?.firstLine ?? 0;
  const problem = parsed.problems.find(({ line }) => line >= firstLine);
  if (problem) throw syntaxError(problem.line, `${problem.message} Then run :Perseus fill again.`);
  const lines = [...parsed.lines];
  const root = formTreeOf(form);
  const filled = withRequired(form.schema, formValue(form, root));
  const shape = shapeOf(form.schema, filled);
  const missing: Part[] = [];
  const visit = (node: FormNode, key: string, value: Json): void => {
    for (const [index, row] of form.isUrlEncodedText ? [] : node.rows.entries())
      fillJsonRow(form, lines, row, Array.isArray(value) && node.rows.length > 1 ? value[index] : value);
    if (node.rows.length > 0) return;
    const names = [...node.children.keys()];
    for (const [own, member] of childEntries(value)) {
      const name = isObject(value) && (!only || node.children.has(own)) ? own : (names[Number(own)] ?? own);
      const inner = node === root ? name : `${key}[${name}]`;
      const child = node.children.get(name);
      if (child) visit(child, inner, member);
      else if (node === root) missing.push(...fieldRows(name, member, shape.member(name), form));
      else missing.push(...bracketedPairs(inner, member).map(([each, text]) => part(each, text)));
    }
  };
  visit(root, "", only ?? filled);

  const added = missing.filter(({ key }) => {
    const row = form.rows.find(({ name, disabled }) => disabled && name === key);
    if (row) lines[row.line] = parsed.lines[row.line]?.replace(/(#|\/\/)\s*/, "") ?? "";
    return !row;
  });
  const last = form.rows.at(-1)?.line ?? firstLine - 1;
  if (!form.isUrlEncodedText)
    return lines.toSpliced(last + 1, 0, ...added.map(form.isMultipart ? writePart : writePair));
  const encoded = new URLSearchParams(
    added.map(({ key, value }): [string, string] => [key, value]),
  ).toString();
  if (encoded && parsed.outline.isRawHttp)
    return lines.toSpliced(last + 1, 0, ...`&${encoded}`.split(/(?=&)/));
  return encoded ? lines.with(last, `${lines[last]?.trimEnd()}&${encoded}`) : lines;
}
