import type { GraphQLArgument, GraphQLSchema } from "graphql";
import type { CompletionItem, CompletionList } from "../contract/assistant";
import { type CursorContext, canSpread, cursorAt, fragmentsOf, variablesAt } from "./cursor";
import { describeElement, typeLabel } from "./describe";
import { graphql } from "./libraries";
import type { GraphqlQuery } from "./query";
import type { GraphqlElement } from "./schema";

const OPERATIONS = ["query", "mutation", "subscription"] as const;

function keyword(word: string): CompletionItem {
  return { word, kind: "keyword" };
}

function itemOf(element: GraphqlElement, kind: CompletionItem["kind"]): CompletionItem {
  const { name, deprecationReason } = element.definition;
  const deprecated = deprecationReason != null || undefined;
  return {
    word: name,
    kind,
    menu: typeLabel(element) || undefined,
    info: describeElement(element),
    deprecated,
  };
}

/** The operation's variables of the expected type, ignoring nullability. */
function variableItems(
  schema: GraphQLSchema,
  query: GraphqlQuery,
  { from, expected }: CursorContext,
  prefix: string,
): CompletionItem[] {
  const { getNamedType, print, typeFromAST } = graphql();
  return variablesAt(query, from)
    .filter(({ type }) => !expected || getNamedType(typeFromAST(schema, type)) === getNamedType(expected))
    .map(({ variable, type }) => ({
      word: prefix + variable.name.value,
      kind: "variable",
      menu: print(type),
    }));
}

/** The names that the enclosing arguments or input object already have, before or after the cursor. */
function siblingNames({ withPlaceholders }: GraphqlQuery, { from, to }: CursorContext): Set<string> {
  const flatten = (text: string): string => {
    const flatter = text.replace(/\([^(){}]*\)|\{[^(){}]*\}/g, " ");
    return flatter === text ? text : flatten(flatter);
  };
  const pieces = (text: string): string[] =>
    flatten(text.replace(/(?<!\\)"(?:\\.|[^"\\])*"|#.*/g, " ")).split(/[(){}]/);
  const beside = `${pieces(withPlaceholders.slice(0, from)).at(-1)} ; ${pieces(withPlaceholders.slice(to))[0]}`;
  return new Set(beside.match(/\b\w+(?=\s*:)/g));
}

function argumentItems(query: GraphqlQuery, cursor: CursorContext): CompletionItem[] {
  const isRequired = ({ definition }: GraphqlElement): boolean =>
    graphql().isRequiredArgument(definition as GraphQLArgument);
  const present = siblingNames(query, cursor);
  const colon = /^\s*:/.test(query.withPlaceholders.slice(cursor.to)) ? "" : ": ";
  return cursor.elements
    .filter(({ definition }) => !present.has(definition.name))
    .sort((a, b) => Number(isRequired(b)) - Number(isRequired(a)))
    .map((element) => itemOf(element, "field"))
    .map((item) => ({ ...item, label: item.word, word: item.word + colon }));
}

function itemsAt(schema: GraphQLSchema, query: GraphqlQuery, cursor: CursorContext): CompletionItem[] {
  const { getNamedType, isNullableType } = graphql();
  const { role, elements, expected, parent, from } = cursor;
  const listed = (kind: CompletionItem["kind"]): CompletionItem[] =>
    elements.map((element) => itemOf(element, kind));
  switch (role) {
    case "keyword":
      return [...OPERATIONS.filter((name) => schema.getRootType(name as never)), "fragment"].map(keyword);
    case "argument":
      return argumentItems(query, cursor);
    case "value":
      return [
        ...listed("value"),
        ...(getNamedType(expected)?.name === "Boolean" ? ["true", "false"].map(keyword) : []),
        ...(expected ? variableItems(schema, query, cursor, "$") : []),
        ...(isNullableType(expected) ? [keyword("null")] : []),
      ];
    case "variable":
      return expected ? variableItems(schema, query, cursor, "") : [];
    case "spread":
      return [
        ...fragmentsOf(query)
          .filter(({ loc }) => !loc || from < loc.start || from >= loc.end)
          .map(({ name, typeCondition }) => ({ word: name.value, on: typeCondition.name.value }))
          .filter(({ on }) => canSpread(schema, schema.getType(on), parent))
          .map(({ word, on }): CompletionItem => ({ word, kind: "field", menu: `on ${on}` })),
        { ...keyword("on "), label: "on" },
      ];
    default:
      return listed(role === "field" ? "field" : "value");
  }
}

export function completeQuery(
  schema: GraphQLSchema,
  query: GraphqlQuery,
  offset: number,
): CompletionList | undefined {
  const cursor = cursorAt(schema, query, offset);
  const items = cursor ? itemsAt(schema, query, cursor) : [];
  if (!cursor || items.length === 0) return undefined;
  return {
    typed: query.original.slice(cursor.from, offset),
    charsAfterCursor: cursor.to - offset,
    items: items.sort((a, b) => Number(a.deprecated ?? false) - Number(b.deprecated ?? false)),
  };
}
