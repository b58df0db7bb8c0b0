import type { Position } from "../../base/text";
import type { ParsedText } from "../../request/text/parse";
import type { Assistant, AssistantContext } from "../contract/assistant";
import { checkQuery } from "./check";
import { completeQuery } from "./complete";
import { explainAt } from "./explain";
import { fill } from "./fill";
import { type GraphqlQuery, offsetIn, queryOf } from "./query";
import type { LocatableSchema } from "./schema";
import { checkQueryVariables, locateInGraphql, type QueryVariables, variablesOf } from "./variables";

function subjectOf({ operations, original }: GraphqlQuery): string {
  const names = operations.map(({ operation, name }) =>
    name ? `${operation} ${original.slice(name.loc?.start, name.loc?.end)}` : operation,
  );
  return names.join(", ") || "GraphQL";
}

export function graphqlAssistant(schema: LocatableSchema, context: AssistantContext): Assistant {
  const { types } = schema;

  /** Calls `inQuery` or `inVariables`, depending on where the position is. */
  function dispatch<T>(
    parsed: ParsedText,
    at: Position,
    inQuery: (query: GraphqlQuery, offset: number) => T | undefined,
    inVariables: (variables: QueryVariables) => T | undefined,
  ): T | undefined {
    const query = queryOf(parsed);
    if (!query) return undefined;
    const offset = offsetIn(query, at);
    if (offset !== undefined) return inQuery(query, offset);
    const variables = at.line > query.endLine ? variablesOf(types, query, parsed, context) : undefined;
    return variables && inVariables(variables);
  }

  return {
    matchedOperation(parsed) {
      const query = queryOf(parsed);
      return query && subjectOf(query);
    },
    check(parsed) {
      const query = queryOf(parsed);
      if (!query || parsed.request.body?.disabled) return [];
      const variables = variablesOf(types, query, parsed, context);
      return [
        ...checkQuery(types, query),
        ...(variables ? checkQueryVariables(types, query, variables) : []),
      ];
    },
    complete: (parsed, at) =>
      dispatch(
        parsed,
        at,
        (query, offset) => completeQuery(types, query, offset),
        ({ assistant, asJsonRequest }) => assistant.complete(asJsonRequest, at),
      ),
    hover: (parsed, at) =>
      dispatch(
        parsed,
        at,
        (query, offset) => explainAt(types, query, offset)?.markdown,
        ({ assistant, asJsonRequest }) => assistant.hover(asJsonRequest, at),
      ),
    definitionAt: (parsed, at) =>
      dispatch(
        parsed,
        at,
        (query, offset) => {
          const element = explainAt(types, query, offset)?.element;
          return element && schema.locate(element);
        },
        (variables) => {
          const place = variables.assistant.definitionAt(variables.asJsonRequest, at);
          return place && locateInGraphql(schema, variables, place);
        },
      ),
    fill: (parsed) => fill(types, parsed, context),
    bodyTypes: () => ["graphql"],
    // `lookupFailureOf` reports a request that matches nothing only if this method exists.
    checkResponse: () => undefined,
  };
}
