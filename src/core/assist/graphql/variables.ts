// Serves the [Variables] of a GraphQL query by treating them as a JSON body.

import type { GraphQLSchema, OperationDefinitionNode, VariableDefinitionNode } from "graphql";
import type { LocatedValue } from "../../base/structured/located";
import { withoutComments } from "../../request/bodies/json-code";
import type { Problem } from "../../request/text/outline";
import { type ParsedText, parse } from "../../request/text/parse";
import type { Assistant, AssistantContext, Definition } from "../contract/assistant";
import { bodyAssistant } from "../json/assistant";
import { rangeToMark } from "./check";
import { typeElement } from "./cursor";
import { deprecatedValues } from "./deprecated-values";
import { variablesSchema } from "./input-schema";
import { graphql } from "./libraries";
import { type GraphqlQuery, warningAt } from "./query";
import type { LocatableSchema } from "./schema";

export interface QueryVariables {
  declared: VariableDefinitionNode[];
  required: VariableDefinitionNode[];
  schema: LocatedValue;
  assistant: Assistant;
  /** A request with the variables as its JSON body, on the same lines. */
  asJsonRequest: ParsedText;
  typed: string;
  isEmpty: boolean;
}

function nameOf({ variable }: VariableDefinitionNode): string {
  return variable.name.value;
}

function requiredBy({ variableDefinitions = [] }: OperationDefinitionNode): VariableDefinitionNode[] {
  return variableDefinitions.filter(
    ({ type, defaultValue }) => type.kind === graphql().Kind.NON_NULL_TYPE && !defaultValue,
  );
}

/** Whether every variable that the query declares could be read. */
function areDeclarationsComplete(query: GraphqlQuery): boolean {
  const { operations, original, withPlaceholders, text, syntaxError, hasPlaceholderOutsideValue } = query;
  const isHeadIntact = ({ loc, selectionSet }: OperationDefinitionNode): boolean =>
    (hasPlaceholderOutsideValue ? original : withPlaceholders).slice(loc?.start, selectionSet.loc?.start) ===
    text.slice(loc?.start, selectionSet.loc?.start);
  const declarations = (source: string): number => source.match(/\$\w+\s*:/g)?.length ?? 0;
  if (operations.length === 0) return false;
  return (
    (!syntaxError && !hasPlaceholderOutsideValue) ||
    (operations.every(isHeadIntact) && declarations(withPlaceholders) === declarations(text))
  );
}

/** Returns undefined if the declarations are incomplete, or the variables are one quoted string. */
export function variablesOf(
  schema: GraphQLSchema,
  query: GraphqlQuery,
  { lines }: ParsedText,
  context: AssistantContext,
): QueryVariables | undefined {
  const typed = lines.slice(query.endLine + 1).join("\n");
  if (!areDeclarationsComplete(query) || typed.startsWith('$"')) return undefined;
  // Any of several operations may run, so a variable is required only if all of them require it.
  const { operations } = query;
  const all = operations.flatMap(({ variableDefinitions = [] }) => variableDefinitions);
  const declared = all.filter((node) => all.find((other) => nameOf(other) === nameOf(node)) === node);
  const required = declared.filter((node) =>
    operations.every((operation) => requiredBy(operation).some((other) => nameOf(other) === nameOf(node))),
  );
  const { print } = graphql();
  const isAmbiguous = (node: VariableDefinitionNode): boolean =>
    all.some((other) => nameOf(other) === nameOf(node) && print(other.type) !== print(node.type));
  const located = variablesSchema(schema, declared, required.map(nameOf), isAmbiguous);
  return {
    declared,
    required,
    schema: located,
    assistant: bodyAssistant(located, context),
    asJsonRequest: parse(`POST /${"\n".repeat(query.endLine)}[Body: json]\n${typed}`),
    typed,
    isEmpty: withoutComments(typed).trim() === "",
  };
}

export function checkQueryVariables(
  schema: GraphQLSchema,
  query: GraphqlQuery,
  { assistant, asJsonRequest, typed, isEmpty, declared, required }: QueryVariables,
): Problem[] {
  if (!isEmpty) {
    const json = { original: typed, firstLine: query.endLine + 1 };
    const deprecated = deprecatedValues(schema, declared, typed);
    return [
      ...assistant.check(asJsonRequest),
      ...deprecated.map((found) => warningAt(json, found, found.message)),
    ];
  }
  return required
    .filter((node) => !query.original.slice(node.loc?.start, node.variable.loc?.end).includes("{{"))
    .map((node) =>
      warningAt(query, rangeToMark(node), `$${nameOf(node)} is required. Give it a value under [Variables].`),
    );
}

/** Maps a location in the variables' JSON Schema back to the GraphQL schema. */
export function locateInGraphql(
  { types, locate }: LocatableSchema,
  { declared }: QueryVariables,
  place: Definition,
): Definition | undefined {
  const { getNamedType, isInputObjectType, typeFromAST } = graphql();
  const [group, name = "", , key = ""] = "path" in place ? place.path : [];
  const variable = declared.find((node) => nameOf(node) === name);
  const type =
    group === "properties"
      ? variable && getNamedType(typeFromAST(types, variable.type))
      : types.getType(name);
  if (!type) return undefined;
  const field = group !== "properties" && isInputObjectType(type) ? type.getFields()[key] : undefined;
  return locate(field ? { names: [type.name, key], definition: field } : typeElement(type));
}
