// Converts a GraphQL schema to plain data and back, so that a worker thread can parse it.

import type { DocumentNode, GraphQLSchema, NameNode } from "graphql";
import type { Json } from "../../base/json/value";
import { schemaWithLazyFields } from "./lazy-fields";
import { graphql } from "./libraries";
import { type LocatableSchema, locatorInResult, locatorInSdl } from "./schema";

/** A `loc` references every token, so only each name's line is kept, and its file unless that is `main`. */
function withLinesOnly(node: unknown, main?: string): unknown {
  if (Array.isArray(node)) return node.map((each) => withLinesOnly(each, main));
  if (typeof node !== "object" || node === null) return node;
  const { loc, ...rest } = node as NameNode;
  if (rest.kind === "Name") {
    const file = loc && loc.source.name !== main && { source: { name: loc.source.name } };
    return { ...rest, loc: loc && { startToken: { line: loc.startToken.line }, ...file } };
  }
  return Object.fromEntries(Object.entries(rest).map(([key, value]) => [key, withLinesOnly(value, main)]));
}

function definitionsOf(types: GraphQLSchema): readonly unknown[] {
  const { parse, printSchema } = graphql();
  const written = [types, ...Object.values(types.getTypeMap()), ...types.getDirectives()]
    .flatMap((each) => [each.astNode, ...("extensionASTNodes" in each ? each.extensionASTNodes : [])])
    .filter(Boolean);
  return written.length > 0 ? written : parse(printSchema(types), { noLocation: true }).definitions;
}

/** Throws for an introspection result that SDL cannot express, such as an object as a scalar's default. */
export function toTransferable({ types }: LocatableSchema, source?: string): DocumentNode {
  const { specifiedScalarTypes } = graphql();
  const builtIn = specifiedScalarTypes
    .filter(({ name }) => types.getType(name))
    .map(({ name }) => ({ kind: "ScalarTypeDefinition", name: { kind: "Name", value: name } }));
  const document = { kind: "Document", definitions: [...definitionsOf(types), ...builtIn] };
  return withLinesOnly(document, source) as DocumentNode;
}

/** `result` is the introspection result that the document came from, if any. */
export function fromTransferable(document: DocumentNode, source: string, result?: Json): LocatableSchema {
  return {
    types: schemaWithLazyFields(document),
    locate: result ? locatorInResult(result, source) : locatorInSdl(source),
  };
}
