// Hover and definition in a query.

import type { GraphQLSchema, TypeNode } from "graphql";
import { cursorAt, fragmentsOf, typeElement, variablesAt } from "./cursor";
import { codeBlock, describeElement } from "./describe";
import { graphql } from "./libraries";
import type { GraphqlQuery } from "./query";
import type { GraphqlElement } from "./schema";

interface Explanation {
  markdown: string;
  /** For a variable or a fragment, this is its type. */
  element?: GraphqlElement;
}

function explainDeclared(schema: GraphQLSchema, declaration: string, node: TypeNode): Explanation {
  const { getNamedType, typeFromAST } = graphql();
  const type = getNamedType(typeFromAST(schema, node));
  const element = type && typeElement(type);
  return {
    markdown: [codeBlock(declaration), ...(element ? [describeElement(element)] : [])].join("\n\n"),
    element,
  };
}

export function explainAt(
  schema: GraphQLSchema,
  query: GraphqlQuery,
  offset: number,
): Explanation | undefined {
  const { withPlaceholders } = query;
  const cursor = cursorAt(schema, query, /[$@]/.test(withPlaceholders[offset] ?? "") ? offset + 1 : offset);
  if (!cursor || offset >= cursor.to) return undefined;
  const name = withPlaceholders.slice(cursor.from, cursor.to);
  if (cursor.role === "variable") {
    const node = variablesAt(query, offset).find(({ variable }) => variable.name.value === name);
    return node && explainDeclared(schema, graphql().print(node), node.type);
  }
  if (cursor.role === "spread") {
    const type = fragmentsOf(query).find((node) => node.name.value === name)?.typeCondition;
    return type && explainDeclared(schema, `fragment ${name} on ${type.name.value}`, type);
  }
  const aliased =
    cursor.role === "field" ? /^\s*:\s*(\w+)/.exec(withPlaceholders.slice(cursor.to))?.[1] : undefined;
  const element = cursor.elements.find(({ definition }) => definition.name === (aliased ?? name));
  return element && { markdown: describeElement(element), element };
}
