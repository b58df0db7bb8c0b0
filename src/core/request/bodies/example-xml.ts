// Prints an example value as XML, following the `xml` objects of an OpenAPI schema.

import { plainText } from "../../base/json/print";
import { asObject, asText, isObject, type Json, type JsonObject } from "../../base/json/value";
import { Schema } from "../../base/schema/schema";
import { shapeOf } from "../../base/schema/shape";
import { childEntries, isScalar } from "../../base/schema/values";
import type { LocatedValue } from "../../base/structured/located";
import { escapeCdata, escapeXml } from "../../base/text";

function xmlText(value: Json): string {
  return value === null ? "" : escapeXml(plainText(value), /[&<>"]/g);
}

function xmlOptionsOf(schema: LocatedValue | undefined): JsonObject {
  return asObject(schema && Schema.at(schema).get("xml"));
}

function xmlNameOf(schema: LocatedValue | undefined, key: string): string {
  const { name, prefix } = xmlOptionsOf(schema);
  const local = (asText(name) || key).replace(/[^\p{L}\d_.:-]/gu, "_").replace(/^(?![\p{L}_])/u, "_");
  return prefix ? `${asText(prefix)}:${local}` : local;
}

function elementLines(schema: LocatedValue | undefined, key: string, value: Json, isRoot = false): string[] {
  const { wrapped, nodeType, namespace, prefix } = xmlOptionsOf(schema);
  if (isScalar(value) && !isRoot && nodeType === "text") return [xmlText(value)];
  if (isScalar(value) && !isRoot && nodeType === "cdata")
    return [`<![CDATA[${escapeCdata(plainText(value))}]]>`];
  const name = xmlNameOf(schema, key);
  const shape = schema && shapeOf(schema, value);
  const attributes = namespace ? [` xmlns${prefix ? `:${asText(prefix)}` : ""}="${xmlText(namespace)}"`] : [];
  const inner = childEntries(value).flatMap(([field, member]) => {
    const child = shape?.member(isObject(value) ? field : Number(field));
    const options = xmlOptionsOf(child);
    if (!isObject(value) || (options.attribute !== true && options.nodeType !== "attribute"))
      return elementLines(child, isObject(value) ? field : key, member);
    attributes.push(` ${xmlNameOf(child, field)}="${xmlText(member)}"`);
    return [];
  });
  const isUnwrapped = Array.isArray(value) ? !wrapped && nodeType !== "element" : nodeType === "none";
  if (isUnwrapped && !isScalar(value) && !isRoot && (Array.isArray(value) || attributes.length === 0))
    return inner;
  const open = `<${name}${attributes.join("")}>`;
  // Indentation would become part of the text.
  if (inner.some((line) => !/^\s*<(?!!)/.test(line))) return [`${open}${inner.join("")}</${name}>`];
  if (inner.length > 0) return [open, ...inner.map((line) => `  ${line}`), `</${name}>`];
  return [`${open}${isScalar(value) ? xmlText(value) : ""}</${name}>`];
}

export function exampleXml(schema: Schema, value: Json): string {
  if (typeof value === "string" && value.startsWith("<")) return value;
  return elementLines(schema, schema.rules[0]?.target?.name ?? "root", value, true).join("\n");
}
