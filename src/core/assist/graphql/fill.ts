// `:Perseus fill` for GraphQL: writes an example query, or the required variables of an existing one.

import type { GraphQLSchema } from "graphql";
import { PerseusError } from "../../base/errors";
import { sample } from "../../base/schema/sample";
import { type ParsedText, parse } from "../../request/text/parse";
import type { AssistantContext } from "../contract/assistant";
import { type BufferEdits, endOfText } from "../contract/edits";
import { graphql } from "./libraries";
import { type GraphqlQuery, queryOf } from "./query";
import { tokensWithoutComments } from "./repair";
import { exampleSelection, suitsExample } from "./selection";
import { type QueryVariables, variablesOf } from "./variables";

/** The example is never a mutation, since it must be safe to send. */
function exampleQuery(schema: GraphQLSchema): string[] {
  const root = schema.getQueryType();
  if (!root)
    throw new PerseusError("usage", "The schema has no query type. Start with mutation or subscription.");
  const fields = Object.values(root.getFields()).filter(
    ({ name, deprecationReason }) => !name.startsWith("_") && deprecationReason == null,
  );
  const field = fields.find(suitsExample) ?? fields[0];
  if (!field) return ["query {", "  __typename", "}"];
  const args = field.args.filter(graphql().isRequiredArgument);
  const listed = (parts: string[]): string => (parts.length > 0 ? `(${parts.join(", ")})` : "");
  const call = `  ${field.name}${listed(args.map(({ name }) => `${name}: $${name}`))}`;
  const selection = exampleSelection(field).map((name) => `    ${name}`);
  return [
    `query ${listed(args.map(({ name, type }) => `$${name}: ${type}`))} {`.replace("  ", " "),
    ...(selection.length > 0 ? [`${call} {`, ...selection, "  }"] : [call]),
    "}",
  ];
}

function exampleVariables({ schema }: QueryVariables): string[] {
  return JSON.stringify(sample(schema, { requiredOnly: true }), null, 2).split("\n");
}

function fillVariables({ lines }: ParsedText, query: GraphqlQuery, variables: QueryVariables): BufferEdits {
  if (!variables.isEmpty) return variables.assistant.fill(variables.asJsonRequest);
  if (variables.required.length === 0) return { edits: [] };
  const header = query.endLine < lines.length ? [] : ["[Variables]"];
  const start = endOfText(lines, query.firstLine);
  return {
    edits: [{ start, end: lines.length, lines: [...header, ...exampleVariables(variables)] }],
    cursor: [start + header.length + 1, 2],
  };
}

/** Writes the example below any comments, and keeps existing variables. */
function fillQuery(
  schema: GraphQLSchema,
  { lines }: ParsedText,
  query: GraphqlQuery,
  context: AssistantContext,
): BufferEdits {
  const example = exampleQuery(schema);
  const start = endOfText(lines, query.firstLine, query.endLine);
  const cursor: BufferEdits["cursor"] = [start + 1, 2];
  if (endOfText(lines, query.endLine) > query.endLine + 1)
    return { edits: [{ start, end: query.endLine, lines: example }], cursor };
  const filled = parse([...lines.slice(0, start), ...example].join("\n"));
  const variables = variablesOf(schema, queryOf(filled) ?? query, filled, context);
  const rest = variables?.required.length ? ["[Variables]", ...exampleVariables(variables)] : [];
  return { edits: [{ start, end: lines.length, lines: [...example, ...rest] }], cursor };
}

export function fill(schema: GraphQLSchema, parsed: ParsedText, context: AssistantContext): BufferEdits {
  const query = queryOf(parsed);
  if (!query) {
    const { lines, outline } = parsed;
    if (outline.body || outline.requestLine === undefined)
      throw new PerseusError("usage", "The schema is GraphQL. Switch the body's type to graphql first.");
    const start = endOfText(lines);
    const header = ["", "[Body: graphql]"];
    const { edits, cursor } = fill(schema, parse([...lines.slice(0, start), ...header].join("\n")), context);
    return {
      edits: [{ start, end: lines.length, lines: [...header, ...edits.flatMap((edit) => edit.lines)] }],
      cursor,
    };
  }
  if (tokensWithoutComments(query.original).length === 0) return fillQuery(schema, parsed, query, context);
  const variables = variablesOf(schema, query, parsed, context);
  if (!variables)
    throw new PerseusError(
      "usage",
      "The query's variables cannot be read. Fix the query, then run :Perseus fill again.",
    );
  return fillVariables(parsed, query, variables);
}
