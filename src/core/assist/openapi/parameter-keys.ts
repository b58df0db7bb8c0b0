// The keys under which an operation's parameters are typed. An object parameter may have one key per
// property.

import { asText, type Json } from "../../base/json/value";
import { findParameterProblem } from "../../base/schema/parameter";
import { shapeOf } from "../../base/schema/shape";
import type { LocatedValue } from "../../base/structured/located";
import type { Operation } from "../../formats/openapi/model/operation";
import type { Parameter } from "../../formats/openapi/model/parameters";

export interface ParameterKey {
  name: string;
  parameter: Parameter;
  schema: LocatedValue;
  required: boolean;
}

export function isObjectParameter({ schema, style }: Parameter): boolean {
  if (style === "json") return false;
  const { types, properties } = shapeOf(schema);
  return style === "deepObject" || types.includes("object") || properties.size > 0;
}

function keysOfParameter(parameter: Parameter): ParameterKey[] {
  const { name, schema, required, style, explode } = parameter;
  const isSpread =
    parameter.in === "query" && (explode || style === "deepObject") && isObjectParameter(parameter);
  const properties = isSpread ? [...shapeOf(schema).properties] : [];
  if (properties.length === 0) return [{ name, parameter, schema, required }];
  return properties.map(([key, property]) => ({
    name: style === "deepObject" ? `${name}[${key}]` : key,
    parameter,
    schema: property.schema,
    required: required && property.required,
  }));
}

/** Required keys come first. */
export function parameterKeysOf(operation: Operation, location: string): ParameterKey[] {
  return operation
    .parameters(location)
    .flatMap(keysOfParameter)
    .sort((a, b) => Number(b.required) - Number(a.required));
}

export function sameName(location: string, a: string, b: string): boolean {
  const plain = (name: string): string =>
    location === "header" ? name.toLowerCase() : name.replace(/\[\d*\]$/, "");
  return plain(a) === plain(b);
}

export function findKey(keys: readonly ParameterKey[], name: string): ParameterKey | undefined {
  return (
    keys.find(
      (parameterKey) => parameterKey.name === name && parameterKey.name === parameterKey.parameter.name,
    ) ?? keys.find((parameterKey) => sameName(parameterKey.parameter.in, parameterKey.name, name))
  );
}

/** The enum or boolean values of the parameter, or of its elements if it is an array. */
export function allowedValues({ schema }: ParameterKey): string[] {
  const { items } = shapeOf(schema);
  const shape = shapeOf(items ?? schema);
  const values: readonly Json[] = shape.enum ?? (shape.types.includes("boolean") ? [true, false] : []);
  return values.filter((value) => value !== null).map(asText);
}

function withoutStyle({ style, name, explode }: Parameter, text: string): string {
  if (style === "label") return explode ? text.slice(1).replaceAll(".", ",") : text.slice(1);
  return style === "matrix" ? text.replace(`;${name}=`, "").replaceAll(`;${name}=`, ",") : text;
}

export function valueMismatch({ parameter, schema }: ParameterKey, typed: string): string | undefined {
  const { types, items } = shapeOf(schema);
  if (parameter.style === "json") return findParameterProblem(schema, typed);
  if (types.includes("object") || (schema === parameter.schema && isObjectParameter(parameter)))
    return undefined;
  if (!items && !types.includes("array"))
    return findParameterProblem(schema, withoutStyle({ ...parameter, explode: false }, typed));
  if (!items || shapeOf(items).types.some((type) => type === "object" || type === "array")) return undefined;
  const text = withoutStyle(parameter, typed);
  if (!findParameterProblem(items, text) || (types.length > 1 && !findParameterProblem(schema, text)))
    return undefined;
  // Many servers accept a comma-separated list even if the description says to repeat the name.
  return text
    .split(parameter.separator)
    .map((element) => findParameterProblem(items, element.trim()))
    .find(Boolean);
}
