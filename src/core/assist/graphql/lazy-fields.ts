// Builds a type's fields on first use. For a large schema, building all of them takes about 100 ms.

import type {
  DefinitionNode,
  DocumentNode,
  FieldDefinitionNode,
  GraphQLInputType,
  GraphQLOutputType,
  GraphQLSchema,
  InputValueDefinitionNode,
} from "graphql";
import { lazy } from "../../base/lazy";
import { graphql } from "./libraries";

type Member = FieldDefinitionNode | InputValueDefinitionNode;

function byName<T extends Member, R>(members: readonly T[], make: (member: T) => R): Record<string, R> {
  return Object.fromEntries(members.map((member) => [member.name.value, make(member)]));
}

function docsOf<T extends Member>(astNode: T) {
  const { getDirectiveValues, GraphQLDeprecatedDirective } = graphql();
  const reason = getDirectiveValues(GraphQLDeprecatedDirective, astNode)?.reason as string | undefined;
  return { astNode, description: astNode.description?.value, deprecationReason: reason };
}

function inputConfigs(schema: GraphQLSchema, members: readonly InputValueDefinitionNode[] = []) {
  const { typeFromAST, valueFromAST } = graphql();
  return byName(members, (node) => {
    const type = typeFromAST(schema, node.type) as GraphQLInputType;
    return { ...docsOf(node), type, defaultValue: valueFromAST(node.defaultValue, type) };
  });
}

/** A temporary type is built because its constructor turns field configs into complete fields. */
function buildFields(schema: GraphQLSchema, name: string, members: Member[]): object {
  const { GraphQLInputObjectType, GraphQLObjectType, isInputObjectType, typeFromAST } = graphql();
  if (isInputObjectType(schema.getType(name))) {
    const fields = inputConfigs(schema, members as InputValueDefinitionNode[]);
    return new GraphQLInputObjectType({ name, fields }).getFields();
  }
  const fields = byName(members as FieldDefinitionNode[], (node) => ({
    ...docsOf(node),
    type: typeFromAST(schema, node.type) as GraphQLOutputType,
    args: inputConfigs(schema, node.arguments),
  }));
  return new GraphQLObjectType({ name, fields }).getFields();
}

/** The document must be a valid schema, and must declare each built-in scalar that it uses. */
export function schemaWithLazyFields(document: DocumentNode): GraphQLSchema {
  const members = new Map<string, Member[]>();
  const definitions = document.definitions.map((node): DefinitionNode => {
    if (!("fields" in node)) return node;
    members.set(node.name.value, [...(members.get(node.name.value) ?? []), ...(node.fields ?? [])]);
    return { ...node, fields: [] };
  });
  const schema = graphql().buildASTSchema({ ...document, definitions }, { assumeValid: true });
  for (const [name, own] of members)
    Object.assign(schema.getType(name) ?? {}, { getFields: lazy(() => buildFields(schema, name, own)) });
  // Directive arguments are rebuilt, because their defaults were read while input types had no fields.
  for (const directive of schema.getDirectives()) {
    if (!directive.astNode) continue;
    const args = inputConfigs(schema, directive.astNode.arguments);
    directive.args = new (graphql().GraphQLDirective)({ ...directive.toConfig(), args }).args;
  }
  return schema;
}
