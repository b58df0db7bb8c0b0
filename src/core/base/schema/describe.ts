// Describes a schema in words, for completion and hover.

import type { Json } from "../json/value";
import { memoized } from "../memo";
import type { LocatedValue } from "../structured/located";
import { boundsOf } from "./limits";
import { quoted, shorten } from "./mismatch";
import type { Rule } from "./rule";
import { Schema } from "./schema";
import { type Shape, shapeOf } from "./shape";
import { isSmallEnoughToPrint } from "./values";

const MAX_VALUES = 30;
const COUNTS = {
  minLength: "Min length",
  maxLength: "Max length",
  minItems: "Min items",
  maxItems: "Max items",
  multipleOf: "Multiple of",
};

/** Works for text that contains backticks too. */
export function markdownCode(text: string): string {
  const fence = "`".repeat(Math.max(0, ...(text.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  return fence.length > 1 ? `${fence} ${text} ${fence}` : `\`${text}\``;
}

function typeName(shape: Shape, depth: number): string {
  const names = shape.types.map((type) => {
    if (type === "string" && shape.isFile) return "file";
    const inner =
      type === "array" && depth < 2 && shape.items ? typeName(shapeOf(shape.items), depth + 1) : "any";
    return inner === "any" ? type : inner.includes("|") ? `(${inner})[]` : `${inner}[]`;
  });
  return names.join(" | ") || "any";
}

function describeLimits({ keywords }: Rule): string[] {
  const bounds = [...boundsOf(keywords, "minimum"), ...boundsOf(keywords, "maximum")];
  return [
    ...bounds.map(({ text }) => text.charAt(0).toUpperCase() + text.slice(1)),
    ...Object.entries(COUNTS).flatMap(([key, label]) =>
      typeof keywords[key] === "number" ? [`${label}: ${keywords[key]}`] : [],
    ),
    ...(typeof keywords.pattern === "string" ? [`Pattern: ${markdownCode(shorten(keywords.pattern))}`] : []),
  ];
}

const cachedDescription = memoized((schema: Schema) => {
  const shape = shapeOf(schema);
  const values =
    shape.enum ?? (shape.types.includes("array") && shape.items ? shapeOf(shape.items).enum : undefined);
  const shown = (value: Json): string => markdownCode(quoted(value));
  const examples = schema.get("examples");
  const example = Array.isArray(examples) ? examples[0] : schema.get("example");
  const facts = [
    values &&
      `Values: ${values.slice(0, MAX_VALUES).map(shown).join(", ")}${values.length > MAX_VALUES ? ", …" : ""}`,
    shape.default !== undefined && `Default: ${shown(shape.default)}`,
    shape.format && !shape.isFile && `Format: ${markdownCode(shorten(shape.format))}`,
    ...new Set(schema.variants[0]?.rules.flatMap(describeLimits)),
    isSmallEnoughToPrint(example) && `Example: ${shown(example)}`,
  ].flatMap((fact) => (fact ? [`- ${fact}`] : []));
  const blocks = [shape.deprecated && "**Deprecated.**", shape.description, facts.join("\n")];
  return { type: typeName(shape, 0), markdown: blocks.filter(Boolean).join("\n\n") };
});

/** The Markdown holds the description, values and limits, and not the type. */
export function describeSchema(at: LocatedValue): { type: string; markdown: string } {
  return cachedDescription(Schema.at(at));
}
