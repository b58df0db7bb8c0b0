// The docs of a schema's elements, as Markdown.

import type { GraphQLArgument, GraphQLType } from "graphql";
import { graphql } from "./libraries";
import type { GraphqlElement } from "./schema";

const MAX_LISTED_VALUES = 20;
const MAX_SIGNATURE_WIDTH = 72;

type TypedDefinition = GraphqlElement["definition"] & {
  type?: GraphQLType;
  args?: readonly GraphQLArgument[];
};

export function codeBlock(code: string): string {
  return `\`\`\`graphql\n${code}\n\`\`\``;
}

function defaultOf(definition: TypedDefinition): string {
  const { astFromValue, print } = graphql();
  const { astNode, defaultValue, type } = definition as GraphQLArgument;
  if (defaultValue === undefined) return "";
  try {
    const literal = astNode?.defaultValue ?? astFromValue(defaultValue, type);
    return literal ? ` = ${print(literal)}` : "";
  } catch {
    // A custom scalar's default may be an object, which has no literal of that type.
    return ` = ${JSON.stringify(defaultValue)}`;
  }
}

function signatureOf(name: string, definition: TypedDefinition): string {
  const args = definition.args?.map((argument) => signatureOf(argument.name, argument)) ?? [];
  const inline = args.join(", ");
  const list = name.length + inline.length > MAX_SIGNATURE_WIDTH ? `\n  ${args.join("\n  ")}\n` : inline;
  return `${name}${inline && `(${list})`}${definition.type ? `: ${definition.type}` : ""}${defaultOf(definition)}`;
}

function keywordOf(definition: unknown): string {
  const all = graphql();
  if (all.isObjectType(definition)) return "type ";
  if (all.isInterfaceType(definition)) return "interface ";
  if (all.isUnionType(definition)) return "union ";
  if (all.isEnumType(definition)) return "enum ";
  if (all.isInputObjectType(definition)) return "input ";
  return all.isScalarType(definition) ? "scalar " : "";
}

/** The element's type. For a type, its keyword, such as "enum". */
export function typeLabel({ definition }: GraphqlElement): string {
  return String((definition as TypedDefinition).type ?? keywordOf(definition).trim());
}

export function describeElement({ names, definition }: GraphqlElement): string {
  const { getNamedType, isEnumType } = graphql();
  const isArgument = names.length === (names[0]?.startsWith("@") ? 2 : 3);
  const type = getNamedType((definition as TypedDefinition).type) ?? definition;
  const values = isEnumType(type) ? type.getValues().map(({ name }) => `\`${name}\``) : [];
  const listed = values.length > MAX_LISTED_VALUES ? [...values.slice(0, MAX_LISTED_VALUES), "…"] : values;
  return [
    codeBlock(
      keywordOf(definition) + signatureOf(isArgument ? definition.name : names.join("."), definition),
    ),
    definition.deprecationReason != null && `**Deprecated.** ${definition.deprecationReason}`,
    definition.description,
    listed.length > 0 && `One of: ${listed.join(", ")}`,
  ]
    .filter(Boolean)
    .join("\n\n");
}
