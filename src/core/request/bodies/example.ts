// Generates an example body from a schema.

import { plainText, printJson } from "../../base/json/print";
import { asObject, asText, isObject, type Json } from "../../base/json/value";
import { readParameter, UNKNOWN } from "../../base/schema/parameter";
import { sample, withoutReadOnly } from "../../base/schema/sample";
import { Schema } from "../../base/schema/schema";
import { shapeOf } from "../../base/schema/shape";
import { validate } from "../../base/schema/validate";
import { childEntries, isScalar, isSmallEnoughToPrint } from "../../base/schema/values";
import type { LocatedValue } from "../../base/structured/located";
import { type Part, part } from "../fields/rows";
import { exampleXml } from "./example-xml";
import { type Body, type BodyMode, bodyInMode } from "./kinds";

/** A sample with more lines than this leaves out optional fields. */
const MAX_SAMPLE_LINES = 40;
const SEPARATORS: Record<string, string> = { spaceDelimited: " ", pipeDelimited: "|" };

export interface ExampleOptions {
  /** The first that fits the schema is used. */
  examples?: Json[];
  /** OpenAPI's map from a field's name to how it is sent. */
  encoding?: LocatedValue;
  /** The body must not be empty, even if all of its fields are optional. */
  isRequired?: boolean;
}

function fits(schema: LocatedValue, value: Json): boolean {
  return validate(schema, value, { direction: "request" }).length === 0;
}

function givenExample(schema: Schema, examples: Json[] = []): Json | undefined {
  const own = schema.get("examples");
  return [...examples, schema.get("example"), ...(Array.isArray(own) ? own : [])]
    .filter(isSmallEnoughToPrint)
    .filter((example) => fits(schema, example))
    .map((example) => withoutReadOnly(schema, example))
    .find((example) => fits(schema, example));
}

function shortSample(schema: LocatedValue): Json {
  const isShort = (value: Json): boolean => printJson(value).split("\n").length <= MAX_SAMPLE_LINES;
  const whole = sample(schema);
  if (isShort(whole)) return whole;
  const minimal = sample(schema, { requiredOnly: true });
  return childEntries(minimal).length > 0 ? minimal : sample(schema, { optionalDepth: 1 });
}

/** Flattens a value to pairs such as `user[name]=Ann`. */
export function bracketedPairs(key: string, value: Json): [string, string][] {
  if (isScalar(value)) return [[key, value === null ? "" : plainText(value)]];
  return childEntries(value).flatMap(([name, member]) =>
    bracketedPairs(`${key}[${Array.isArray(value) && isScalar(member) ? "" : name}]`, member),
  );
}

/** The rows that send one field of a form or multipart body. An empty path stands for a file. */
export function fieldRows(
  name: string,
  value: Json,
  schema: LocatedValue | undefined,
  { isMultipart, encoding }: { isMultipart: boolean; encoding?: LocatedValue },
): Part[] {
  const { style, explode, contentType } = asObject(asObject(encoding?.value)[name]);
  const type = asText(contentType).split(",")[0]?.trim() ?? "";
  const ownType = isMultipart && !type.includes("*") ? type : "";
  if (isMultipart && schema && shapeOf(schema).isFile)
    return (Array.isArray(value) && value.length > 0 ? value : [value]).map(() =>
      part(name, "", { file: true, contentType: asText(contentType).includes(",") ? "" : ownType }),
    );
  const rowOf = (each: Json): Part => {
    return part(name, each === null ? "" : plainText(each), {
      contentType: ownType || (isMultipart && !isScalar(each) ? "application/json" : ""),
    });
  };
  const orBlank = (rows: Part[]): Part[] => (rows.length > 0 ? rows : [part(name, "")]);
  if (style === "deepObject")
    return orBlank(bracketedPairs(name, value).map(([key, text]) => part(key, text)));
  if (!Array.isArray(value) || /json/.test(type)) return [rowOf(value)];
  const separator = SEPARATORS[asText(style)];
  const isJoined = (explode === false || (separator && explode !== true)) && !value.some(isObject);
  return isJoined ? [rowOf(value.map(plainText).join(separator ?? ","))] : orBlank(value.map(rowOf));
}

/** Converts the strings in a form's example to the numbers, booleans or lists that the schema declares. */
function withSchemaTypes(schema: Schema, example: Json): Json {
  if (!isObject(example)) return example;
  const shape = shapeOf(schema, example);
  const typed = childEntries(example).map(([name, value]) => {
    const field = shape.member(name);
    const isText = field && typeof value === "string" && !fits(field, value);
    const read = isText ? readParameter(field, value) : value;
    return [name, read === UNKNOWN ? value : read];
  });
  return Object.fromEntries(typed);
}

function exampleRows(
  schema: Schema,
  isMultipart: boolean,
  { examples, encoding, isRequired }: ExampleOptions,
): Part[] {
  const given = givenExample(
    schema,
    examples?.filter(isSmallEnoughToPrint).map((each) => withSchemaTypes(schema, each)),
  );
  const sent = asObject(isObject(given) ? given : sample(schema, { requiredOnly: true }));
  const shape = shapeOf(schema, sent);
  const rowsFor = (name: string, value: Json): Part[] =>
    fieldRows(name, value, shape.member(name), { isMultipart, encoding });
  const needed = childEntries(sent).flatMap(([name, value]) => rowsFor(name, value));
  const optional = [...shape.properties]
    .filter(
      ([name, { schema: field, readOnly }]) =>
        !(Object.hasOwn(sent, name) || readOnly || shapeOf(field).deprecated),
    )
    .map(([name, { schema: field }]) => rowsFor(name, sample(field, { optionalDepth: 1 })));
  // A form that has a file field is most likely meant for that file.
  const chosen = isRequired && needed.length === 0 && (optional.find(([row]) => row?.file) ?? optional[0]);
  return [
    ...needed,
    ...optional.flatMap((rows) => rows.map((row) => ({ ...row, disabled: rows !== chosen }))),
  ];
}

function exampleText(language: string, schema: Schema, examples: Json[] = []): string {
  const text = examples.find((example) => typeof example === "string");
  if (language !== "json" && text !== undefined) return text;
  const given = givenExample(schema, examples);
  const value = given === undefined ? shortSample(schema) : given;
  if (language === "xml") return exampleXml(schema, value);
  return language !== "json" && typeof value === "string" ? value : printJson(value);
}

/** Uses the first valid example, or else generates a sample. Optional rows are disabled. */
export function exampleBody(mode: BodyMode, at: LocatedValue, options: ExampleOptions = {}): Body {
  const body = bodyInMode(mode);
  const schema = Schema.at(at);
  if (body.kind === "text") return { ...body, text: exampleText(body.language, schema, options.examples) };
  if (body.kind === "multipart") return { ...body, parts: exampleRows(schema, true, options) };
  if (body.kind !== "form") return body;
  const rows = exampleRows(schema, false, options);
  return {
    ...body,
    rows: rows.map(({ key, value, disabled, description }) => ({ key, value, disabled, description })),
  };
}
