// Serializes a parameter's example value in the parameter's `style`.

import { asText, isObject, type Json } from "../../../base/json/value";
import { percentEncode } from "../../../base/percent";
import { sample } from "../../../base/schema/sample";
import { validate } from "../../../base/schema/validate";
import type { Parameter } from "../model/parameters";
import { variableFor } from "./auth";

const CREDENTIAL =
  /^(x-)?((access|auth|api)[-_]?)?token$|^(x-)?api[-_]?key$|^(authorization|password|(client_)?secret)$/i;

export type Pair = [key: string, value: string];

function exampleOf({ name, in: place, schema, examples }: Parameter): Json {
  if (place !== "path" && CREDENTIAL.test(name)) return variableFor(name);
  const fits = (example: Json): boolean =>
    example !== null && example !== "" && validate(schema, example, { direction: "request" }).length === 0;
  return examples().find(fits) ?? sample(schema, { requiredOnly: false }) ?? "";
}

/** The rows of a query or cookie parameter. There is at least one. */
export function queryPairsOf(parameter: Parameter): Pair[] {
  const { name, style, explode, separator } = parameter;
  const value = exampleOf(parameter);
  const escaped = (each: Json | undefined): string =>
    percentEncode(asText(each), style === "cookie" ? /\p{Cc}+/gu : /[%&#+\p{Cc}]+/gu);
  const nested = (key: string, each: Json | undefined): Pair[] => {
    if (Array.isArray(each)) return each.flatMap((item, i) => nested(`${key}[${i}]`, item));
    if (!isObject(each)) return [[key, escaped(each)]];
    return Object.entries(each).flatMap(([inner, item]) => nested(`${key}[${inner}]`, item));
  };
  const serialize = (): Pair[] => {
    if (style === "deepObject") return nested(name, value);
    const elements = elementsOf(value, style, false).map(escaped);
    if (!explode || style === "json")
      return [[name, elements.join(separator.trim() || encodeURI(separator))]];
    if (isObject(value)) return Object.entries(value).map(([key, each]) => [key, escaped(each)]);
    return elements.map((each) => [name, each]);
  };
  const pairs = serialize();
  return pairs.length > 0 ? pairs : [[name, ""]];
}

/** A whole query that is one value, such as JSON. */
export function queryStringOf(parameter: Parameter): string {
  return percentEncode(asText(exampleOf(parameter)), /[%&#+=\p{Cc}]+/gu);
}

function elementsOf(value: Json, style: string, explode: boolean): string[] {
  if (style === "json") return [asText(value)];
  if (!isObject(value)) return (Array.isArray(value) ? value : [value]).map(asText);
  return Object.entries(value).flatMap(([key, each]) =>
    explode ? `${key}=${asText(each)}` : [key, asText(each)],
  );
}

export function headerTextOf(parameter: Parameter): string {
  return elementsOf(exampleOf(parameter), parameter.style, parameter.explode)
    .join(parameter.separator)
    .replace(/[\r\n]+/g, " ")
    .trim();
}

/** Never returns "", because an empty segment would change the path. */
export function pathTextOf(parameter: Parameter | undefined, name: string): string {
  return (parameter && serializePathParameter(parameter, exampleOf(parameter))) || name;
}

export function serializePathParameter({ name, style, explode, separator }: Parameter, value: Json): string {
  const elements = elementsOf(value, style, explode).map((each) => percentEncode(each, /[%/?#\p{Cc}]+/gu));
  if (style === "label") return `.${elements.join(explode ? "." : ",")}`;
  if (style !== "matrix") return elements.join(separator);
  const prefix = explode && isObject(value) ? ";" : `;${name}=`;
  return prefix + elements.join(explode ? prefix : ",");
}
