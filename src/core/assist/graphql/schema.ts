// Reads a GraphQL schema from SDL or introspection results, and finds where its elements are defined.

import type { ASTNode, GraphQLSchema } from "graphql";
import { parseJson } from "../../base/json/parse";
import type { Json } from "../../base/json/value";
import type { Definition } from "../contract/assistant";
import { introspectionPath, introspectionRoot, schemaFromIntrospection } from "./introspection";
import { graphql } from "./libraries";
import { type SdlFile, schemaFromSdl } from "./sdl";

/** A type, directive, field, argument or enum value. */
export interface GraphqlElement {
  /** The type or `@directive`, then its member, then that member's argument. */
  names: string[];
  definition: {
    name: string;
    description?: string | null;
    deprecationReason?: string | null;
    astNode?: ASTNode | null;
  };
}

export interface LocatableSchema {
  types: GraphQLSchema;
  /** Returns undefined for built-in elements. */
  locate(element: GraphqlElement): Definition | undefined;
}

/** `source` applies to the nodes whose `loc` names no file. */
export function locatorInSdl(source: string): LocatableSchema["locate"] {
  return ({ definition: { astNode } }) => {
    // The name is used because the node itself starts at its description.
    const loc = astNode && "name" in astNode ? astNode.name?.loc : undefined;
    return loc && { source: loc.source?.name ?? source, line: loc.startToken.line - 1 };
  };
}

export function locatorInResult(value: Json, source: string): LocatableSchema["locate"] {
  const { path: root = [], __schema = {} } = introspectionRoot(value) ?? {};
  return ({ names }) => {
    const path = introspectionPath(__schema, names);
    return path.length > 0 ? { source, path: [...root, ...path] } : undefined;
  };
}

function isSdl({ text, source }: SdlFile): boolean {
  return !/^\s*(\{\s*["}]|\[)/.test(text) && !/\.json$/i.test(source);
}

/** Reads SDL or an introspection result. Throws an error that names the line. */
export function readGraphqlSchema(given: string, source: string): LocatableSchema {
  const text = given.replace(/^\uFEFF/, "");
  if (isSdl({ text, source }))
    return { types: schemaFromSdl([{ text, source }]), locate: locatorInSdl(source) };
  const value = parseJson(text, source);
  return { types: schemaFromIntrospection(value, text, source), locate: locatorInResult(value, source) };
}

/** Merges several files. An introspection result among them is turned into SDL, and loses its lines. */
export function readGraphqlFiles(files: readonly SdlFile[]): LocatableSchema {
  const asSdl = (file: SdlFile): SdlFile => {
    if (isSdl(file)) return file;
    const text = graphql().printSchema(readGraphqlSchema(file.text, file.source).types);
    return { ...file, text, isGenerated: true };
  };
  return { types: schemaFromSdl(files.map(asSdl)), locate: locatorInSdl(files[0]?.source ?? "") };
}
