// Validates the rows of a form or multipart body against a JSON Schema.

import type { Json } from "../../base/json/value";
import { formatPath, type Mismatch } from "../../base/schema/mismatch";
import { withoutJsonType } from "../../base/schema/parameter";
import { withRequired } from "../../base/schema/sample";
import { Schema } from "../../base/schema/schema";
import { shapeOf } from "../../base/schema/shape";
import { validate } from "../../base/schema/validate";
import { hasVariable } from "../../base/schema/values";
import { listedValues } from "../../base/schema/variants";
import type { LocatedValue } from "../../base/structured/located";
import type { Problem, RowPlace } from "../../request/text/outline";
import { lineWarning, warning } from "../contract/warnings";
import { jsonWarnings } from "./fixes";
import {
  effectiveRow,
  type FormBody,
  type FormNode,
  fieldAtPath,
  formTreeOf,
  formValue,
  holdsUnquotedJson,
  isIndexed,
  isRepeated,
  keyPath,
} from "./form";
import { keyFixes, missingRowFixes, rowValueFixes } from "./row-fixes";
import { parseTree } from "./tolerant-parser";

const MAX_PROBLEMS = 100;

/** `schema` describes the row's value, and the mismatch's path starts there. */
function markRow(form: FormBody, row: RowPlace, mismatch: Mismatch, schema?: LocatedValue): Problem {
  const { path, message } = mismatch;
  const root = holdsUnquotedJson(form, row) && parseTree(row.content).root;
  if (!root)
    return warning(row.line, row.value, withoutJsonType(message), () => rowValueFixes(form, row, mismatch));
  const isLoneElement =
    root.token.type === "{" && path[0] === "0" && !root.members.some(({ name }) => name === "0");
  const fill = (value: Json): Json => {
    const own = root.token.type === "{" && schema ? (shapeOf(schema).items ?? schema) : schema;
    return own ? withRequired(own, value) : value;
  };
  const start = { line: row.line, column: row.value.from };
  const json = { lines: form.parsed.lines, start, text: row.content, root, isRow: true, fill };
  return jsonWarnings(json, [{ ...mismatch, path: isLoneElement ? path.slice(1) : path }])[0] as Problem;
}

/** Marks the row that the mismatch's path leads to, or else the body's first line. */
function markMismatch(form: FormBody, root: FormNode, mismatch: Mismatch): Problem {
  let node = root;
  let depth = 0;
  const schemaHere = () => fieldAtPath(form.schema, undefined, mismatch.path.slice(0, depth))?.schema;
  for (const key of mismatch.path) {
    const schema = schemaHere();
    const isElement = node.first && isIndexed(node, schema && shapeOf(schema));
    const child = isElement ? [...node.children.values()][Number(key)] : node.children.get(key);
    if (!child) break;
    node = child;
    depth++;
  }
  const path = mismatch.path.slice(depth);
  const schema = schemaHere();
  const isElement = path.length > 0 && schema && isRepeated(node, shapeOf(schema));
  const row = isElement ? node.rows[Number(path.shift())] : effectiveRow(node, schema);
  const isOnKey = mismatch.on === "key" && !isElement && path.length === 0 && !mismatch.expected;
  if (row && !isOnKey)
    return { ...markRow(form, row, { ...mismatch, path }, schema), field: formatPath(mismatch.path) };
  const { first } = node;
  const fixes = () => [...(first ? keyFixes(form, first, mismatch) : []), ...missingRowFixes(form, mismatch)];
  if (first) return warning(first.line, first.key, mismatch.message, fixes);
  const { lines, outline } = form.parsed;
  return lineWarning(
    lines,
    outline.body?.headerLine ?? outline.body?.firstLine ?? 0,
    mismatch.message,
    fixes,
  );
}

/** Reports a file where the schema expects text, and the reverse. */
function checkFileOrText(row: RowPlace, line: string, schema: Schema): string | undefined {
  const { types, isFile } = shapeOf(schema);
  if (row.source === "file") {
    // Schemas often declare a file as a string, and an object or array may come from a JSON file.
    const isPlain = types.length > 0 && types.every((type) => !["string", "object", "array"].includes(type));
    return isPlain || listedValues(schema) ? "Expected text, not a file." : undefined;
  }
  const isOnlyFile = schema.variants.every((each) => shapeOf(each).isFile || each.isNull);
  const isText = row.content !== "" && !hasVariable(row.content) && !line.includes(";filename=");
  return isFile && isOnlyFile && isText ? "Expected a file. Write @ before its path." : undefined;
}

export function checkFormRows(form: FormBody): Problem[] {
  const root = formTreeOf(form);
  const value = formValue(form, root);
  const mismatches = validate(form.schema, value, { direction: "request" });
  const problems = mismatches.map((mismatch) => markMismatch(form, root, mismatch));
  const marked = new Set(problems.map(({ line }) => line));
  const shape = shapeOf(form.schema, value);
  for (const row of form.isMultipart ? form.rows : []) {
    const [name = "", ...rest] = keyPath(row.name, shape);
    const schema =
      row.disabled || rest.some(Boolean) || marked.has(row.line) ? undefined : shape.member(name);
    const message = schema && checkFileOrText(row, form.parsed.lines[row.line] ?? "", Schema.at(schema));
    if (message) problems.push(warning(row.line, row.value, message));
  }
  return problems.sort((a, b) => a.line - b.line).slice(0, MAX_PROBLEMS);
}
