// Picks the fields for an example selection.

import type { GraphQLField } from "graphql";
import { graphql } from "./libraries";

const MAX_EXAMPLE_FIELDS = 3;

type Field = GraphQLField<unknown, unknown>;

export function suitsExample({ args, deprecationReason }: Field): boolean {
  return deprecationReason == null && !args.some(graphql().isRequiredArgument);
}

export function exampleSelection({ type }: Field): string[] {
  const { getNamedType, isLeafType, isUnionType } = graphql();
  const named = getNamedType(type);
  if (isLeafType(named)) return [];
  const fields = isUnionType(named) ? [] : (Object.values(named.getFields()) as Field[]);
  const leaves = fields.filter((field) => suitsExample(field) && isLeafType(getNamedType(field.type)));
  return leaves.length > 0 ? leaves.slice(0, MAX_EXAMPLE_FIELDS).map(({ name }) => name) : ["__typename"];
}
