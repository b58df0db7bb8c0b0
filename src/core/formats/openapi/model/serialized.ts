// Reads an example that is given as it is sent, in a `serializedValue`, back into data.

import { unescape as percentDecode } from "node:querystring";
import { parseExactJson } from "../../../base/json/parse";
import type { Json, JsonObject } from "../../../base/json/value";
import { groupBy } from "../../../base/lists";
import { readParameter, UNKNOWN } from "../../../base/schema/parameter";
import { shapeOf } from "../../../base/schema/shape";
import type { LocatedValue } from "../../../base/structured/located";
import { languageOfType, mediaType } from "../../../request/fields/media-type";
import { decodeForm } from "../../../request/fields/url";

export const FORM = "application/x-www-form-urlencoded";

function typedValue(schema: LocatedValue | undefined, text: string): Json {
  const value = schema ? readParameter(schema, text) : text;
  return value === UNKNOWN ? text : value;
}

/** A field that is repeated becomes a list. */
function formObject(text: string, schemaOf: (name: string) => LocatedValue | undefined): JsonObject {
  const fields = [...groupBy(decodeForm(text), ({ key }) => key)].map(([name, rows]) => {
    const [schema, isList] = [schemaOf(name), rows.length > 1];
    const values = rows.map(({ value }) =>
      typedValue(isList ? schema && shapeOf(schema).items : schema, value),
    );
    return [name, isList ? values : values[0]];
  });
  return Object.fromEntries(fields);
}

/** A text that is neither JSON nor a form stays as it is. */
export function decodeContent(type: string, schema: LocatedValue | undefined, text: string): Json {
  if (mediaType(type) === FORM) return formObject(text, (name) => schema && shapeOf(schema).member(name));
  return languageOfType(type) === "json" ? parseExactJson(text, "") : text;
}

/** A query or cookie parameter is serialized with its name. The caller checks the result against the schema. */
export function decodeParameter(
  { name, in: place, style, schema }: { name: string; in: string; style: string; schema: LocatedValue },
  text: string,
): Json | undefined {
  if (place === "header") return typedValue(schema, text);
  if (place === "path" || place === "querystring")
    return style === "label" || style === "matrix" ? undefined : typedValue(schema, percentDecode(text));
  if (style === "deepObject") return undefined;
  // The cookie style has no percent-encoding.
  const form = style === "cookie" ? text.replace(/[%+&]/g, encodeURIComponent).replaceAll("; ", "&") : text;
  const fields = formObject(form, (key) => (key === name ? schema : shapeOf(schema).member(key)));
  return Object.hasOwn(fields, name) ? fields[name] : fields;
}
