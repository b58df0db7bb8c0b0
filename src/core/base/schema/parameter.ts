// Reads and checks the text of a row or parameter as the type that its schema declares.

import { parseExactJson } from "../json/parse";
import type { Json } from "../json/value";
import type { LocatedValue } from "../structured/located";
import { Schema } from "./schema";
import { shapeOf } from "./shape";
import { Validator } from "./validate";
import { hasVariable, isTypeAllowed, readNumber, schemaTypeOf } from "./values";

/** A placeholder for an unknown value. It is valid for any schema. */
export const UNKNOWN = "{{}}";

function jsonIn(text: string): Json[] {
  try {
    return /^\s*[[{]/.test(text) ? [parseExactJson(text, "")] : [];
  } catch {
    return [];
  }
}

function* interpretations(
  schema: Schema,
  text: string,
  validator: Validator,
  isItem: boolean,
): Generator<Json> {
  if (/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text)) yield readNumber(text);
  if (/^(true|false)$/i.test(text)) yield text.toLowerCase() === "true";
  yield* jsonIn(text);
  yield text;
  const { types, items } = shapeOf(schema);
  if (text === "null" && types.includes("null")) yield null;
  if (/^[01]$/.test(text) && types.includes("boolean")) yield text === "1";
  if (isItem || !types.includes("array")) return;
  const item = Schema.at(items ?? schema.forRules([]));
  for (const separator of [",", "|", " ", "\t"])
    if (separator === "," || text.includes(separator))
      yield text.split(separator).map((each) => readParameter(item, each, validator, true));
  yield [readParameter(item, text, validator, true)];
}

/** Returns the first valid interpretation, or else the first of an allowed type. Lists may use commas. */
export function readParameter(
  at: LocatedValue,
  text: string,
  validator = new Validator("request"),
  isItem = false,
): Json {
  if (text === "" || hasVariable(text)) return UNKNOWN;
  const schema = Schema.at(at);
  const tried: Json[] = [];
  for (const candidate of interpretations(schema, text, validator, isItem)) {
    if (validator.check(schema, candidate).length === 0) return candidate;
    tried.push(candidate);
  }
  const { types } = shapeOf(schema);
  // An object can be serialized in many ways, and this one is unknown.
  return (
    tried.find((each) => isTypeAllowed(schemaTypeOf(each), types)) ??
    (types.includes("object") ? UNKNOWN : text)
  );
}

/** Removes "not a string" and the like from a message, since a row holds only text. */
export function withoutJsonType(message: string): string {
  return message.replace(/, not an? (string|number|boolean)\.$/, ".");
}

/** Returns the first problem, if any. An empty value counts as not written yet. */
export function findParameterProblem(at: LocatedValue, text: string): string | undefined {
  const [schema, validator] = [Schema.at(at), new Validator("request")];
  const value = readParameter(schema, text, validator);
  // Further rows may hold the rest of a list.
  const [first] = validator
    .check(schema, value)
    .filter(({ message }) => !/^Expected at least \d+ items/.test(message));
  return first && withoutJsonType(first.message);
}
