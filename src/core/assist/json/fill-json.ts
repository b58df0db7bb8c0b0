// Inserts fields into JSON text, and leaves the existing text unchanged.

import { detectStyle, type JsonStyle, printJson } from "../../base/json/print";
import { isObject, type Json, type JsonObject } from "../../base/json/value";
import { childEntries } from "../../base/schema/values";
import { type JsonTreeNode, parseTree } from "./tolerant-parser";

function lineIndentAt(text: string, offset: number): string {
  return /^[ \t]*/.exec(text.slice(text.lastIndexOf("\n", offset - 1) + 1, offset))?.[0] ?? "";
}

/** The indent of the first member that starts a line. */
function indentStepOf(text: string, node: JsonTreeNode): string | undefined {
  const outer = lineIndentAt(text, node.from);
  for (const member of node.members) {
    const inner = lineIndentAt(text, (member.key ?? member.node ?? node).from);
    const found =
      inner.length > outer.length
        ? inner.slice(outer.length)
        : member.node && indentStepOf(text, member.node);
    if (found) return found;
  }
  return undefined;
}

function insertions(
  text: string,
  node: JsonTreeNode,
  fields: [string, Json][],
  style: JsonStyle,
): [number, string][] {
  const last = node.members.at(-1);
  const close = node.to - 1;
  const end = node.from + text.slice(node.from, close).trimEnd().length;
  const spansLines = text.slice(node.from, close).includes("\n");
  if (!spansLines && (last || !style.newline)) {
    const inline = printJson(Object.fromEntries(fields), { ...style, newline: "" }).slice(1, -1);
    return [last ? [last.to, `,${style.colon.endsWith(" ") ? " " : ""}${inline}`] : [end, inline]];
  }
  const outer = lineIndentAt(text, node.from);
  const hasOwnLine = last?.key && text.slice(node.from, last.key.from).includes("\n");
  const margin = last?.key && hasOwnLine ? lineIndentAt(text, last.key.from) : outer + style.indent;
  const lines = fields.map(
    ([key, value]) => `\n${margin}${JSON.stringify(key)}${style.colon}${printJson(value, style, margin)}`,
  );
  const added: [number, string] = [end, lines.join(",") + (spansLines ? "" : `\n${outer}`)];
  return last && !last.hasComma ? [[last.to, ","], added] : [added];
}

/**
 * `filled` is the text's value plus the new fields. The text must be valid JSON, apart from comments and
 * variables.
 */
export function insertFields(text: string, filled: Json, mayBreakLines: boolean): string {
  const { root } = parseTree(text);
  if (!root) return text;
  const isMultiline =
    mayBreakLines && (root.members.length === 0 || text.slice(root.from, root.to).includes("\n"));
  const style = {
    colon: detectStyle(text).colon,
    indent: indentStepOf(text, root) ?? "  ",
    newline: isMultiline ? "\n" : "",
  };
  const edits: [number, string][] = [];
  const visit = (node: JsonTreeNode, value: Json | undefined): void => {
    const members = new Map(node.members.map((member) => [member.name, member.node]));
    for (const [name, child] of members) if (child) visit(child, (value as JsonObject | undefined)?.[name]);
    const added =
      node.token.type === "{" && isObject(value)
        ? childEntries(value).filter(([key]) => !members.has(key))
        : [];
    if (added.length > 0) edits.push(...insertions(text, node, added, style));
  };
  visit(root, filled);
  let result = "";
  let copied = 0;
  for (const [offset, added] of edits.sort(([a], [b]) => a - b)) {
    result += text.slice(copied, offset) + added;
    copied = offset;
  }
  return result + text.slice(copied);
}
