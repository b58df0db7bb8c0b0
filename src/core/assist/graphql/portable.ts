// A schema from SDL as plain data, so that one thread can parse it and another use it.

import type { DocumentNode, NameNode } from "graphql";
import { graphql } from "./libraries";
import { type GraphqlSchema, locatorInSdl } from "./schema";

/** A location links every token of the text. Only the line of a name is needed. */
function withLinesOnly(node: unknown): unknown {
  if (Array.isArray(node)) return node.map(withLinesOnly);
  if (typeof node !== "object" || node === null) return node;
  const { loc, ...rest } = node as NameNode;
  if (rest.kind === "Name") return { ...rest, loc: loc && { startToken: { line: loc.startToken.line } } };
  return Object.fromEntries(Object.entries(rest).map(([key, value]) => [key, withLinesOnly(value)]));
}

export function toPortable({ types }: GraphqlSchema): DocumentNode {
  const definitions = [types, ...Object.values(types.getTypeMap()), ...types.getDirectives()].flatMap(
    (each) => [each.astNode, ...("extensionASTNodes" in each ? each.extensionASTNodes : [])],
  );
  return withLinesOnly({ kind: "Document", definitions: definitions.filter(Boolean) }) as DocumentNode;
}

export function fromPortable(document: DocumentNode, source: string): GraphqlSchema {
  return { types: graphql().buildASTSchema(document, { assumeValid: true }), locate: locatorInSdl(source) };
}
