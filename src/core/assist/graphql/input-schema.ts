// Converts a query's variable definitions to a JSON Schema, so that the JSON assistant can serve [Variables].

import type {
  GraphQLInputField,
  GraphQLInputType,
  GraphQLNamedInputType,
  GraphQLSchema,
  VariableDefinitionNode,
} from "graphql";
import type { JsonObject } from "../../base/json/value";
import { lazy } from "../../base/lazy";
import { memoized } from "../../base/memo";
import { type LocatedValue, rootOf } from "../../base/structured/located";
import { graphql } from "./libraries";

const SCALAR_TYPES = new Map([
  ["Float", ["number"]],
  ["String", ["string"]],
  ["Boolean", ["boolean"]],
  ["ID", ["string", "integer"]],
]);

function fieldSchema({ type, description, deprecationReason }: GraphQLInputField): JsonObject {
  const docs = [`\`${type}\``, description, deprecationReason].filter(Boolean).join("\n\n");
  return { ...typeSchema(type), description: docs, ...(deprecationReason != null && { deprecated: true }) };
}

function namedSchema(type: GraphQLNamedInputType, isNullable: boolean): JsonObject {
  const { isEnumType, isInputObjectType, isRequiredInputField } = graphql();
  const typed = (...names: string[]): JsonObject => ({ type: isNullable ? [...names, "null"] : names });
  if (isEnumType(type))
    return {
      ...typed("string"),
      enum: [...type.getValues().map(({ name }) => name), ...(isNullable ? [null] : [])],
    };
  if (isInputObjectType(type)) {
    const fields = Object.values(type.getFields());
    return {
      ...typed("object"),
      properties: Object.fromEntries(fields.map((field) => [field.name, fieldSchema(field)])),
      required: fields.filter(isRequiredInputField).map(({ name }) => name),
      additionalProperties: false,
      ...(type.isOneOf && { minProperties: 1, maxProperties: 1 }),
    };
  }
  if (type.name === "Int") return { ...typed("integer"), minimum: -(2 ** 31), maximum: 2 ** 31 - 1 };
  const names = SCALAR_TYPES.get(type.name);
  // Only the server knows which values a custom scalar accepts.
  return names ? typed(...names) : {};
}

function typeSchema(type: GraphQLInputType): JsonObject {
  const { GraphQLNonNull, getNamedType, getNullableType, isInputObjectType, isListType, isNullableType } =
    graphql();
  const inner = getNullableType(type);
  const isNullable = isNullableType(type);
  if (isInputObjectType(inner)) return { $ref: `#/${isNullable ? "nullable" : "inputs"}/${inner.name}` };
  if (!isListType(inner)) return namedSchema(inner as GraphQLNamedInputType, isNullable);
  const item = inner.ofType as GraphQLInputType;
  const list = { type: isNullable ? ["array", "null"] : ["array"], items: typeSchema(item) };
  // A single value counts as a list of one, at any depth.
  return { anyOf: [list, typeSchema(new GraphQLNonNull(getNamedType(item)) as GraphQLInputType)] };
}

/** Generated schemas have thousands of input types, so each is converted on first access. */
const inputSchemasOf = memoized((schema: GraphQLSchema): JsonObject => {
  const [inputs, nullable] = [{}, {}];
  for (const type of Object.values(schema.getTypeMap()).filter(graphql().isInputObjectType)) {
    Object.defineProperty(inputs, type.name, { enumerable: true, get: lazy(() => namedSchema(type, false)) });
    Object.defineProperty(nullable, type.name, {
      enumerable: true,
      get: lazy(() => namedSchema(type, true)),
    });
  }
  return { inputs, nullable };
});

export function variablesSchema(
  schema: GraphQLSchema,
  variables: readonly VariableDefinitionNode[],
  required: string[],
  acceptsAnyValue: (node: VariableDefinitionNode) => boolean,
): LocatedValue {
  const { getNamedType, isInputType, print, typeFromAST } = graphql();
  const properties = variables.map((node): [string, JsonObject] => {
    const type = typeFromAST(schema, node.type);
    const description = [`\`${print(node)}\``, getNamedType(type)?.description].filter(Boolean).join("\n\n");
    return [
      node.variable.name.value,
      { ...(isInputType(type) && !acceptsAnyValue(node) && typeSchema(type)), description },
    ];
  });
  const value = {
    ...inputSchemasOf(schema),
    type: required.length > 0 ? "object" : ["object", "null"],
    properties: Object.fromEntries(properties),
    required,
    additionalProperties: false,
  };
  const file = { source: "[Variables]", revision: "", text: "", value };
  return rootOf(file, () => file);
}
