// The bodies of requests and responses, by media type.

import { asObject, type Json } from "../../../base/json/value";
import { isSmallEnoughToPrint } from "../../../base/schema/values";
import { childOf, followRefs, type LocatedValue } from "../../../base/structured/located";
import { languageOfType, mediaType } from "../../../request/fields/media-type";
import { examplesAt, flagAt, membersAt, objectAt } from "./fields";
import type { Parameter } from "./parameters";
import { decodeContent, FORM } from "./serialized";

const MULTIPART = "multipart/form-data";

export interface MediaTypeContent {
  at: LocatedValue;
  /** As written. It may be a range, such as `image/*`. */
  type: string;
  schema?: LocatedValue;
  /** The schema of each item of a stream, such as a line of JSON Lines. */
  itemSchema?: LocatedValue;
  encoding?: LocatedValue;
  /** Set for a request's body that must be sent. */
  isRequired?: boolean;
  examples(): Json[];
}

export interface RequestBody {
  required: boolean;
  contents: MediaTypeContent[];
}

export function contentsAt(owner: LocatedValue): MediaTypeContent[] {
  const content = followRefs(childOf(owner, "content"));
  return Object.keys(asObject(content.value)).map((type) => {
    const media = followRefs(childOf(content, type));
    const schema = objectAt(media, "schema");
    return {
      at: media,
      type,
      schema,
      itemSchema: objectAt(media, "itemSchema"),
      encoding: objectAt(media, "encoding"),
      examples: () => examplesAt(media, (text) => decodeContent(type, schema, text)),
    };
  });
}

function requestBodyOf(required: boolean, contents: MediaTypeContent[]): RequestBody {
  return { required, contents: contents.map((content) => ({ ...content, isRequired: required })) };
}

export function requestBodyAt(operation: LocatedValue): RequestBody | undefined {
  const body = followRefs(childOf(operation, "requestBody"));
  const contents = contentsAt(body);
  return contents.length > 0 ? requestBodyOf(flagAt(body, "required"), contents) : undefined;
}

/** In 2.0, all media types share one schema. If none is listed, any is accepted. */
export function contentsWithOneSchema(
  types: string[],
  schema: LocatedValue,
  examples: Json[] = [],
): MediaTypeContent[] {
  return (types.length > 0 ? types : ["*/*"]).map((type) => ({
    at: schema,
    type,
    schema,
    examples: () => examples,
  }));
}

function formBody(fields: Parameter[], at: LocatedValue, consumes: string[]): RequestBody {
  const required = fields.filter((field) => field.required).map(({ name }) => name);
  // An array that is not exploded is sent as one string with separators.
  const schemaOf = ({ schema: { value }, explode, description, examples }: Parameter): Json => ({
    ...(asObject(value).type === "array" && !explode ? { type: "string", description } : asObject(value)),
    ...(examples().length > 0 && { example: examples()[0] }),
  });
  const properties = Object.fromEntries(fields.map((field) => [field.name, schemaOf(field)]));
  const schema = { ...at, value: { type: "object", properties, required } };
  const isForm = (type: string): boolean => [FORM, MULTIPART].includes(mediaType(type));
  const hasFile = fields.some((field) => asObject(field.schema.value).format === "binary");
  const usual = hasFile ? [MULTIPART] : [FORM, MULTIPART];
  const named = consumes.filter(isForm);
  const forms = named.length === 0 ? usual : hasFile ? [...new Set([MULTIPART, ...named])] : named;
  const others = consumes.filter((type) => !isForm(type)).map((type) => ({ at, type, examples: () => [] }));
  return { required: required.length > 0, contents: [...contentsWithOneSchema(forms, schema), ...others] };
}

/** In 2.0, the body is described by parameters. */
export function bodyOfParameters(parameters: Parameter[], consumes: string[]): RequestBody | undefined {
  const body = parameters.find((each) => each.in === "body");
  if (body) {
    const named = membersAt(body.at, "x-examples").map(([, { value }]) => value);
    const examples = [...body.examples(), ...named.filter(isSmallEnoughToPrint)];
    return requestBodyOf(body.required, contentsWithOneSchema(consumes, body.schema, examples));
  }
  const fields = parameters.filter((each) => each.in === "formData");
  return fields[0] && formBody(fields, fields[0].at, consumes);
}

/** Finds the content for a Content-Type: an exact match, else the same language, else a range. */
export function contentFor(
  contents: readonly MediaTypeContent[],
  contentType: string,
): MediaTypeContent | undefined {
  const wanted = mediaType(contentType);
  const language = languageOfType(wanted);
  const named = (type: string): MediaTypeContent | undefined =>
    contents.find((each) => mediaType(each.type) === type);
  return (
    named(wanted) ??
    contents.find(({ type }) => language && languageOfType(type) === language) ??
    named(wanted.replace(/\/.*/, "/*")) ??
    named("*/*")
  );
}
