// Finds deprecated input fields and enum values in [Variables], which JSON Schema validation does not report.

import type { GraphQLNamedType, GraphQLSchema, VariableDefinitionNode } from "graphql";
import { oneLine } from "../../base/text";
import type { Range } from "../../request/fields/row-text";
import { type JsonTreeNode, parseTree } from "../json/tolerant-parser";
import { graphql } from "./libraries";

type Finding = Range & { message: string };

function findDeprecated({ token, members }: JsonTreeNode, type: GraphQLNamedType | undefined): Finding[] {
  const { getNamedType, isEnumType, isInputObjectType } = graphql();
  const report = ({ from, to }: Range, what: string, reason?: string | null): Finding[] =>
    reason == null ? [] : [{ from, to, message: oneLine(`The ${what} is deprecated. ${reason}`) }];
  if (token.type === "[") return members.flatMap(({ node }) => (node ? findDeprecated(node, type) : []));
  if (isEnumType(type) && token.type === "string")
    return report(
      token,
      `enum value "${type.name}.${token.text}"`,
      type.getValue(token.text)?.deprecationReason,
    );
  if (!isInputObjectType(type)) return [];
  return members.flatMap(({ name, key, node }) => {
    const field = type.getFields()[name];
    if (!field || !key || !node) return [];
    return [
      ...report(key, `input field ${type.name}.${name}`, field.deprecationReason),
      ...findDeprecated(node, getNamedType(field.type)),
    ];
  });
}

export function deprecatedValues(
  schema: GraphQLSchema,
  declared: readonly VariableDefinitionNode[],
  json: string,
): Finding[] {
  const { getNamedType, typeFromAST } = graphql();
  return (parseTree(json).root?.members ?? []).flatMap(({ name, node }) => {
    const type = declared.find(({ variable }) => variable.name.value === name)?.type;
    return node && type ? findDeprecated(node, getNamedType(typeFromAST(schema, type))) : [];
  });
}
