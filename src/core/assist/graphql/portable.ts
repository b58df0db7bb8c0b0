// A schema as plain data, so that one thread can parse it and another use it.

import type { DocumentNode, GraphQLSchema, NameNode } from "graphql";
import type { Json } from "../../base/json/value";
import { schemaWithLateFields } from "./late-fields";
import { graphql } from "./libraries";
import { type GraphqlSchema, locatorInResult, locatorInSdl } from "./schema";

/** A location links every token of the text. Only the line of a name is needed. */
function withLinesOnly(node: unknown): unknown {
  if (Array.isArray(node)) return node.map(withLinesOnly);
  if (typeof node !== "object" || node === null) return node;
  const { loc, ...rest } = node as NameNode;
  if (rest.kind === "Name") return { ...rest, loc: loc && { startToken: { line: loc.startToken.line } } };
  return Object.fromEntries(Object.entries(rest).map(([key, value]) => [key, withLinesOnly(value)]));
}

function definitionsOf(types: GraphQLSchema): readonly unknown[] {
  const { parse, printSchema } = graphql();
  const written = [types, ...Object.values(types.getTypeMap()), ...types.getDirectives()]
    .flatMap((each) => [each.astNode, ...("extensionASTNodes" in each ? each.extensionASTNodes : [])])
    .filter(Boolean);
  return written.length > 0 ? written : parse(printSchema(types), { noLocation: true }).definitions;
}

/** Throws for an introspection result that SDL cannot spell, as with an object for a scalar's default. */
export function toPortable({ types }: GraphqlSchema): DocumentNode {
  const { specifiedScalarTypes } = graphql();
  const builtIn = specifiedScalarTypes
    .filter(({ name }) => types.getType(name))
    .map(({ name }) => ({ kind: "ScalarTypeDefinition", name: { kind: "Name", value: name } }));
  return withLinesOnly({
    kind: "Document",
    definitions: [...definitionsOf(types), ...builtIn],
  }) as DocumentNode;
}

/** `result` is the introspection result that it was made from, if any. */
export function fromPortable(document: DocumentNode, source: string, result?: Json): GraphqlSchema {
  return {
    types: schemaWithLateFields(document),
    locate: result ? locatorInResult(result, source) : locatorInSdl(source),
  };
}
