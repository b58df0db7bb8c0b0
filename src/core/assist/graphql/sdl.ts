// Reads SDL leniently, since the files in a server's source often rely on definitions that a framework adds.

import type { DefinitionNode, DocumentNode, GraphQLSchema, NamedTypeNode } from "graphql";
import { messageOf, PerseusError } from "../../base/errors";
import { graphql } from "./libraries";

const FRAMEWORK_SCALAR =
  /\b(?:AWS(?:Date|Time|DateTime|Timestamp|Email|JSON|Phone|URL|IPAddress)|Upload|_Any|_?FieldSet)\b/g;

export interface SdlFile {
  source: string;
  text: string;
  /** The text was generated, so its lines are not the file's. */
  isGenerated?: boolean;
}

export function brokenSchema(source: string, line: number, reason: string, remedy: string): PerseusError {
  const message = `${source}:${line + 1}: broken GraphQL schema, ${reason.replace(/\.$/, "")}. ${remedy}`;
  return new PerseusError("format", message, line);
}

/** graphql-js does not validate its input here, and may throw an error that means nothing to users. */
export function failureReason(error: unknown): string {
  if (error instanceof RangeError) return "it is nested too deeply";
  const isMalformed = error instanceof TypeError || messageOf(error).includes("[object Object]");
  return isMalformed ? "a part of it is missing or of the wrong kind" : messageOf(error);
}

/** Also accepts the syntax from before 2018: `type Query {}` and `implements A, B`. */
function parseSdl({ text, source, isGenerated }: SdlFile): readonly DefinitionNode[] {
  const parse = (sdl: string): readonly DefinitionNode[] =>
    graphql().parse(new (graphql().Source)(sdl, source), { noLocation: isGenerated }).definitions;
  try {
    return parse(text);
  } catch {
    // The parser refuses a file that is empty, or has only comments.
    if (text.replace(/#.*/g, "").trim() === "") return [];
    return parse(
      text
        .replace(/^([ \t]*(?:extend )?(?:type|input|interface) [\w ,&]+)\{((?:\s|#.*\n)*)\}/gm, "$1 $2 ")
        .replace(/^[ \t]*(?:extend )?type \w+ implements [\w ,]+/gm, (head) => head.replaceAll(",", "&")),
    );
  }
}

/** Files may define a type or the schema twice, or only extend it. The first one becomes its definition. */
function definedOnce(definitions: readonly DefinitionNode[]): DefinitionNode[] {
  const { isTypeDefinitionNode, isTypeExtensionNode, Kind } = graphql();
  const roots = definitions.find(({ kind }) => kind === Kind.SCHEMA_DEFINITION);
  const defined = new Set<string>();
  const types = [...definitions.filter(isTypeDefinitionNode), ...definitions.filter(isTypeExtensionNode)];
  return [
    ...definitions
      .filter((node) => !isTypeDefinitionNode(node) && !isTypeExtensionNode(node))
      .map((node) =>
        node.kind === Kind.SCHEMA_DEFINITION && node !== roots
          ? ({ ...node, kind: Kind.SCHEMA_EXTENSION } as DefinitionNode)
          : node,
      ),
    ...types.map((node) => {
      const role = defined.has(node.name.value) ? "Extension" : "Definition";
      defined.add(node.name.value);
      return { ...node, kind: node.kind.replace(/Definition|Extension/, role) } as DefinitionNode;
    }),
  ];
}

/** What AppSync, upload middleware and federation add to a schema. */
function impliedDefinitions(text: string, definitions: readonly DefinitionNode[]): readonly DefinitionNode[] {
  const { isTypeDefinitionNode, parse, Kind } = graphql();
  const names = new Set(definitions.filter(isTypeDefinitionNode).map(({ name }) => name.value));
  const scalars = new Set(text.match(FRAMEWORK_SCALAR));
  const entities = definitions.flatMap((node) =>
    (node.kind === Kind.OBJECT_TYPE_DEFINITION || node.kind === Kind.OBJECT_TYPE_EXTENSION) &&
    node.directives?.some(({ name }) => name.value === "key")
      ? [node.name.value]
      : [],
  );
  const implied: string[] = [];
  if (entities.length > 0 && !names.has("_Entity") && !names.has("_Service")) {
    scalars.add("_Any");
    implied.push(
      `union _Entity = ${[...new Set(entities)].join(" | ")}`,
      "type _Service { sdl: String }",
      "extend type Query { _entities(representations: [_Any!]!): [_Entity]! _service: _Service! }",
    );
  }
  implied.push(...[...scalars].filter((name) => !names.has(name)).map((name) => `scalar ${name}`));
  return implied.length > 0 ? parse(implied.join("\n"), { noLocation: true }).definitions : [];
}

function firstUnknownType(document: DocumentNode): NamedTypeNode | undefined {
  const { isTypeDefinitionNode, specifiedScalarTypes, introspectionTypes, visit } = graphql();
  const known = new Set([
    ...[...specifiedScalarTypes, ...introspectionTypes].map(({ name }) => name),
    ...document.definitions.filter(isTypeDefinitionNode).map(({ name }) => name.value),
  ]);
  let unknown: NamedTypeNode | undefined;
  visit(document, {
    NamedType(node) {
      if (!known.has(node.name.value)) unknown ??= node;
    },
  });
  return unknown;
}

export function schemaFromSdl(files: readonly SdlFile[]): GraphQLSchema {
  const source = files[0]?.source ?? "";
  const text = files.map((file) => file.text).join("\n");
  const { buildASTSchema, GraphQLError, isTypeDefinitionNode, Kind } = graphql();
  let document: DocumentNode | undefined;
  try {
    const definitions = files.flatMap(parseSdl);
    document = {
      kind: Kind.DOCUMENT,
      definitions: definedOnce([...definitions, ...impliedDefinitions(text, definitions)]),
    };
    if (!document.definitions.some(isTypeDefinitionNode))
      throw brokenSchema(
        source,
        0,
        files.length > 1 ? "neither it nor the other files define a type" : "it defines no types",
        "Name the server's schema, not a file of queries.",
      );
    // Validation would reject undeclared directives, and other flaws that do not affect checking a query.
    return buildASTSchema(document, { assumeValid: true });
  } catch (error) {
    if (error instanceof PerseusError) throw error;
    const unknown = document && firstUnknownType(document);
    if (unknown) {
      const line = (unknown.loc?.startToken.line ?? 1) - 1;
      throw brokenSchema(
        unknown.loc?.source.name ?? source,
        line,
        `the type ${unknown.name.value} is not defined`,
        files.length > 1
          ? "Define it, or add its file to the schema."
          : "Define it, or name the folder of all the schema's files.",
      );
    }
    const line = error instanceof GraphQLError ? (error.locations?.[0]?.line ?? 1) - 1 : 0;
    const file = (error instanceof GraphQLError && error.source?.name) || source;
    throw brokenSchema(
      file,
      line,
      failureReason(error).replace("Syntax Error: ", ""),
      "Fix that line first.",
    );
  }
}
