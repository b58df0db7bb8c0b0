import { asObject, type Json } from "../../../base/json/value";
import { shapeOf } from "../../../base/schema/shape";
import { isSmallEnoughToPrint } from "../../../base/schema/values";
import { childOf, type LocatedValue } from "../../../base/structured/located";
import { mediaType } from "../../../request/fields/media-type";
import { examplesAt, flagAt, membersAt, objectAt, textAt } from "./fields";
import { decodeContent, decodeParameter, FORM } from "./serialized";

export interface Parameter {
  at: LocatedValue;
  name: string;
  /**
   * "path", "query", "header" or "cookie"; in 2.0 also "body" and "formData". A "querystring" is the whole
   * query as one value.
   */
  in: string;
  required: boolean;
  deprecated: boolean;
  description: string;
  schema: LocatedValue;
  /** "json" means that the parameter has `content`. */
  style: string;
  /** Each element or property is a value of its own. */
  explode: boolean;
  /** The separator of a list's elements if `explode` is false. */
  separator: string;
  examples(): Json[];
}

const SEPARATORS = new Map([
  ["spaceDelimited", " "],
  ["ssv", " "],
  ["pipeDelimited", "|"],
  ["pipes", "|"],
  ["tsv", "\t"],
]);

/** In 2.0, the schema's keywords are directly on the parameter or header. */
function inlineSchema(at: LocatedValue): LocatedValue {
  const { name: _name, in: _in, required: _required, examples: _examples, ...schema } = asObject(at.value);
  return { ...at, value: schema.type === "file" ? { ...schema, type: "string", format: "binary" } : schema };
}

export function parameterAt(at: LocatedValue, isV2: boolean): Parameter {
  const place = textAt(at, "in").toLowerCase().replace("formdata", "formData");
  const [type = "", media] = membersAt(at, "content")[0] ?? [];
  const usual = place === "query" || place === "cookie" ? "form" : "simple";
  const style = media ? "json" : textAt(at, "style") || usual;
  const format = textAt(at, "collectionFormat");
  const { explode = style === "form" || style === "cookie" } = asObject(at.value);
  const parameter: Parameter = {
    at,
    name: textAt(at, "name"),
    in: place,
    required: place === "path" || flagAt(at, "required"),
    deprecated: flagAt(at, "deprecated"),
    description: textAt(at, "description"),
    schema: objectAt(media ?? at, "schema") ?? inlineSchema(at),
    style,
    explode: isV2 ? format === "multi" : explode === true,
    separator: SEPARATORS.get(format || style) ?? ",",
    examples() {
      const ofContent = (text: string): Json => decodeContent(type, parameter.schema, text);
      const isForm = place === "querystring" && mediaType(type) === FORM;
      return [
        ...examplesAt(at, isForm ? ofContent : (text) => decodeParameter(parameter, text)),
        ...(media ? examplesAt(media, ofContent) : []),
      ];
    },
  };
  return parameter;
}

/** A query string that is a form is the same as one query parameter for each of its fields. */
function splitFormQuery(whole: Parameter): Parameter[] {
  const [type = "", media] = whole.in === "querystring" ? (membersAt(whole.at, "content")[0] ?? []) : [];
  if (!media || mediaType(type) !== FORM) return [whole];
  const { properties } = shapeOf(whole.schema);
  if (properties.size === 0) return [{ ...whole, in: "query", style: "form", explode: true }];
  return [...properties].map(([name, { schema, required }]) => {
    const property = childOf(whole.schema, "properties", name);
    const encoding = childOf(media, "encoding", name);
    const { types, description = "", deprecated = false } = shapeOf(schema);
    // Without a style, a form's field holds an object as JSON.
    const hasStyle = ["style", "explode"].some((key) => childOf(encoding, key).value !== undefined);
    const isJson = !hasStyle && (types.includes("object") || /json/.test(textAt(encoding, "contentType")));
    const style = isJson ? "json" : textAt(encoding, "style") || "form";
    const { explode = style === "form" } = asObject(encoding.value);
    return {
      at: property.value ? property : whole.at,
      name,
      in: "query",
      required: whole.required && required,
      deprecated,
      description,
      schema,
      style,
      explode: explode === true,
      separator: SEPARATORS.get(style) ?? ",",
      examples: () =>
        whole
          .examples()
          .map((example) => asObject(example)[name])
          .filter(isSmallEnoughToPrint),
    };
  });
}

/** An operation's parameter overrides its path item's parameter of the same name and location. */
export function parametersOf(item: LocatedValue, operation: LocatedValue, isV2: boolean): Parameter[] {
  const all = [item, operation]
    .flatMap((owner) => membersAt(owner, "parameters"))
    .map(([, at]) => parameterAt(at, isV2))
    .filter((each) => each.name !== "" || each.in === "body" || each.in === "querystring");
  const keyOf = (each: Parameter): string =>
    `${each.in} ${each.in === "header" ? each.name.toLowerCase() : each.name}`;
  return [...new Map(all.map((each) => [keyOf(each), each])).values()].flatMap(splitFormQuery);
}
